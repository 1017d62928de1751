"""Everything that the report says, gathered from the stored steps."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass

from scr_cli.report.figures import Figure, figures
from scr_cli.report.parts import Section, Unit
from scr_cli.report.sections import balance_sheet, nested, scenarios
from scr_cli.report.settings import ReportSettings
from scr_cli.store.results import Check, Stored

_SECTIONS: dict[str, Callable[[Stored, Unit], Section]] = {
    "run-alm": balance_sheet.section,
    "nested": nested.section,
    "generate-scenarios": scenarios.section,
}
_HEADLINE_ORDER = ("nested", "run-alm")
_UNITS = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}


@dataclass(frozen=True)
class Heading:
    name: str
    valuation_date: datetime.date | None
    currency: str


@dataclass(frozen=True)
class Chapter:
    step: str
    figures: list[Figure]
    section: Section


@dataclass(frozen=True)
class Content:
    heading: Heading
    unit: Unit
    headline: list[Figure]
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    chapters: list[Chapter]


def gather(heading: Heading, settings: ReportSettings, steps: Mapping[str, Stored]) -> Content:
    unit = _unit(settings, heading.currency, steps["run-alm"].summary["assets"])
    leader = next(name for name in _HEADLINE_ORDER if name in steps)
    return Content(
        heading,
        unit,
        [each for each in figures(leader, steps[leader].summary) if each.key in ("own_funds", "scr", "solvency_ratio")],
        [(name, check) for name, stored in steps.items() for check in stored.checks],
        [(name, warning) for name, stored in steps.items() for warning in stored.summary["warnings"]],
        [
            Chapter(name, list(figures(name, steps[name].summary)), section(steps[name], unit))
            for name, section in _SECTIONS.items()
            if name in steps
        ],
    )


def _unit(settings: ReportSettings, currency: str, assets: float) -> Unit:
    name: str = settings.unit
    if name == "auto":
        name = "millions" if assets >= 1e8 else "thousands" if assets >= 1e6 else "units"
    return Unit(_UNITS[name], currency if name == "units" else f"{currency} {name}")
