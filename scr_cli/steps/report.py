"""report: the HTML page and the workbook."""

from typing import Any

from scr_cli.steps.closing import Closing
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Result

PAGE, WORKBOOK = "report.html", "results.xlsx"


def _inputs(closing: Closing) -> dict[str, Any]:
    config = closing.config
    return {"report": config.report, "name": config.name, "currency": config.currency}


def _run(work: Work) -> Result:
    from scr_cli.report.content import Heading, gather  # imports matplotlib
    from scr_cli.report.page import render_page
    from scr_cli.report.workbook import render_workbook

    config = work.config
    content = gather(Heading(config.name, config.valuation_date, config.currency), config.report, work.earlier)
    files = {PAGE: render_page(content).encode(), WORKBOOK: render_workbook(content)}
    return Result({"page": PAGE, "workbook": WORKBOOK, "steps": list(work.earlier)}, files=files)


STEP = Step("report", ("report",), _run, _inputs, projects=False)
