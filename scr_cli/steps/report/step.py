"""What the step depends on, and how it runs."""

import os
from pathlib import Path
from typing import Any

from scr_cli.closing import data_quality
from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_summary import FundFigures, fund_summary
from scr_cli.config.paths import paths_in
from scr_cli.errors import InputError
from scr_cli.messages import with_names
from scr_cli.settings import Settings
from scr_cli.steps.catalogue import COMPUTING
from scr_cli.steps.report.contents import gather
from scr_cli.steps.report.data_quality import CheckedFigures, DataQuality
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import SIMULATIONS
from scr_cli.steps.summaries.report import ReportSummary
from scr_cli.store.results import Result
from scr_cli.store.snapshot import flattened

PAGE = "report.html"
WORKBOOK = "results.xlsx"
_NOT_SHOWN = {"output", "execution"}
_ALWAYS_SHOWN = {"report", "scenarios"}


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

    def without_folder(name: str) -> str:
        for folder in sorted(folders, key=len, reverse=True):
            name = name.replace(folder, "")
        return name

    def without_folders(value: Any) -> Any:
        return with_names(value, without_folder) if isinstance(value, str) else value

    doubts = []
    for doubt in data_quality.review(closing):
        doubts.append({name: without_folders(value) for name, value in doubt.record().items()})
    fund = fund_summary(closing)
    figures = None
    if fund:
        figures = CheckedFigures(total=FundFigures(portfolio=fund.portfolio, profile=fund.profile), funds=fund.funds)
    return DataQuality(figures, doubts, [without_folders(text) for text in closing.intake.notes])


def _configured_steps(closing: Closing) -> tuple[str, ...]:
    config = closing.config
    names = tuple(step.name for step in COMPUTING if any(map(config.has, step.sections)) or step.implied(config))
    if not names:
        raise InputError("the config has nothing to run; expected a section such as model")
    has_both_views = config.has("standard_formula") and set(names) & set(SIMULATIONS)
    if config.report.lead == "internal_model" and not has_both_views:
        raise InputError(
            f"{config.place('report.lead')}: found internal_model, expected with it a section that simulates the SCR, "
            "such as adaptive, and standard_formula for the risk margin and the MCR"
        )
    return names


def _run(work: Work) -> Result[ReportSummary]:
    # No other step needs babel, jinja2 or xlsxwriter.
    from scr_cli.report.language import language_of
    from scr_cli.report.page import render_page
    from scr_cli.report.workbook import render_workbook

    # The sections that did not run say nothing about these results.
    config = work.config
    used = {name for step in COMPUTING if step.name in work.earlier for name in step.sections[:1]}
    unused = {name for name, value in config if isinstance(value, Settings) and not config.has(name)} - used
    settings = config.model_dump(mode="json", exclude=_NOT_SHOWN | (unused - _ALWAYS_SHOWN))
    quality = _data_quality(work.closing)
    lead, content = gather(config, settings, work.earlier, quality, work.closing.previous)
    summary = ReportSummary(
        headline=lead, page=PAGE, workbook=WORKBOOK, steps=list(work.earlier), doubts=quality.doubts
    )
    language = language_of(config.report.language)
    files = {PAGE: render_page(content, language).encode(), WORKBOOK: render_workbook(content, language)}
    return Result(summary, files=files)


REPORT = Step(
    name="report",
    sections=("report",),
    summary=ReportSummary,
    run=_run,
    inputs=_inputs,
    needs=_configured_steps,
    chapter=None,
    projects=False,
)
