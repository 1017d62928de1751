"""From the figures that the calculation gives by name to the fields of the summary."""

from collections.abc import Mapping
from typing import TypeVar

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.settings import OutsideBusiness
from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.standard_formula.balance_sheet import balance_sheets, bridge
from scr_cli.steps.summaries.figures import Cover, RegulatoryCover
from scr_cli.steps.summaries.standard_formula import (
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
from scr_cli.store.summary import Summary, entries

Named = TypeVar("Named", bound=Summary)


def formula_summary(
    regime: str,
    formula: Formula,
    regimes: Mapping[str, RegimeFigures],
    unadjusted: Formula | None,
    own: OwnAdjustment | None,
) -> FormulaSummary:
    """`regime` is the leading one, and `formula` the calculation under it."""
    figures = _with_errors(formula.figures)
    in_units, parts, outside = (
        figures["unit_linked_best_estimate"],
        _parts(figures),
        formula.company.basis.settings.outside,
    )
    return FormulaSummary(
        regime=regime,
        rate_scenario=formula.rate_scenario,
        lapse_scenario=formula.lapse_scenario,
        own_funds=figures["own_funds"],
        bscr=figures["bscr"],
        net_bscr=figures["net_bscr"],
        provisions_adjustment=figures["provisions_adjustment"],
        operational=figures["operational"],
        tax_adjustment=figures["tax_adjustment"],
        cover=Cover(scr=WithBoth.of(formula.figures["scr"]), solvency_ratio=figures["solvency_ratio"]),
        eligible=_named(Eligible, figures),
        regulatory=_named(RegulatoryCover, figures),
        ring_fencing_adjustment=figures["ring_fencing_adjustment"] if parts else None,
        unadjusted=_named(Unadjusted, _with_errors(unadjusted.figures)) if unadjusted else None,
        own_adjustment=own,
        outside_risk_margin=formula.company.outside.total("risk_margin") or None,
        surplus_funds=figures["surplus_funds"],
        subordinated_debt=figures["subordinated_debt"],
        balance_sheet=balance_sheets(formula),
        bridge={"amount": bridge(formula)},
        parts=parts or None,
        outside={name: _given(business) for name, business in outside.items()} or None,
        deferred_tax=figures["deferred_tax"],
        tax_on_temporary_differences=figures["tax_on_temporary_differences"],
        projected_tax=figures["projected_tax"],
        assets=figures["assets"],
        best_estimate=figures["best_estimate"],
        guaranteed_best_estimate=figures["guaranteed_best_estimate"],
        future_discretionary_benefits=figures["future_discretionary_benefits"],
        unit_linked_best_estimate=in_units if in_units.value else None,
        capital_at_risk=figures["capital_at_risk"],
        mcr_linear=figures["mcr_linear"],
        mcr_floor=figures["mcr_floor"],
        mcr_cap=figures["mcr_cap"],
        mcr_combined=figures["mcr_combined"],
        mcr_absolute_floor=figures["mcr_absolute_floor"],
        small_classes=formula.small_classes,
        paths=formula.paths + (unadjusted.paths if unadjusted else 0),
        regimes=regimes,
        funds={name: _fund(_with_errors(own)) for name, own in formula.funds.items()} or None,
    )


def regime_figures(formula: Formula, volatility_adjustment: float) -> RegimeFigures:
    """The main figures and the modules, under one regime."""
    figures = _with_errors(formula.figures)
    return RegimeFigures(
        volatility_adjustment=volatility_adjustment,
        own_funds=figures["own_funds"],
        scr=figures["scr"],
        solvency_ratio=figures["solvency_ratio"],
        eligible=_named(Eligible, figures),
        regulatory=_named(RegulatoryCover, figures),
        gross=_named(Modules, figures, "gross:{}"),
        net=_named(Modules, figures, "net:{}"),
    )


def _fund(figures: Mapping[str, WithError]) -> FundFormula:
    return FundFormula(
        own_funds=figures["own_funds"],
        bscr=figures["bscr"],
        net_bscr=figures["net_bscr"],
        scr=figures["scr"],
        risk_margin=figures["risk_margin"],
        gross=_named(Modules, figures, "gross:{}"),
        net=_named(Modules, figures, "net:{}"),
    )


def _with_errors(figures: Mapping[str, Estimate]) -> dict[str, WithError]:
    return {name: WithError.of(estimate) for name, estimate in figures.items()}


def _parts(figures: Mapping[str, WithError]) -> dict[str, NotionalPart]:
    names = [key.partition(":")[2] for key in figures if key.startswith("notional_scr:")]
    return {name: _named(NotionalPart, figures, f"{{}}:{name}") for name in names}


def _given(business: OutsideBusiness) -> GivenBusiness:
    amounts = {name: amount for name, amount in business if isinstance(amount, float) and amount}
    charges = {name: amount for name, amount in business.charges if amount}
    return GivenBusiness(kind=business.kind, amounts=amounts, charges=charges)


def _named(summary: type[Named], figures: Mapping[str, WithError], pattern: str = "{}") -> Named:
    """A summary each of whose fields is the figure of that name."""
    return summary(**{name: figures[pattern.format(name)] for name in entries(summary)})
