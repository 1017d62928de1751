"""From the figures that the calculation gives by name to the summary, with its balance sheets and their bridge."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeVar, get_args

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.settings import LineOfBusiness, OutsideBusiness
from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.summaries.figures import Cover, RegulatoryCover
from scr_cli.steps.summaries.standard_formula import (
    BalanceSheet,
    Bridge,
    Eligible,
    FormulaSummary,
    FundFormula,
    GivenBusiness,
    Modules,
    NotionalPart,
    OwnAdjustment,
    RegimeFigures,
    Unadjusted,
)
from scr_cli.store.declarations import WithBoth, WithError
from scr_cli.store.summary import Summary

Named = TypeVar("Named", bound=Summary)
Figures = Mapping[str, float]


def formula_summary(
    regime: str,
    formula: Formula,
    regimes: Mapping[str, RegimeFigures],
    unadjusted: Formula | None,
    own: OwnAdjustment | None,
) -> FormulaSummary:
    """`regime` is the leading one, and `formula` the calculation under it."""
    figures, outside = formula.figures, formula.company.basis.settings.outside
    part_names = [key.partition(":")[2] for key in figures if key.startswith("notional_scr:")]
    parts = {name: _named(NotionalPart, figures, f"{{}}:{name}") for name in part_names}
    in_units = figures["unit_linked_best_estimate"]
    gains = float((formula.lines["market_value"] - formula.lines["book_value"]).sum())
    return _named(
        FormulaSummary,
        figures,
        regime=regime,
        rate_scenario=formula.rate_scenario,
        lapse_scenario=formula.lapse_scenario,
        cover=_named(Cover, figures, scr=WithBoth.of(figures["scr"])),
        **_filed(figures),
        ring_fencing_adjustment=WithError.of(figures["ring_fencing_adjustment"]) if parts else None,
        unadjusted=_named(Unadjusted, unadjusted.figures) if unadjusted else None,
        own_adjustment=own,
        outside_risk_margin=formula.company.outside.total("risk_margin") or None,
        balance_sheet={
            "statutory": _estimated(BalanceSheet, formula, partial(_statutory, gains=gains)),
            "economic": _estimated(BalanceSheet, formula, _economic),
        },
        bridge={"amount": _estimated(Bridge, formula, partial(_steps, gains=gains))},
        parts=parts or None,
        outside={name: _given(business) for name, business in outside.items()} or None,
        unit_linked_best_estimate=WithError.of(in_units) if in_units.value else None,
        small_classes=formula.small_classes,
        paths=formula.paths + (unadjusted.paths if unadjusted else 0),
        regimes=regimes,
        funds={name: _named(FundFormula, alone, **_modules(alone)) for name, alone in formula.funds.items()} or None,
    )


def regime_figures(formula: Formula, adjustment: float) -> RegimeFigures:
    """The main figures and the modules, under one regime and its volatility adjustment."""
    figures = formula.figures
    return _named(RegimeFigures, figures, volatility_adjustment=adjustment, **_filed(figures), **_modules(figures))


def _filed(figures: Mapping[str, Estimate]) -> dict[str, Any]:
    return {"eligible": _named(Eligible, figures), "regulatory": _named(RegulatoryCover, figures)}


def _modules(figures: Mapping[str, Estimate]) -> dict[str, Any]:
    return {"gross": _named(Modules, figures, "gross:{}"), "net": _named(Modules, figures, "net:{}")}


def _given(business: OutsideBusiness) -> GivenBusiness:
    amounts = {name: amount for name, amount in business if isinstance(amount, float) and amount}
    charges = {name: amount for name, amount in business.charges if amount}
    return GivenBusiness(kind=business.kind, amounts=amounts, charges=charges)


def _named(summary: type[Named], figures: Mapping[str, Estimate], pattern: str = "{}", **others: Any) -> Named:
    """A summary each of whose fields is the figure of that name, but for the `others`, which are given."""
    names = [name for name in summary.__annotations__ if name not in others]
    return summary(**{name: WithError.of(figures[pattern.format(name)]) for name in names}, **others)


def _estimated(summary: type[Named], formula: Formula, amounts: Callable[[Figures], Figures]) -> Named:
    """A summary of amounts that are worked out from the figures, each with its own error."""
    estimates = formula.replicates.map(amounts).estimates()
    return summary(**{row: WithError.of(estimate) for row, estimate in estimates.items()})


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
    """From book equity to eligible own funds.

    What the debt's value takes from the excess of assets, it gives back as own funds. So its nominal is left.
    """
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
