"""The figures under the row and column codes of EIOPA's templates (data point model 2.8.2)."""

from collections.abc import Iterator, Mapping

import numpy as np

from scr_cli.capital.standard_formula.aggregation import BASIC, LIFE, MARKET
from scr_cli.capital.standard_formula.exposures import INFRASTRUCTURE
from scr_cli.models.stress import EQUITY_KINDS, ORDINARY
from scr_cli.numerics.arrays import Columns

Cell = tuple[str, str, str, str, float]
"""Template, row, column, label and value."""

_SCR, _MARKET, _LIFE, _MCR = "S.25.01", "S.26.01", "S.26.03", "S.28.01"
# For each template: its net and gross columns, the modules that it sums, and its rows.
_MODULES = {
    _SCR: (
        ("C0030", "C0040"),
        BASIC,
        {"R0010": "market", "R0020": "default", "R0030": "life", "R0060": "diversification", "R0100": "bscr"},
    ),
    _MARKET: (
        ("C0060", "C0080"),
        MARKET,
        {
            "R0100": "rates",
            "R0110": "rate_down",
            "R0120": "rate_up",
            "R0200": "equity",
            "R0210": "equity_type_1",
            "R0250": "equity_type_2",
            "R0291": "equity_infrastructure_corporate",
            "R0292": "equity_infrastructure",
            "R0300": "property",
            "R0400": "spread",
            "R0410": "spread",
            "R0500": "concentration",
            "R0600": "currency",
            "R0610": "currency_up",
            "R0620": "currency_down",
            "R0700": "diversification",
            "R0800": "market",
        },
    ),
    _LIFE: (
        ("C0060", "C0080"),
        LIFE,
        {
            "R0100": "mortality",
            "R0200": "longevity",
            "R0400": "lapse",
            "R0410": "lapse_up",
            "R0420": "lapse_down",
            "R0430": "lapse_mass",
            "R0500": "expenses",
            "R0700": "catastrophe",
            "R0800": "diversification",
            "R0900": "life",
        },
    ),
}
# The rows of S.26.01 that split another by treatment. The first of each takes the treatments that have no row.
_SPLITS = {
    "R0210": {ORDINARY: "R0221", "strategic": "R0230", "long_term": "R0231"},
    "R0250": {ORDINARY: "R0261", "strategic": "R0270", "long_term": "R0271"},
    "R0410": {ORDINARY: "R0412", "infrastructure": "R0413", "infrastructure_corporate": "R0414"},
}
_CHARGE_COLUMNS = ("C0060", "C0080")
_TOTALS = (
    (_SCR, "R0130", "C0100", "operational"),
    (_SCR, "R0140", "C0100", "provisions_adjustment"),
    (_SCR, "R0150", "C0100", "tax_adjustment"),
    (_SCR, "R0200", "C0100", "scr"),
    (_SCR, "R0220", "C0100", "scr"),
    (_SCR, "R0460", "C0100", "future_discretionary_benefits"),
    (_SCR, "R0630", "C0110", "deferred_tax"),
    (_SCR, "R0640", "C0130", "tax_adjustment"),
    (_SCR, "R0650", "C0130", "tax_adjustment"),
    (_MCR, "R0200", "C0040", "mcr_linear"),
    (_MCR, "R0210", "C0050", "guaranteed_best_estimate"),
    (_MCR, "R0220", "C0050", "future_discretionary_benefits"),
    (_MCR, "R0230", "C0050", "unit_linked_best_estimate"),
    (_MCR, "R0250", "C0060", "capital_at_risk"),
    (_MCR, "R0300", "C0070", "mcr_linear"),
    (_MCR, "R0310", "C0070", "scr"),
    (_MCR, "R0320", "C0070", "mcr_cap"),
    (_MCR, "R0330", "C0070", "mcr_floor"),
    (_MCR, "R0340", "C0070", "mcr_combined"),
    (_MCR, "R0350", "C0070", "mcr_absolute_floor"),
    (_MCR, "R0400", "C0070", "mcr"),
)


def template_cells(figures: Mapping[str, float], lines: Columns) -> list[Cell]:
    """Assets and liabilities before and after a shock are those of the whole fund. `lines` is the `line_table`."""
    # The template has units on a row of their own.
    in_euros = figures["guaranteed_best_estimate"] - figures["unit_linked_best_estimate"]
    figures = {**figures, "guaranteed_best_estimate": in_euros}
    totals = ((template, row, column, name, figures[name]) for template, row, column, name in _TOTALS)
    modules = list(_module_cells(figures))
    return sorted([*modules, *_split_cells(modules, lines), *totals])


def _split_cells(modules: list[Cell], lines: Columns) -> Iterator[Cell]:
    """A charge is shared by what the lines of each treatment lose. A row that has it all repeats its total's cells."""
    for template, row, column, name, value in modules:
        if template != _MARKET or row not in _SPLITS:
            continue
        is_equity = name in EQUITY_KINDS
        losses = lines["equity"] * (lines["kind"] == name) if is_equity else lines["spread"]
        losses = losses * ~(is_equity & np.isin(lines["treatment"], INFRASTRUCTURE))
        special = [each for each in _SPLITS[row] if each != ORDINARY and losses[lines["treatment"] == each].any()]
        if not special:
            yield template, _SPLITS[row][ORDINARY], column, name, value
        elif column in _CHARGE_COLUMNS:
            shares = {each: losses[lines["treatment"] == each].sum() / losses.sum() for each in special}
            for treatment, share in (shares | {ORDINARY: 1 - sum(shares.values())}).items():
                yield template, _SPLITS[row][treatment], column, f"{name}_{treatment}", share * value


def _module_cells(figures: Mapping[str, float]) -> Iterator[Cell]:
    for template, (columns, parts, rows) in _MODULES.items():
        total = rows[max(rows)]
        for row, name in rows.items():
            if name != "diversification" and f"net:{name}" not in figures:
                continue
            for column, basis in zip(columns, ("net", "gross"), strict=True):
                diversification = figures[f"{basis}:{total}"] - sum(figures[f"{basis}:{part}"] for part in parts)
                yield (
                    template,
                    row,
                    column,
                    name,
                    diversification if name == "diversification" else figures[f"{basis}:{name}"],
                )
            if template != _SCR and f"assets:{name}" in figures:
                keys = (
                    "assets",
                    "best_estimate",
                    f"assets:{name}",
                    f"net_liabilities:{name}",
                    f"gross_liabilities:{name}",
                )
                for column, key in zip(("C0020", "C0030", "C0040", "C0050", "C0070"), keys, strict=True):
                    yield template, row, column, name, figures[key]
