"""report: the HTML page and the workbook."""

import os
from pathlib import Path
from typing import Any

from scr_cli.closing import data_quality
from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_summary import fund_summary
from scr_cli.config.paths import paths_in
from scr_cli.report.headline import headline
from scr_cli.report.sections.data_quality import DataQuality
from scr_cli.settings import Settings
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Result
from scr_cli.store.snapshot import flattened

PAGE, WORKBOOK = "report.html", "results.xlsx"
_NOT_SHOWN = {"output", "execution"}


def _inputs(closing: Closing) -> dict[str, Any]:
    """The report lists every setting, so any change makes it stale."""
    config = closing.config.model_dump(mode="json", exclude=_NOT_SHOWN)
    return {
        "settings": dict(flattened(config)),
        "previous": closing.previous and closing.previous.summaries,
        "doubts": _data_quality(closing).doubts,
    }


def _data_quality(closing: Closing) -> DataQuality:
    config = closing.config
    configs = (Path(origin.partition(", line")[0]) for origin in config.document.origins.values())
    folders = {str(path.parent) + os.sep for path in (*paths_in(config), *configs) if path.parent.name}

    def without_folders(value: Any) -> Any:
        for folder in sorted(folders, key=len, reverse=True) if isinstance(value, str) else ():
            value = value.replace(folder, "")
        return value

    records = [each.record() for each in data_quality.review(closing)]
    doubts = [{name: without_folders(value) for name, value in record.items()} for record in records]
    return DataQuality(fund_summary(closing), doubts, [without_folders(text) for text in closing.intake.notes])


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
    quality = _data_quality(work.closing)
    content = gather(
        config.model_dump(mode="json", exclude=_NOT_SHOWN | unused), work.earlier, quality, work.closing.previous
    )
    files = {PAGE: render_page(content).encode(), WORKBOOK: render_workbook(content)}
    lead = headline({name: stored.summary for name, stored in work.earlier.items()})
    summary = lead | {"page": PAGE, "workbook": WORKBOOK, "steps": list(work.earlier), "doubts": quality.doubts}
    return Result(summary, files=files)


STEP = Step("report", ("report",), _run, _inputs, projects=False)
