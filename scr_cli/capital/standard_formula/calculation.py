"""The whole standard formula under one regime, with the Monte Carlo error of every figure."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, dataclass, replace
from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.capital.standard_formula import aggregation, scenarios
from scr_cli.capital.standard_formula.exposures import Exposures, defaults
from scr_cli.capital.standard_formula.line_table import line_table
from scr_cli.capital.standard_formula.rate_shocks import CurveParts, ShockedCurves, shocked_curves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.scenarios import BASE, Revaluation
from scr_cli.market.table import ScenarioTable
from scr_cli.models.stress import RegulatedModel, Stress, Treatment
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample, skew_allowance
from scr_cli.numerics.executor import Executor
from scr_cli.settings import Amount, Settings

RegimeName = Literal["2016", "2027"]
_JACKKNIFE_BATCHES = 16


class FormulaSettings(Settings):
    symmetric_adjustment: float | None = Field(default=None, ge=-0.5, le=0.5)
    """As EIOPA publishes it each month. Each regime clips it to its own bounds. 0, with a warning, if left out."""
    sovereigns: dict[str, Treatment] = Field(default_factory=dict)
    """By issuer of government bonds, in place of what its name or its country says."""
    deferred_tax: Literal["temporary_differences", "projected"] = "temporary_differences"
    """The liability that own funds bear and that absorbs losses: the tax on today's excess of economic over book net
    assets, as in article 15; or all projected tax, as in the simulations, which cannot be filed.
    """
    earned_premiums: Amount = 0.0
    """Of the last 12 months, for operational risk, without those of units."""
    previous_earned_premiums: Amount = 0.0
    """Of the 12 months before."""
    unit_linked_expenses: Amount | None = None
    """Of the last 12 months. If left out, the costs and commissions that units bear in the first projected year."""


@dataclass(frozen=True)
class Formula:
    figures: dict[str, Estimate]
    """Totals by name. For a scenario or module NAME: `gross:NAME` and `net:NAME`, and for a scenario also
    `assets:NAME`, `gross_liabilities:NAME` and `net_liabilities:NAME`.
    """
    funds: dict[str, dict[str, Estimate]]
    """For a company of several funds, the same figures of each alone, under the company's shocks to its lines."""
    curves: ShockedCurves
    exposed: dict[str, Bools]
    """For each shock to lapses or deaths, the classes whose provision it raises."""
    lines: Columns
    """For an auditor: each asset line's treatment and duration, and what it loses in each scenario."""
    rate_scenario: str
    lapse_scenario: str
    paths: int


def exposures_of(model: RegulatedModel, settings: FormulaSettings) -> Exposures:
    assets = model.assets
    treatment = assets.treatment
    issuers = np.array([name_key(name) for name in assets.issuer.tolist()])
    for issuer, chosen in settings.sovereigns.items():
        treatment = np.where(assets.of_kind("government_bond") & (issuers == name_key(issuer)), chosen, treatment)
    exempt, others = (assets.of_kind("government_bond") & (treatment == each) for each in ("exempt", "own_currency"))
    return Exposures(replace(assets, treatment=treatment), exempt, others, model.durations())


def standard_formula(
    model: RegulatedModel,
    regime: Regime,
    parts: CurveParts,
    settings: FormulaSettings,
    currency: str,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
) -> Formula:
    (table, sample), curves = paths, shocked_curves(parts, regime)
    model = model.on_curve(curves.base)
    exposed = scenarios.life_exposures(model, regime.life, table, sample.weights, executor)
    exposures = exposures_of(model, settings)
    stresses = scenarios.market_stresses(regime, curves, exposures, settings.symmetric_adjustment or 0, currency)
    mitigation = scenarios.mitigation(model, stresses)
    unpaid = defaults(exposures, regime.default, mitigation)
    stresses["default"] = Stress(defaults=unpaid.together(regime.default.correlation))
    values = scenarios.revalue(model, stresses | scenarios.life_stresses(regime.life, exposed), table, executor)
    known = _Known.of(model, regime, settings, curves)
    alone, funds = model.each_fund(), {}
    for name in values[BASE].funds:
        own = _Known.of(alone[name], regime, settings, curves).with_volumes_of(known)
        funds[name] = own.estimates({scenario: each.funds[name] for scenario, each in values.items()}, sample)

    def retained(*names: str) -> str:
        return min(names, key=lambda name: float(sample.mean(values[name].before_tax)))

    return Formula(
        known.estimates(values, sample),
        funds,
        curves,
        exposed,
        line_table(exposures, stresses, unpaid, mitigation),
        retained("rate_up", "rate_down"),
        retained("lapse_up", "lapse_down", "lapse_mass"),
        len(values) * len(table) + scenarios.class_test_paths(model, regime.life, table),
    )


def unit_linked_expenses(model: RegulatedModel, settings: FormulaSettings) -> float:
    """Those that operational risk is charged on."""
    if settings.unit_linked_expenses is not None:
        return settings.unit_linked_expenses
    return float(model.ledger(model.generator.forward_table())["unit_costs"][1, 0])


def _run_off(model: RegulatedModel) -> Floats:
    """The best estimate at each year of the forward path, over today's.

    Premiums are left out: net of them, today's may be near 0, which would make the ratio absurd.
    """
    ledger = model.ledger(model.generator.forward_table())
    deflator = ledger["deflator"][:, 0]
    present_values = deflator[1:] * (ledger["benefits"] + ledger["expenses"])[1:, 0]
    later = np.cumsum(present_values[::-1])[::-1] / deflator[:-1]
    return np.asarray(later / later[0]) if later[0] > 0 else np.zeros(len(later))


@dataclass(frozen=True)
class _Provisions:
    best_estimate: float
    guaranteed: float
    unit_linked: float
    """A part of the guaranteed part."""


@dataclass(frozen=True)
class _Known:
    """All that the aggregation needs and that has no Monte Carlo error."""

    regime: Regime
    settings: FormulaSettings
    premiums: tuple[float, float]
    """Earned in the last 12 months, and in the 12 before."""
    unit_expenses: float
    tax_rate: float
    reserves: float
    """In euros."""
    units: float
    capital_at_risk: Callable[[float], float]
    """From the best estimate."""
    book_equity: float
    run_off: Floats
    basic_prices: Floats

    @classmethod
    def of(cls, model: RegulatedModel, regime: Regime, settings: FormulaSettings, curves: ShockedCurves) -> "_Known":
        today = model.variables(model.today())
        return cls(
            regime=regime,
            settings=settings,
            premiums=(settings.earned_premiums, settings.previous_earned_premiums),
            unit_expenses=unit_linked_expenses(model, settings),
            tax_rate=model.tax_rate,
            units=float(today["units"][0]),
            capital_at_risk=model.capital_at_risk,
            reserves=float(today["reserves"][0]),
            book_equity=float(today["book_equity"][0]),
            run_off=_run_off(model),
            basic_prices=curves.basic.prices,
        )

    def with_volumes_of(self, company: "_Known") -> "_Known":
        """A fund is given the share of the company's premiums that it has of its reserves, and so with units."""
        share = self.reserves / company.reserves if company.reserves else 0.0
        earned, earned_before = company.premiums
        unit_expenses = company.unit_expenses * self.units / company.units if company.units else 0.0
        return replace(self, premiums=(share * earned, share * earned_before), unit_expenses=unit_expenses)

    def estimates(self, values: Mapping[str, Revaluation], sample: Sample) -> dict[str, Estimate]:
        """Each figure with its error, by a jackknife that leaves out one batch of the paths at a time."""
        batches = min(sample.unit_count, _JACKKNIFE_BATCHES)
        batch_of_path = sample.units * batches // sample.unit_count
        left_out = [self.figures(values, sample.weights * (batch_of_path != batch)) for batch in range(batches)]
        widening, estimates = skew_allowance(sample.unit_count, len(sample)), {}
        for name, value in self.figures(values, sample.weights).items():
            error = np.std([each[name] for each in left_out]) * np.sqrt(batches - 1)
            estimates[name] = Estimate(float(value), float(error), batches - 1, widening)
        return estimates

    def figures(self, values: Mapping[str, Revaluation], weights: Floats) -> dict[str, float]:
        """A gross loss is the fall in assets plus the rise in the guaranteed best estimate."""
        base, weights = values[BASE], weights / weights.sum()
        funds = {name: float(each.before_tax @ weights) for name, each in values.items()}
        guaranteed = {name: float(each.guaranteed @ weights) for name, each in values.items()}
        shocks = [name for name in values if name != BASE]
        net_losses = {name: funds[BASE] - funds[name] for name in shocks}
        rises = {name: guaranteed[name] - guaranteed[BASE] for name in shocks}
        losses = {name: base.assets - values[name].assets + rises[name] for name in shocks}
        gross = aggregation.modules(losses, net_losses, self.regime)
        net = aggregation.modules(net_losses, net_losses, self.regime)

        best_estimate = base.assets - funds[BASE]
        provisions = _Provisions(best_estimate, guaranteed[BASE], float(base.unit_linked @ weights))
        figures = self._totals(gross, net, base.assets, provisions, float(base.tax @ weights))
        for basis, charges in (("gross", gross), ("net", net)):
            figures |= {f"{basis}:{name}": float(charge) for name, charge in charges.items()}
        for name in shocks:
            figures[f"assets:{name}"] = values[name].assets
            figures[f"net_liabilities:{name}"] = values[name].assets - funds[name]
            figures[f"gross_liabilities:{name}"] = best_estimate + rises[name]
        return figures

    def _totals(
        self,
        gross: aggregation.Charges,
        net: aggregation.Charges,
        assets: float,
        parts: _Provisions,
        projected_tax: float,
    ) -> dict[str, float]:
        regime, best_estimate, guaranteed = self.regime, parts.best_estimate, parts.guaranteed
        discretionary = best_estimate - guaranteed
        volumes = aggregation.Volumes(best_estimate - parts.unit_linked, *self.premiums, self.unit_expenses)

        def before_tax(module: str) -> tuple[float, float, float]:
            """The gross charge, what discretionary benefits absorb of it, and operational risk."""
            relief = aggregation.provisions_relief(gross[module], net[module], discretionary)
            operational = aggregation.operational_charge(gross[module], volumes, regime.operational)
            return float(gross[module]), relief, float(operational)

        # Article 38: the undertaking that takes the policies over hedges their market risk.
        reference_scr = sum(before_tax("life"))
        margin = aggregation.risk_margin(reference_scr, self.run_off, self.basic_prices, regime.risk_margin)
        on_differences = float(
            aggregation.tax_on_differences(assets - best_estimate, margin, self.book_equity, self.tax_rate)
        )
        deferred_tax = projected_tax if self.settings.deferred_tax == "projected" else on_differences

        bscr, provisions, operational = before_tax("bscr")
        tax = float(aggregation.tax_relief(bscr + provisions + operational, self.tax_rate, deferred_tax))
        scr = bscr + provisions + operational + tax
        at_risk = self.capital_at_risk(best_estimate)
        in_euros = guaranteed - parts.unit_linked
        minimum = aggregation.MinimumCapital.of(scr, in_euros, discretionary, at_risk, regime.mcr, parts.unit_linked)
        own_funds = assets - best_estimate - deferred_tax
        return {
            "scr": scr,
            "bscr": bscr,
            "net_bscr": float(net["bscr"]),
            "operational": operational,
            "provisions_adjustment": provisions,
            "tax_adjustment": tax,
            "best_estimate": best_estimate,
            "guaranteed_best_estimate": guaranteed,
            "future_discretionary_benefits": discretionary,
            "unit_linked_best_estimate": parts.unit_linked,
            "deferred_tax": deferred_tax,
            "capital_at_risk": at_risk,
            **{name if name == "mcr" else f"mcr_{name}": value for name, value in asdict(minimum).items()},
            "mcr_absolute_floor": regime.mcr.absolute_floor,
            "risk_margin": margin,
            "assets": assets,
            "own_funds": own_funds,
            "tax_on_temporary_differences": on_differences,
            "projected_tax": projected_tax,
            "solvency_ratio": own_funds / (scr or np.inf),
            "regulatory_ratio": (own_funds - margin) / (scr or np.inf),
            "mcr_ratio": (own_funds - margin) / (minimum.mcr or np.inf),
        }
