"""The figures under the row and column codes of EIOPA's templates (data point model 2.8.2)."""

from collections.abc import Iterator, Mapping

from scr_cli.capital.standard_formula.aggregation import BASIC, LIFE, MARKET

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
            "R0221": "equity_type_1",
            "R0250": "equity_type_2",
            "R0261": "equity_type_2",
            "R0300": "property",
            "R0400": "spread",
            "R0410": "spread",
            "R0412": "spread",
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


def template_cells(figures: Mapping[str, float]) -> list[Cell]:
    """Assets and liabilities before and after a shock are those of the whole fund."""
    # The template has units on a row of their own.
    in_euros = figures["guaranteed_best_estimate"] - figures["unit_linked_best_estimate"]
    figures = {**figures, "guaranteed_best_estimate": in_euros}
    totals = ((template, row, column, name, figures[name]) for template, row, column, name in _TOTALS)
    return sorted([*_module_cells(figures), *totals])


def _module_cells(figures: Mapping[str, float]) -> Iterator[Cell]:
    for template, (columns, parts, rows) in _MODULES.items():
        total = rows[max(rows)]
        for row, name in rows.items():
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
