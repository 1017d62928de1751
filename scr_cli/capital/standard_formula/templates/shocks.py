"""S.26.01 and S.26.03: market and life risk, with the assets and liabilities that each shock moves."""

from collections.abc import Iterator, Mapping

import numpy as np

from scr_cli.capital.standard_formula import aggregation
from scr_cli.capital.standard_formula.exposures import INFRASTRUCTURE
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.templates.form import Cell, Form, FormSource, in_row
from scr_cli.models.assets import BOND_KINDS, DERIVATIVE, EQUITY_KINDS, ORDINARY
from scr_cli.numerics.arrays import Bools, Columns

_BEFORE, _AFTER = "C0020", "C0040"
_CHARGES = {"C0060": "net", "C0080": "gross"}
_LIABILITIES_AFTER = {"C0050": "net", "C0070": "gross"}
# The rows of S.26.01 that split another by treatment. The first of each takes all that has no row.
SPLITS = {
    "R0210": {ORDINARY: "R0221", "strategic": "R0230", "long_term": "R0231"},
    "R0250": {ORDINARY: "R0261", "strategic": "R0270", "long_term": "R0271"},
    "R0410": {ORDINARY: "R0412", "infrastructure": "R0413", "infrastructure_corporate": "R0414"},
}
_SPLIT_ROWS = {row for rows in SPLITS.values() for row in rows.values()}
_CHARGES_ONLY = "R0400"


def _fill_market(source: FormSource) -> Iterator[Cell]:
    figures = source.figures
    for row, (name, _) in MARKET.rows.items():
        if row in _SPLIT_ROWS:
            continue
        cells = _charges(figures, name, aggregation.MARKET, "market")
        if name == "concentration":
            cells[_BEFORE] = _sensitive_assets(source, name)
        elif f"assets:{name}" in figures and row != _CHARGES_ONLY:
            cells |= _balances(figures, name, _sensitive_assets(source, name))
        yield from in_row(row, cells)
        if row in SPLITS:
            yield from _split(source.lines, name, SPLITS[row], cells)


def _fill_life(source: FormSource) -> Iterator[Cell]:
    for row, (name, _) in LIFE.rows.items():
        yield from in_row(row, _charges(source.figures, name, aggregation.LIFE, "life"))
        if f"assets:{name}" in source.figures:
            yield from in_row(row, _balances(source.figures, name, 0.0) | {_AFTER: 0.0})


def _charges(figures: Mapping[str, float], name: str, parts: tuple[str, ...], total: str) -> dict[str, float]:
    def charge(basis: str) -> float:
        if name == "diversification":
            return figures[f"{basis}:{total}"] - sum(figures[f"{basis}:{part}"] for part in parts)
        return figures.get(f"{basis}:{name}", 0.0)

    return {column: charge(basis) for column, basis in _CHARGES.items()}


def _balances(figures: Mapping[str, float], scenario: str, assets: float) -> dict[str, float]:
    """Profit sharing ties all of the model's best estimate to every shock."""
    fall = figures[f"assets:{BASE}"] - figures[f"assets:{scenario}"]
    liabilities = figures["with_profit_best_estimate"] + figures["unit_linked_best_estimate"]
    after = {column: figures[f"{basis}_liabilities:{scenario}"] for column, basis in _LIABILITIES_AFTER.items()}
    return {_BEFORE: assets, "C0030": liabilities, _AFTER: assets - fall, **after}


def _sensitive_assets(source: FormSource, scenario: str) -> float:
    """Those that the shock moves (EIOPA's answers 1348 and 1466), behind units too."""
    kind = "government_bond" if scenario.startswith("rate") else scenario
    behind_units = sum(fund.books.unit_assets.get(kind, 0.0) for fund in source.company.funds.values())
    return float(source.lines["market_value"][_moved_by(source.lines, scenario)].sum() + behind_units)


def _moved_by(lines: Columns, scenario: str) -> Bools:
    if scenario.startswith("rate"):
        return np.isin(lines["kind"], [*BOND_KINDS, DERIVATIVE])
    if not scenario.startswith("equity"):
        return np.asarray(lines[scenario] != 0)
    is_infrastructure = np.isin(lines["treatment"], INFRASTRUCTURE)
    own = np.where(is_infrastructure, np.char.add("equity_", lines["treatment"]), lines["kind"])
    is_put = (lines["instrument"] == "equity_put") & (scenario == "equity_type_1")
    return np.asarray(np.isin(lines["kind"], EQUITY_KINDS) & (own == scenario) | is_put)


def _split(lines: Columns, scenario: str, rows: Mapping[str, str], whole: Mapping[str, float]) -> Iterator[Cell]:
    """Equity's rows have assets alone. Spread charges are shared by what the lines of each treatment lose."""
    is_equity = scenario in EQUITY_KINDS
    moved, losses = _moved_by(lines, scenario), lines["equity" if is_equity else "spread"]
    rest = {column: whole[column] for column in ((_BEFORE, _AFTER) if is_equity else (_BEFORE, _AFTER, *_CHARGES))}
    for treatment, row in rows.items():
        own = moved & (lines["treatment"] == treatment)
        if treatment == ORDINARY or not losses[own].any():
            continue
        assets, lost = float(lines["market_value"][own].sum()), float(losses[own].sum())
        cells = {column: whole[column] * lost / losses[moved].sum() for column in rest}
        cells |= {_BEFORE: assets, _AFTER: assets - lost}
        rest = {column: amount - cells[column] for column, amount in rest.items()}
        yield from in_row(row, cells)
    has_it_all = not is_equity and rest[_BEFORE] == whole[_BEFORE]
    yield from in_row(rows[ORDINARY], whole if has_it_all else rest)


_COLUMNS = {
    _BEFORE: "Assets before",
    "C0030": "Liabilities before",
    _AFTER: "Assets after",
    "C0050": "Liabilities after, net",
    "C0060": "Net charge",
    "C0070": "Liabilities after, gross",
    "C0080": "Gross charge",
}
MARKET = Form(
    "S.26.01",
    "Market risk",
    {
        "R0100": ("rates", "Interest rates"),
        "R0110": ("rate_down", "  down"),
        "R0120": ("rate_up", "  up"),
        "R0200": ("equity", "Equity"),
        "R0210": ("equity_type_1", "  type 1"),
        "R0221": ("equity_type_1", "    ordinary"),
        "R0230": ("equity_type_1_strategic", "    strategic"),
        "R0231": ("equity_type_1_long_term", "    long-term"),
        "R0250": ("equity_type_2", "  type 2"),
        "R0261": ("equity_type_2", "    ordinary"),
        "R0270": ("equity_type_2_strategic", "    strategic"),
        "R0271": ("equity_type_2_long_term", "    long-term"),
        "R0291": ("equity_infrastructure_corporate", "  infrastructure companies"),
        "R0292": ("equity_infrastructure", "  infrastructure projects"),
        "R0300": ("property", "Property"),
        "R0400": ("spread", "Spread"),
        "R0410": ("spread", "  bonds and loans"),
        "R0412": ("spread", "    other than infrastructure"),
        "R0413": ("spread_infrastructure", "    infrastructure projects"),
        "R0414": ("spread_infrastructure_corporate", "    infrastructure companies"),
        "R0500": ("concentration", "Concentration"),
        "R0600": ("currency", "Currency"),
        "R0610": ("currency_up", "  foreign currencies rise"),
        "R0620": ("currency_down", "  foreign currencies fall"),
        "R0700": ("diversification", "Diversification"),
        "R0800": ("market", "Total"),
    },
    _COLUMNS,
    _fill_market,
)
LIFE = Form(
    "S.26.03",
    "Life underwriting risk",
    {
        "R0100": ("mortality", "Mortality"),
        "R0200": ("longevity", "Longevity"),
        "R0300": ("disability", "Disability"),
        "R0400": ("lapse", "Lapse"),
        "R0410": ("lapse_up", "  up"),
        "R0420": ("lapse_down", "  down"),
        "R0430": ("lapse_mass", "  mass"),
        "R0500": ("expenses", "Expenses"),
        "R0600": ("revision", "Revision"),
        "R0700": ("catastrophe", "Catastrophe"),
        "R0800": ("diversification", "Diversification"),
        "R0900": ("life", "Total"),
    },
    _COLUMNS,
    _fill_life,
)
