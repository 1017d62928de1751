"""The balance sheet down to eligible own funds, and the bridge to them from book equity."""

from collections.abc import Mapping
from typing import get_args

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.settings import LineOfBusiness
from scr_cli.steps.summaries.standard_formula import BalanceSheet, Bridge
from scr_cli.store.declarations import WithError

Figures = Mapping[str, float]


def balance_sheets(formula: Formula) -> dict[str, BalanceSheet]:
    gains = _unrealised_gains(formula)
    columns = {"statutory": lambda figures: _statutory(figures, gains), "economic": _economic}
    sheets = {}
    for name, amounts in columns.items():
        estimates = formula.replicates.map(amounts).estimates()
        sheets[name] = BalanceSheet(**{row: WithError.of(estimate) for row, estimate in estimates.items()})
    return sheets


def bridge(formula: Formula) -> Bridge:
    gains = _unrealised_gains(formula)
    estimates = formula.replicates.map(lambda figures: _steps(figures, gains)).estimates()
    return Bridge(**{row: WithError.of(estimate) for row, estimate in estimates.items()})


def _unrealised_gains(formula: Formula) -> float:
    return float((formula.lines["market_value"] - formula.lines["book_value"]).sum())


def _book_provisions(figures: Figures) -> float:
    outside = [f"{kind}_provisions" for kind in get_args(LineOfBusiness)]
    return sum(figures[f"book:{name}"] for name in ("reserves", "units", "ppb", "liquidity_provision", *outside))


def _statutory(figures: Figures, gains: float) -> Figures:
    return {
        "assets": figures["assets"] - gains,
        "provisions": _book_provisions(figures),
        "subordinated_debt": figures["book:subordinated_debt"],
        "other_liabilities": figures["other_liabilities"],
        "excess_of_assets": figures["book:equity"],
    }


def _economic(figures: Figures) -> Figures:
    under_other_names = {
        "provisions": figures["best_estimate"],
        "debt_as_own_funds": figures["subordinated_debt"],
        "beyond_limits": figures["basic_own_funds"] - figures["eligible_own_funds"],
    }
    return {row: figures[row] for row in BalanceSheet.__annotations__ if row in figures} | under_other_names


def _steps(figures: Figures, gains: float) -> Figures:
    """What the debt's value takes from the excess of assets, it gives back as own funds. So its nominal is left."""
    deducted = ("risk_margin", "deferred_tax", "foreseeable_dividends", "restricted_own_funds")
    return {name: 0 - figures[name] for name in deducted} | {
        "book_equity": figures["book:equity"],
        "unrealised_gains": gains,
        "provisions": _book_provisions(figures) - figures["best_estimate"] - figures["surplus_funds"],
        "surplus_funds": figures["surplus_funds"],
        "subordinated_debt": figures["book:subordinated_debt"],
        "beyond_limits": figures["eligible_own_funds"] - figures["basic_own_funds"],
        "eligible_own_funds": figures["eligible_own_funds"],
    }
