"""The commands and their flags. Heavy imports wait until a command runs, so that help comes at once."""

import atexit
import gc
import inspect
import io
import os
import sys
from collections import defaultdict
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from scr_cli import __version__
from scr_cli.cli.flags import AsJson, Flags, WhatIfFlags
from scr_cli.cli.stopping import stopped_by_signals
from scr_cli.errors import InputError, ScrError

_OBJECTS_BETWEEN_COLLECTIONS = 50_000
_START, _CLOSE, _STEER = "Start", "Close and file", "Explain and steer"
_PLAN, _OWN_VIEW, _RESEARCH = "Plan", "Take your own view", "Research methods"


class _ByJob(TyperGroup):
    """`scr --help` lists the commands by the job that they do, in the order in which they are added."""

    def format_commands(self, ctx: Any, formatter: Any) -> None:
        width, rows = max(map(len, self.commands)), defaultdict(list)
        for name, command in self.commands.items():
            rows[vars(command)["rich_help_panel"]].append((name.ljust(width), command.help))
        for job, own in rows.items():
            with formatter.section(job):
                formatter.write_dl(own)


app = typer.Typer(
    cls=_ByJob, add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None
)


def _show_version(asked: bool) -> None:
    if asked:
        typer.echo(f"scr {__version__}")
        raise typer.Exit


@app.callback()
def _scr(
    version: Annotated[bool, typer.Option("--version", callback=_show_version, help="Print the version.")] = False,
) -> None:
    """The Solvency II ratio of a French life insurer.

    Start with `scr init DIR`, then `scr run DIR/quarter_end.yaml`.
    """


@app.command(rich_help_panel=_START)
def init(
    folder: Annotated[Path, typer.Argument(metavar="DIR")],
    methods: Annotated[bool, typer.Option("--methods", help="The euro fund with every method.")] = False,
    company: Annotated[bool, typer.Option("--company", help="A whole insurer: units, annuities and a PER.")] = False,
) -> None:
    """Write a short closing that works, with a made-up insurer's data."""
    from scr_cli.cli.console import say
    from scr_cli.cli.init import write_starter

    config = write_starter(folder, every_method=methods, whole_company=company)
    say(f"Wrote {config} and its data. Next:\n  scr run {config}")


def _add_command(
    job: str, name: str, description: str, act: Callable[[Any], int], without: Collection[str] = ()
) -> None:
    """A command whose flags are the fields of the class that `act` takes. `act` returns its exit code."""
    flags = inspect.get_annotations(act)["flags"]

    def command(**given: Any) -> None:
        raise typer.Exit(act(flags(**given)))

    # Typer reads a command's flags from its signature.
    offered = [flag for flag in inspect.signature(flags).parameters.values() if flag.name not in without]
    command.__signature__ = inspect.Signature(offered)  # type: ignore[attr-defined]
    app.command(name, help=description, rich_help_panel=job)(command)


def _check(flags: Flags) -> int:
    from scr_cli.cli.check import check_closing

    return check_closing(flags)


def _what_if(flags: WhatIfFlags) -> int:
    from scr_cli.cli.what_if import answer

    return answer(flags)


def _add_step(job: str, command: str, description: str, step: str | None = None) -> None:
    def run(flags: Flags) -> int:
        from scr_cli.cli.running import run_steps

        return run_steps(step or command, flags, whole_run=step is not None)

    _add_command(job, command, description, run, without=() if command == "run-alm" else ("trace",))


_add_command(_START, "check", "Read and check every input; compute nothing.", _check, ("threads", "force", "trace"))
_add_step(_CLOSE, "run", "Run every step in the config, then the report.", step="report")
_add_step(_CLOSE, "calibrate", "Fit the rate model to swaptions.")
_add_step(_CLOSE, "generate-scenarios", "Build the curve and the scenarios, and test them.")
_add_step(_CLOSE, "run-alm", "Value today's economic balance sheet.")
_add_step(_CLOSE, "standard-formula", "Compute the regulatory ratio, the SCR, the MCR and the templates.")
_add_step(_CLOSE, "report", "Write the HTML report and the Excel workbook.")
_add_step(_STEER, "change", "Explain the move of the regulatory ratio since an earlier closing.")
_add_step(_STEER, "sensitivities", "The regulatory ratio after each of a list of moves, and reverse stress tests.")
_add_command(
    _STEER, "what-if", "The regulatory ratio and own funds after a market move, or on today's market.", _what_if
)
_add_step(_STEER, "ratio-proxy", "Fit the proxy from which what-if gives the regulatory ratio.")
_add_step(_PLAN, "orsa", "Project solvency over the business plan, and find the overall solvency need.")
_add_step(_PLAN, "optimise", "Find the best expected return at each level of the regulatory ratio.")
_add_step(_OWN_VIEW, "calibrate-history", "Fit the real-world law to history, and backtest it.")
_add_step(_OWN_VIEW, "adaptive", "Simulate the SCR to a stated precision: a proxy first, then the tail revalued.")
_add_step(_OWN_VIEW, "risks", "Each risk alone, and the bridge from the standard formula to the simulated SCR.")
_add_step(_RESEARCH, "nested", "Find the SCR by full nested simulation.")
_add_step(_RESEARCH, "accelerate", "Find the SCR of nested from the most adverse scenarios only.")
_add_step(_RESEARCH, "anneal", "Find the SCR of nested by simulated annealing on ranks.")
_add_step(_RESEARCH, "lsmc", "Fit a proxy of own funds by least squares, validate it and find its SCR.")
_add_step(
    _RESEARCH,
    "aggregate",
    "Reduce many scenario paths to a few weighted ones. "
    "Aggregating standard-formula modules is the job of standard-formula.",
)
_add_step(_RESEARCH, "calibration-study", "Value own funds under several equally valid calibrations.")


@app.command(rich_help_panel=_STEER)
def compare(
    first: Annotated[Path, typer.Argument(metavar="A", help="A run folder or a baseline file.")],
    second: Annotated[Path | None, typer.Argument(metavar="B", help="Another.")] = None,
    absolute: Annotated[float | None, typer.Option("--abs", min=0, help="Allow a difference of this size.")] = None,
    relative: Annotated[float | None, typer.Option("--rel", min=0, help="Allow this share, such as 0.01.")] = None,
    errors: Annotated[float | None, typer.Option("--se", min=0, help="Allow so many standard errors.")] = None,
    only: Annotated[
        list[str] | None, typer.Option(metavar="STEP.KEY", help="Such as '*.scr'. May be repeated.")
    ] = None,
    save: Annotated[Path | None, typer.Option(metavar="FILE", help="Write A as a baseline file.")] = None,
    as_json: AsJson = False,
) -> None:
    """Show how two runs differ, and exit with 3 if a result is beyond the tolerance."""
    from scr_cli.cli.compare import compare_runs, save_baseline
    from scr_cli.report.comparison import Tolerance

    if second and not save:
        raise typer.Exit(compare_runs(first, second, Tolerance(absolute, relative, errors), only or [], as_json))
    if second or not save:
        raise InputError("compare: expected two runs, or one run and --save FILE")
    save_baseline(first, save)


def main() -> None:
    """Every failure ends in one message and its exit code."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # Imports and the compiler make millions of lasting objects, which the collector would go through again and again.
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    atexit.register(gc.freeze)
    try:
        with stopped_by_signals():
            app(prog_name="scr")
    except Exception as error:
        if os.environ.get("SCR_TRACEBACK"):
            raise
        from scr_cli.cli.console import show_error

        show_error(_describe(error))
        sys.exit(error.exit_code if isinstance(error, ScrError) else 1)


def _describe(error: Exception) -> str:
    if isinstance(error, ScrError):
        return str(error)
    if isinstance(error, OSError):
        reason = f"{error.filename}: {error.strerror}" if error.filename else str(error)
        return f"{reason}. Earlier results are whole, and the same command resumes the run"
    if isinstance(error, MemoryError):
        return "out of memory; ask for fewer paths"
    return f"this is a bug in scr ({type(error).__name__}: {error}). Set SCR_TRACEBACK=1 to see where"
