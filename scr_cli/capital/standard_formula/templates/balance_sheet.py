"""S.02.01, the balance sheet."""

from collections.abc import Iterator

import numpy as np

from scr_cli.capital.standard_formula.templates.form import Cell, Form, FormSource, in_column
from scr_cli.capital.standard_formula.templates.provisions import lines_of_business
from scr_cli.models.assets import CASH, DERIVATIVE
from scr_cli.numerics.arrays import Columns

_ROW_OF_KIND = {
    "property": "R0080",
    "equity_type_1": "R0110",
    "equity_type_2": "R0120",
    "government_bond": "R0140",
    "corporate_bond": "R0150",
    DERIVATIVE: "R0190",
    "loan": "R0260",
    "receivable": "R0360",
    CASH: "R0410",
}
_ROW_OF_INSTRUMENT = {
    "own_use_property": "R0060",
    "listed_equity_type_2": "R0110",
    "unlisted_equity_type_1": "R0120",
    "term_deposit": "R0200",
    "policy_loan": "R0240",
    "personal_loans": "R0250",
}
_PARTICIPATIONS, _FUNDS, _MORTGAGES, _DERIVATIVES_OWED, _OVERDRAFTS = "R0090", "R0180", "R0250", "R0790", "R0800"
# Each total with its parts, inner ones first.
SUBTOTALS = {
    "R0100": "R0110 R0120",
    "R0130": "R0140 R0150",
    "R0070": "R0080 R0090 R0100 R0130 R0180 R0190 R0200",
    "R0230": "R0240 R0250 R0260",
    "R0280": "R0300",
    "R0310": "R0320 R0330",
    "R0270": "R0280 R0310",
    "R0510": "R0560",
    "R0600": "R0610 R0650",
    "R0850": "R0870",
}
ASSETS = "R0060 R0070 R0220 R0230 R0270 R0360 R0410 R0420"
LIABILITIES = "R0510 R0600 R0690 R0780 R0790 R0800 R0850 R0880"


def _fill(source: FormSource) -> Iterator[Cell]:
    for column, rows in (("C0010", _economic(source)), ("C0020", _statutory(source))):
        for total, parts in SUBTOTALS.items():
            rows[total] = sum(rows[part] for part in parts.split())
        rows["R0500"] = sum(rows[part] for part in ASSETS.split())
        rows["R0900"] = sum(rows.get(part, 0.0) for part in LIABILITIES.split())
        yield from in_column(column, rows)


def _economic(source: FormSource) -> dict[str, float]:
    figures, business = source.figures, lines_of_business(source.figures)
    rows = _assets(source, "market_value") | {
        "R0780": figures["deferred_tax"],
        "R0870": figures["subordinated_debt"],
        "R1000": figures["excess_of_assets"],
    }
    for (total, best_estimate, margin), names in {
        ("R0560", "R0580", "R0590"): ["medical_expenses"],
        ("R0610", "R0630", "R0640"): ["health"],
        ("R0650", "R0670", "R0680"): ["with_profit", "protection"],
        ("R0690", "R0710", "R0720"): ["unit_linked"],
    }.items():
        rows[best_estimate] = sum(business[name].best_estimate for name in names)
        rows[margin] = sum(business[name].risk_margin for name in names)
        rows[total] = rows[best_estimate] + rows[margin]
    return rows


def _statutory(source: FormSource) -> dict[str, float]:
    figures = source.figures
    life = ("reserves", "ppb", "liquidity_provision", "protection_provisions", "reinsurance_provisions")
    return _assets(source, "book_value") | {
        "R0560": figures["book:medical_expenses_provisions"],
        "R0610": figures["book:health_provisions"],
        "R0650": sum(figures[f"book:{name}"] for name in life),
        "R0690": figures["book:units"],
        "R0870": figures["book:subordinated_debt"],
        "R1000": figures["book:equity"],
    }


def _assets(source: FormSource, value: str) -> dict[str, float]:
    """With the lines that are owed, and the other liabilities, which are the same in both columns."""
    figures, rows = source.figures, _totals_by_row(source.lines, value)
    return rows | {
        _DERIVATIVES_OWED: 0 - rows[_DERIVATIVES_OWED],
        _OVERDRAFTS: 0 - rows[_OVERDRAFTS],
        "R0220": figures["book:units"],
        "R0300": figures["outside:medical_expenses_recoverables"],
        "R0320": figures["outside:health_recoverables"],
        "R0330": figures["outside:protection_recoverables"] + figures["outside:reinsurance_recoverables"],
        "R0420": figures["outside:assets"],
        "R0880": figures["other_liabilities"],
    }


def _totals_by_row(lines: Columns, value: str) -> dict[str, float]:
    """Each line goes to the first row that would take it."""
    is_owed = lines["market_value"] < 0
    rows, takes = zip(
        (_FUNDS, lines["in_a_fund"]),
        (_DERIVATIVES_OWED, is_owed & (lines["kind"] == DERIVATIVE)),
        (_OVERDRAFTS, is_owed),
        (_PARTICIPATIONS, lines["treatment"] == "strategic"),
        (_MORTGAGES, lines["treatment"] == "mortgage"),
        *((row, lines["instrument"] == instrument) for instrument, row in _ROW_OF_INSTRUMENT.items()),
        *((row, lines["kind"] == kind) for kind, row in _ROW_OF_KIND.items()),
        strict=True,
    )
    places = np.select(takes, rows, "")
    return {row: float(lines[value][places == row].sum()) for row in rows}


BALANCE_SHEET = Form(
    "S.02.01",
    "Balance sheet",
    {
        "R0060": ("own_use_property", "Property for own use"),
        "R0070": ("investments", "Investments, without those behind units"),
        "R0080": ("property", "  Property"),
        "R0090": ("participations", "  Participations"),
        "R0100": ("equities", "  Equities"),
        "R0110": ("listed_equities", "    listed"),
        "R0120": ("unlisted_equities", "    unlisted"),
        "R0130": ("bonds", "  Bonds"),
        "R0140": ("government_bonds", "    government"),
        "R0150": ("corporate_bonds", "    corporate"),
        "R0180": ("funds", "  Investment funds"),
        "R0190": ("derivatives", "  Derivatives"),
        "R0200": ("deposits", "  Deposits other than cash"),
        "R0220": ("units", "Assets behind units"),
        "R0230": ("loans", "Loans and mortgages"),
        "R0240": ("policy_loans", "  on policies"),
        "R0250": ("mortgages", "  to individuals"),
        "R0260": ("other_loans", "  other"),
        "R0270": ("recoverables", "Reinsurance recoverables"),
        "R0280": ("non_life_recoverables", "  non-life"),
        "R0300": ("medical_recoverables", "    health similar to non-life"),
        "R0310": ("life_and_health_recoverables", "  life"),
        "R0320": ("health_recoverables", "    health similar to life"),
        "R0330": ("life_recoverables", "    other life"),
        "R0360": ("receivables", "Receivables"),
        "R0410": ("cash", "Cash"),
        "R0420": ("other_assets", "Other assets: those given from outside"),
        "R0500": ("assets", "Total assets"),
        "R0510": ("non_life_provisions", "Technical provisions, non-life"),
        "R0560": ("medical_provisions", "  health similar to non-life"),
        "R0580": ("medical_best_estimate", "    best estimate"),
        "R0590": ("medical_risk_margin", "    risk margin"),
        "R0600": ("life_and_health_provisions", "Technical provisions, life without units"),
        "R0610": ("health_provisions", "  health similar to life"),
        "R0630": ("health_best_estimate", "    best estimate"),
        "R0640": ("health_risk_margin", "    risk margin"),
        "R0650": ("life_provisions", "  other life"),
        "R0670": ("life_best_estimate", "    best estimate"),
        "R0680": ("life_risk_margin", "    risk margin"),
        "R0690": ("unit_linked_provisions", "Technical provisions, unit-linked"),
        "R0710": ("unit_linked_best_estimate", "  best estimate"),
        "R0720": ("unit_linked_risk_margin", "  risk margin"),
        "R0780": ("deferred_tax", "Deferred tax liability"),
        "R0790": ("derivatives_owed", "Derivatives"),
        "R0800": ("overdrafts", "Owed to banks"),
        "R0850": ("subordinated_debt", "Subordinated debt"),
        "R0870": ("debt_in_own_funds", "  in basic own funds"),
        "R0880": ("other_liabilities", "Other liabilities"),
        "R0900": ("liabilities", "Total liabilities"),
        "R1000": ("excess_of_assets", "Excess of assets over liabilities"),
    },
    {"C0010": "Solvency II value", "C0020": "Value in the accounts"},
    _fill,
)
