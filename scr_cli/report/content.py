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
    data_quality,
    lsmc,
    nested,
    orsa,
    scenarios,
    standard_formula,
    tail_search,
)
from scr_cli.settings import UNIT_SIZES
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
    """With the unit that the stored amounts are counted in."""
    unit: Unit
    method: str
    headline: list[Figure]
    change: Change | None
    methods: Grid
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    chapters: list[Chapter]


def gather(
    config: Mapping[str, Any], steps: Mapping[str, Stored], quality: data_quality.DataQuality, previous: Snapshot | None
) -> Content:
    """`config` is the resolved config, as the manifest holds it."""
    summaries = {name: stored.summary for name, stored in steps.items()}
    lead = headline(summaries)
    size = abs(
        lead.get("own_funds") or next((each["own_funds"] for each in summaries.values() if "own_funds" in each), 0)
    )
    unit = _unit(config["report"]["unit"], config["currency"], size, UNIT_SIZES[config["amount_unit"]])
    simulated = None if lead.get("method") == "standard-formula" else lead.get("scr")
    sections = _SECTIONS | {"standard-formula": partial(standard_formula.section, simulated_scr=simulated)}
    chapters = [
        Chapter(name, list(figures(name, summaries[name])), section(steps[name], unit))
        for name, section in sections.items()
        if name in steps
    ]
    chapters.append(Chapter("data-quality", list(figures("data-quality", quality.fund)), data_quality.section(quality)))
    chapters.append(Chapter("inputs", [], basis.section(steps, config)))
    warnings = [("data quality", text) for text in quality.warnings()]
    warnings += [(name, warning) for name, summary in summaries.items() for warning in summary["warnings"]]
    return Content(
        config["name"],
        config["valuation_date"],
        _in_unit(config["currency"], config["amount_unit"]),
        unit,
        lead.get("method", ""),
        [each for each in figures("headline", lead) if each.kind != "text"],
        _change(lead, previous) if previous else None,
        methods(summaries),
        [(name, check) for name, stored in steps.items() for check in stored.checks],
        warnings,
        chapters,
    )


def _change(lead: Summary, previous: Snapshot) -> Change:
    before, date = headline(previous.summaries), previous.config.get("valuation_date")
    other_method = (
        f", whose figures are by {before['method']}" if before and before["method"] != lead.get("method") else ""
    )
    if lead.get("scr") is not None and before.get("scr") is None:
        other_method = ", which holds no current SCR"
    return Change(
        f"the run of {date}{other_method}" if date else f"the earlier run{other_method}", changes(lead, before)
    )


def _unit(name: str, currency: str, own_funds: float, stored_unit: float) -> Unit:
    if name == "auto":
        in_currency = own_funds * stored_unit
        name = "millions" if in_currency >= 1e7 else "thousands" if in_currency >= 1e5 else "units"
    return Unit(UNIT_SIZES[name] / stored_unit, _in_unit(currency, name))


def _in_unit(currency: str, unit: str) -> str:
    return currency if unit == "units" else f"{currency} {unit}"
