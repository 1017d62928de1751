"""What the commands do once their flags are parsed."""

import sys
from pathlib import Path

from scr_cli.cli import console
from scr_cli.cli.flags import Flags
from scr_cli.closing import data_quality
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.errors import CHECK_FAILED, WAITING, InputError
from scr_cli.numerics.executor import available_cores
from scr_cli.runner.plan import STEPS, plan
from scr_cli.runner.runner import Runner
from scr_cli.steps.report.headline import headline_figures
from scr_cli.steps.report.step import PAGE, REPORT, WORKBOOK
from scr_cli.steps.summaries.figures import Waiting
from scr_cli.steps.summaries.report import ReportSummary
from scr_cli.store.files import to_json
from scr_cli.store.results import Stored


def open_closing(flags: Flags) -> Closing:
    console.start_logging(flags.quiet)
    return Closing(load_config(flags.config, flags.changes or (), flags.out), flags.trace)


def run_steps(target: str, flags: Flags, whole_run: bool = False) -> int:
    """Run a step after those that it needs. Returns the exit code."""
    closing = open_closing(flags)
    try:
        steps = plan(closing, target)
    except InputError as error:
        # What was doubted before the refusal often explains it.
        data_quality.announce(closing.intake.doubts, closing.intake.notes)
        hint = f"\nscr check {flags.config} prints the lines of YAML that may mend this" if error.mends else ""
        raise InputError(f"{error}{hint}") from None
    forced = [each.step.name for each in steps] if whole_run else [target]
    bars = sys.stderr.isatty() and not flags.quiet
    runner = Runner(
        closing, flags.threads or available_cores(), console.progress_bar if bars else console.progress_lines
    )
    shows_tables = not (flags.as_json or flags.quiet)
    summaries = {}
    passed = True
    for stored in runner.execute(steps, forced if flags.force or flags.trace is not None else ()):
        summaries[stored.step] = stored.document
        summary = STEPS[stored.step].read(stored)
        if shows_tables:
            console.show_summary(stored.step, summary, stored.checks)
        _log_problems(stored)
        passed = passed and all(check.passed for check in stored.checks)
    if flags.as_json:
        sys.stdout.write(to_json(summaries if whole_run else stored.document))
    if isinstance(summary, Waiting):
        batch = stored.path / summary.next_batch
        console.log.warning(
            "value the %d scenarios in %s, add them to your results and run again", summary.waiting, batch
        )
        return WAITING
    if shows_tables:
        if isinstance(summary, ReportSummary) and summary.headline:
            console.show_figures("headline", headline_figures(summary.headline))
        _show_where(closing.config.output / target, flags.trace)
    return 0 if passed else CHECK_FAILED


def _log_problems(stored: Stored) -> None:
    for warning in stored.warnings:
        console.log.warning("%s: %s", stored.step, warning)
    for check in stored.checks:
        if check.inconclusive:
            console.log.warning("%s: check inconclusive: %s: %s", stored.step, check.name, check.detail)
        elif not check.passed:
            console.log.error("%s: check failed: %s: %s", stored.step, check.name, check.detail)


def _show_where(folder: Path, trace: int | None) -> None:
    if folder.name == REPORT.name:
        console.say(f"\nReport: {folder / PAGE}\nWorkbook: {folder / WORKBOOK}")
    else:
        console.say(f"\nTables: {folder}")
    if trace is not None:
        console.say(f"Accounts of scenario {trace}: {folder / 'trace.parquet'}")
