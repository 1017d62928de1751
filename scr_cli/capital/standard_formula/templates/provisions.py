"""S.12.01 and S.13.01: the technical provisions by line of business, and their cash flows."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from scipy.optimize import brentq

from scr_cli.capital.standard_formula.templates.form import Cell, Form, FormSource, in_column
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats

_LAST_SINGLE_YEAR = 30
# The rows of S.13.01, each with its first and last year.
_PERIODS = {f"R{10 * year:04}": (year, year) for year in range(1, _LAST_SINGLE_YEAR + 1)}
_PERIODS |= {"R0310": (31, 40), "R0320": (41, 50), "R0330": (51, 150)}
_FASTEST_ACCRUAL = 50.0
# For each line of business: the column of its best estimate, and that of its other rows.
_COLUMNS = {
    "with_profit": ("C0020", "C0020"),
    "unit_linked": ("C0050", "C0030"),
    "protection": ("C0070", "C0060"),
    "health": ("C0170", "C0160"),
}
_TOTALS = {"C0150": ("with_profit", "unit_linked", "protection"), "C0210": ("health",)}
_MODELLED = {"C0020": ["with_profit"], "C0030": ["unit_linked"], "C0150": ["with_profit", "unit_linked"]}


@dataclass(frozen=True)
class Provisions:
    best_estimate: float
    risk_margin: float
    recoverables: float = 0.0

    @property
    def total(self) -> float:
        return self.best_estimate + self.risk_margin


def lines_of_business(figures: Mapping[str, float]) -> dict[str, Provisions]:
    """The model's risk margin is shared by best estimate."""
    in_euros, in_units = figures["with_profit_best_estimate"], figures["unit_linked_best_estimate"]
    on_units = figures["modelled_risk_margin"] * (in_units / (max(in_euros, 0) + in_units) if in_units > 0 else 0.0)
    on_euros = figures["modelled_risk_margin"] - on_units + figures["outside:reinsurance_risk_margin"]
    lines = {
        "with_profit": Provisions(in_euros, on_euros, figures["outside:reinsurance_recoverables"]),
        "unit_linked": Provisions(in_units, on_units),
    }
    for kind in ("protection", "health", "medical_expenses"):
        lines[kind] = Provisions(*(figures[f"outside:{kind}_{name}"] for name in Provisions.__annotations__))
    return lines


def cash_flows(source: FormSource) -> dict[str, Floats]:
    """[year], by column of S.13.01: those of the forward path, with benefits scaled to give the best estimate."""
    figures, flows = source.figures, source.company.flows
    prices = source.company.basis.curves.base.prices[: len(flows.savings)]
    euro_benefits = figures["with_profit_best_estimate"] - float((flows.euro_expenses - flows.euro_premiums) @ prices)
    unit_benefits = figures["unit_linked_best_estimate"] - float((flows.unit_expenses - flows.unit_premiums) @ prices)
    in_euros = _scaled(flows.euro_benefits, prices, euro_benefits)
    discretionary = _discretionary_part(in_euros, prices, figures["future_discretionary_benefits"])
    return {
        "C0011": in_euros - discretionary,
        "C0015": discretionary,
        "C0020": flows.euro_expenses,
        "C0030": flows.euro_premiums,
        "C0051": _scaled(flows.unit_benefits, prices, unit_benefits),
        "C0060": flows.unit_expenses,
        "C0070": flows.unit_premiums,
    }


def _scaled(flows: Floats, prices: Floats, value: float) -> Floats:
    """To that value. With no flow to scale, it falls in the first year."""
    shape = np.maximum(flows, 0) if flows.max() > 0 else (np.arange(len(flows)) == 1).astype(float)
    return np.asarray(shape * value / (shape @ prices))


def _discretionary_part(benefits: Floats, prices: Floats, value: float) -> Floats:
    """Bonuses accrue at one steady rate, so that their part of a year's benefits grows with time."""

    def accrued(rate: float) -> Floats:
        return np.asarray(-benefits * np.expm1(-rate * np.arange(len(benefits))))

    if not 0 < value < accrued(_FASTEST_ACCRUAL) @ prices:
        return _scaled(benefits, prices, value)
    return accrued(brentq(lambda rate: float(accrued(rate) @ prices) - value, 0, _FASTEST_ACCRUAL, xtol=1e-15))


def _fill_flows(source: FormSource) -> Iterator[Cell]:
    for column, flows in cash_flows(source).items():
        yield from in_column(column, {row: float(flows[a : b + 1].sum()) for row, (a, b) in _PERIODS.items()})


def _fill_provisions(source: FormSource) -> Iterator[Cell]:
    lines = lines_of_business(source.figures)
    for name, (column, other_column) in _COLUMNS.items():
        yield from _cells_of([lines[name]], column, other_column)
    for column, names in _TOTALS.items():
        yield from _cells_of([lines[name] for name in names], column, column)
    yield from _present_values(source)
    if source.has_adjustment:
        unadjusted = lines_of_business(source.unadjusted)
        for column, modelled in _MODELLED.items():
            yield "R0330", column, sum(lines[name].best_estimate for name in modelled)
            yield "R0340", column, sum(unadjusted[name].total for name in modelled)


def _cells_of(lines: list[Provisions], column: str, other_column: str) -> Iterator[Cell]:
    best_estimate, margin, recoverables = (sum(getattr(line, name) for line in lines) for name in vars(lines[0]))
    yield from in_column(column, {"R0030": best_estimate, "R0080": recoverables, "R0090": best_estimate - recoverables})
    total = best_estimate + margin
    yield from in_column(other_column, {"R0100": margin, "R0200": total, "R0210": total - recoverables})


def _present_values(source: FormSource) -> Iterator[Cell]:
    prices = source.company.basis.curves.base.prices
    values = {column: float(flows @ prices[: len(flows)]) for column, flows in cash_flows(source).items()}
    in_euros = {"R0240": "C0011", "R0250": "C0015", "R0260": "C0020", "R0270": "C0030"}
    in_units = {"R0230": "C0051", "R0260": "C0060", "R0270": "C0070"}
    for column, sources in (("C0020", in_euros), ("C0030", in_units)):
        yield from in_column(column, {row: values[source] for row, source in sources.items()})


PROVISIONS = Form(
    "S.12.01",
    "Life and health technical provisions",
    {
        "R0030": ("best_estimate", "Gross best estimate"),
        "R0080": ("recoverables", "Reinsurance recoverables"),
        "R0090": ("net_best_estimate", "Best estimate less recoverables"),
        "R0100": ("risk_margin", "Risk margin"),
        "R0200": ("provisions", "Technical provisions"),
        "R0210": ("net_provisions", "Technical provisions less recoverables"),
        "R0230": ("benefits", "Value of future benefits"),
        "R0240": ("guaranteed_benefits", "  guaranteed"),
        "R0250": ("discretionary_benefits", "  discretionary"),
        "R0260": ("expenses", "Value of future expenses"),
        "R0270": ("premiums", "Value of future premiums"),
        "R0330": ("adjusted_best_estimate", "Best estimate under the volatility adjustment"),
        "R0340": ("unadjusted_provisions", "Its technical provisions without that adjustment"),
    },
    {
        "C0020": "With profit sharing",
        "C0030": "Unit-linked",
        "C0050": "Unit-linked, with options",
        "C0060": "Other life",
        "C0070": "Other life, no options",
        "C0150": "All life",
        "C0160": "Health",
        "C0170": "Health, no options",
        "C0210": "All health",
    },
    _fill_provisions,
)
CASH_FLOWS = Form(
    "S.13.01",
    "Future cash flows, not discounted",
    {
        row: (
            f"year_{first}",
            say("Year {year}", first) if first == last else say("Years {first} to {last}", first, last),
        )
        for row, (first, last) in _PERIODS.items()
    },
    {
        "C0011": "Euros: guaranteed benefits",
        "C0015": "Euros: discretionary benefits",
        "C0020": "Euros: expenses",
        "C0030": "Euros: premiums",
        "C0051": "Units: benefits",
        "C0060": "Units: expenses",
        "C0070": "Units: premiums",
    },
    _fill_flows,
)
