"""What users see. Results go to standard output; progress, logs and errors go to standard error."""

import logging
import re
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from rich import box
from rich.console import Console
from rich.progress import BarColumn, Progress, TaskProgressColumn, TextColumn, TimeRemainingColumn
from rich.table import Table

if TYPE_CHECKING:
    from scr_cli.store.results import Check
    from scr_cli.store.summary import Summary

log = logging.getLogger("scr_cli")

_SECONDS_BETWEEN_LINES = 10
_UNWRAPPED = 200
_CONTROL_CHARACTERS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def printable(text: str) -> str:
    """Users' text must not steer the terminal."""
    return _CONTROL_CHARACTERS.sub(lambda found: repr(found[0])[1:-1], text)


def say(text: str) -> None:
    print(printable(text), flush=True)


def complain(text: str) -> None:
    print(printable(text), file=sys.stderr, flush=True)


def show_error(message: str) -> None:
    for line in message.split("\n"):
        complain(f"error: {line}")


class _Lines(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        stamp = "" if sys.stderr.isatty() else time.strftime("%Y-%m-%d %H:%M:%S ")
        level = "" if record.levelno == logging.INFO else f"{record.levelname.lower()}: "
        complain(f"{stamp}{level}{record.getMessage()}")


def start_logging(quiet: bool) -> None:
    lines = _Lines(logging.WARNING if quiet else logging.INFO)
    log.handlers, log.propagate = [lines], False
    log.setLevel(logging.DEBUG)
    # With no home folder it works all the same, and its advice would reach cron's mail every night.
    logging.getLogger("matplotlib").setLevel(logging.ERROR)


@contextmanager
def progress_bar(label: str, total: int) -> Iterator[Callable[[], None]]:
    columns = (
        TextColumn("  {task.description}", markup=False),
        BarColumn(),
        TaskProgressColumn(),
        TimeRemainingColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as progress:
        task = progress.add_task(label, total=total)
        yield lambda: progress.advance(task)


@contextmanager
def progress_lines(label: str, total: int) -> Iterator[Callable[[], None]]:
    done, last = 0, time.monotonic()

    def advance() -> None:
        nonlocal done, last
        done += 1
        if time.monotonic() - last >= _SECONDS_BETWEEN_LINES:
            last = time.monotonic()
            log.info("%s: %d%%", label, 100 * done // total)

    yield advance


def show_summary(title: str, summary: "Summary", checks: Sequence["Check"] = ()) -> None:
    """Prints the figures that are declared as shown, a table for each mapping of summaries, and the checks."""
    from scr_cli.report.figures import breakdowns, shown_figures  # imports numpy and scipy

    rows = [(figure.label, figure.text(), figure.error_text()) for figure in shown_figures(summary)]
    if rows:
        has_errors = any(error for _, _, error in rows)
        show_table((title, "value", "error" if has_errors else ""), rows)
    for table in breakdowns(summary):
        lines = []
        for row in table.rows:
            cells = [cell.text_with_error() if cell else "" for cell in row.cells]
            lines.append((row.label, *cells))
        show_table((table.title, *table.names), lines)
    for check in checks:
        say(f"  {check.outcome}: {check.name}: {check.detail}")


def show_table(headers: tuple[str, ...], rows: list[Any]) -> None:
    table = Table(box=box.SIMPLE_HEAD, show_edge=False)
    for place, header in enumerate(headers):
        table.add_column(printable(header), justify="right" if place else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(printable, row))
    width = None if sys.stdout.isatty() else _UNWRAPPED
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    console.print()
    console.print(table)
