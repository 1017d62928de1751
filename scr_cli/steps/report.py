"""report: the HTML page and the workbook."""

from typing import Any

from scr_cli.report.headline import headline
from scr_cli.settings import Settings
from scr_cli.steps.closing import Closing
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Result
from scr_cli.store.snapshot import flattened

PAGE, WORKBOOK = "report.html", "results.xlsx"
_NOT_SHOWN = {"output", "execution"}


def _inputs(closing: Closing) -> dict[str, Any]:
    """The report lists every setting, so any change makes it stale."""
    config = closing.config.model_dump(mode="json", exclude=_NOT_SHOWN)
    return {"settings": dict(flattened(config)), "previous": closing.previous and closing.previous.summaries}


def _run(work: Work) -> Result:
    from scr_cli.report.content import gather  # imports matplotlib
    from scr_cli.report.page import render_page
    from scr_cli.report.workbook import render_workbook

    # The sections that did not run say nothing about these results.
    config = work.config
    unused = {name for name, value in config if isinstance(value, Settings) and not config.has(name)} - {
        "report",
        "scenarios",
    }
    content = gather(config.model_dump(mode="json", exclude=_NOT_SHOWN | unused), work.earlier, work.closing.previous)
    files = {PAGE: render_page(content).encode(), WORKBOOK: render_workbook(content)}
    lead = headline({name: stored.summary for name, stored in work.earlier.items()})
    return Result(lead | {"page": PAGE, "workbook": WORKBOOK, "steps": list(work.earlier)}, files=files)


STEP = Step("report", ("report",), _run, _inputs, projects=False)
