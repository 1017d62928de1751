"""Everything that the report says, gathered from the stored steps."""

import datetime
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial

from scr_cli.report.figures import Figure, figures
from scr_cli.report.parts import Column, Grid, Section, Unit
from scr_cli.report.sections import (
    adaptive,
    aggregate,
    balance_sheet,
    calibration,
    lsmc,
    nested,
    orsa,
    scenarios,
    standard_formula,
    tail_search,
)
from scr_cli.report.settings import ReportSettings
from scr_cli.store.results import Check, Stored

_SECTIONS: dict[str, Callable[[Stored, Unit], Section]] = {
    "adaptive": adaptive.section,
    "run-alm": balance_sheet.section,
    "standard-formula": standard_formula.section,
    "orsa": orsa.section,
    "nested": nested.section,
    "accelerate": tail_search.section,
    "anneal": tail_search.section,
    "lsmc": lsmc.section,
    "generate-scenarios": scenarios.section,
    "calibrate": calibration.fit_section,
    "calibration-study": calibration.study_section,
    "aggregate": aggregate.section,
}
_HEADLINE_ORDER = ("adaptive", "nested", "accelerate", "anneal", "lsmc", "standard-formula", "run-alm")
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
    methods: Grid
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    chapters: list[Chapter]


def gather(heading: Heading, settings: ReportSettings, steps: Mapping[str, Stored]) -> Content:
    leader = next(name for name in _HEADLINE_ORDER if name in steps)
    unit = _unit(settings, heading.currency, abs(steps[leader].summary["own_funds"]))
    simulated = None if leader == "standard-formula" else steps[leader].summary.get("scr")
    sections = _SECTIONS | {"standard-formula": partial(standard_formula.section, simulated_scr=simulated)}
    return Content(
        heading,
        unit,
        [each for each in figures(leader, steps[leader].summary) if each.key in ("own_funds", "scr", "solvency_ratio")],
        _methods(steps),
        [(name, check) for name, stored in steps.items() for check in stored.checks],
        [(name, warning) for name, stored in steps.items() for warning in stored.summary["warnings"]],
        [
            Chapter(name, list(figures(name, steps[name].summary)), section(steps[name], unit))
            for name, section in sections.items()
            if name in steps
        ],
    )


def _methods(steps: Mapping[str, Stored]) -> Grid:
    found = {name: stored.summary for name, stored in steps.items() if "scr" in stored.summary}
    intervals = [summary.get("scr_interval") or (None, None) for summary in found.values()]
    columns = [
        Column("Method", "text", list(found)),
        Column("SCR", "amount", [summary["scr"] for summary in found.values()]),
        Column("95% from", "amount", [low for low, _ in intervals]),
        Column("95% to", "amount", [high for _, high in intervals]),
        Column("Paths", "count", [summary.get("paths") for summary in found.values()]),
        Column("Seconds", "number", [summary["seconds"] for summary in found.values()]),
    ]
    return Grid("The SCR by each method", columns, on_page=len(found) > 1)


def _unit(settings: ReportSettings, currency: str, own_funds: float) -> Unit:
    name: str = settings.unit
    if name == "auto":
        name = "millions" if own_funds >= 1e7 else "thousands" if own_funds >= 1e5 else "units"
    return Unit(_UNITS[name], currency if name == "units" else f"{currency} {name}")
