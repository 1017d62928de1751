"""Everything that the report says, gathered from the stored steps."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Any

from scr_cli.report.figures import Figure, figures
from scr_cli.report.headline import changes, headline, methods
from scr_cli.report.parts import Grid, Section, Unit
from scr_cli.report.sections import (
    adaptive,
    aggregate,
    balance_sheet,
    basis,
    calibration,
    lsmc,
    nested,
    orsa,
    scenarios,
    standard_formula,
    tail_search,
)
from scr_cli.store.results import Check, Stored, Summary
from scr_cli.store.snapshot import Snapshot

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
_UNITS = {"units": 1.0, "thousands": 1e3, "millions": 1e6, "billions": 1e9}


@dataclass(frozen=True)
class Chapter:
    step: str
    figures: list[Figure]
    section: Section


@dataclass(frozen=True)
class Change:
    """Of the headline figures, since an earlier run."""

    since: str
    amounts: dict[str, float]


@dataclass(frozen=True)
class Content:
    name: str
    valuation_date: str | None
    currency: str
    unit: Unit
    method: str
    headline: list[Figure]
    change: Change | None
    methods: Grid
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    chapters: list[Chapter]


def gather(config: Mapping[str, Any], steps: Mapping[str, Stored], previous: Snapshot | None) -> Content:
    """`config` is the resolved config, as the manifest holds it."""
    summaries = {name: stored.summary for name, stored in steps.items()}
    lead = headline(summaries)
    size = abs(
        lead.get("own_funds") or next((each["own_funds"] for each in summaries.values() if "own_funds" in each), 0)
    )
    unit = _unit(config["report"]["unit"], config["currency"], size)
    simulated = None if lead.get("method") == "standard-formula" else lead.get("scr")
    sections = _SECTIONS | {"standard-formula": partial(standard_formula.section, simulated_scr=simulated)}
    chapters = [
        Chapter(name, list(figures(name, summaries[name])), section(steps[name], unit))
        for name, section in sections.items()
        if name in steps
    ]
    return Content(
        config["name"],
        config["valuation_date"],
        config["currency"],
        unit,
        lead.get("method", ""),
        [each for each in figures("headline", lead) if each.kind != "text"],
        _change(lead, previous) if previous else None,
        methods(summaries),
        [(name, check) for name, stored in steps.items() for check in stored.checks],
        [(name, warning) for name, summary in summaries.items() for warning in summary["warnings"]],
        [*chapters, Chapter("inputs", [], basis.section(steps, config))],
    )


def _change(lead: Summary, previous: Snapshot) -> Change:
    before, date = headline(previous.summaries), previous.config.get("valuation_date")
    other_method = (
        f", whose figures are by {before['method']}" if before and before["method"] != lead.get("method") else ""
    )
    return Change(
        f"the run of {date}{other_method}" if date else f"the earlier run{other_method}", changes(lead, before)
    )


def _unit(name: str, currency: str, own_funds: float) -> Unit:
    if name == "auto":
        name = "millions" if own_funds >= 1e7 else "thousands" if own_funds >= 1e5 else "units"
    return Unit(_UNITS[name], currency if name == "units" else f"{currency} {name}")
