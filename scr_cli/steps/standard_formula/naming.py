"""From the figures that the calculation gives by name to the fields of the summary."""

from collections.abc import Mapping

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.figures import Cover, RegulatoryCover
from scr_cli.steps.standard_formula.summary import FormulaSummary, FundFormula, Modules, RegimeFigures
from scr_cli.store.declarations import WithBoth, WithError
from scr_cli.store.summary import entries


def formula_summary(regime: str, formula: Formula, regimes: Mapping[str, RegimeFigures]) -> FormulaSummary:
    """`regime` is the leading one, and `formula` the calculation under it."""
    figures = _with_errors(formula.figures)
    in_units = figures["unit_linked_best_estimate"]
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
        regulatory=_regulatory(figures),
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
        paths=formula.paths,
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
        regulatory=_regulatory(figures),
        gross=_modules(figures, "gross"),
        net=_modules(figures, "net"),
    )


def _fund(figures: Mapping[str, WithError]) -> FundFormula:
    return FundFormula(
        own_funds=figures["own_funds"],
        bscr=figures["bscr"],
        net_bscr=figures["net_bscr"],
        scr=figures["scr"],
        risk_margin=figures["risk_margin"],
        gross=_modules(figures, "gross"),
        net=_modules(figures, "net"),
    )


def _with_errors(figures: Mapping[str, Estimate]) -> dict[str, WithError]:
    return {name: WithError.of(estimate) for name, estimate in figures.items()}


def _regulatory(figures: Mapping[str, WithError]) -> RegulatoryCover:
    return RegulatoryCover(
        risk_margin=figures["risk_margin"],
        regulatory_ratio=figures["regulatory_ratio"],
        mcr=figures["mcr"],
        mcr_ratio=figures["mcr_ratio"],
    )


def _modules(figures: Mapping[str, WithError], basis: str) -> Modules:
    return Modules(**{name: figures[f"{basis}:{name}"] for name in entries(Modules)})
