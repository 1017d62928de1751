"""The narrower ratio of Vedani and Devineau: own funds before the risk margin, over an SCR of a few shocks."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.amounts import Amounts
from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.filed.state_stresses import ADJUSTMENT, AnyStress, adjustment_variable, rate_stresses, under_stress
from scr_cli.capital.inner import InnerPaths
from scr_cli.capital.orsa.plan import PlanYear
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.undertaking import Outside
from scr_cli.market.curve import CurveParts
from scr_cli.models.protocol import Paths, States
from scr_cli.models.stress import MovableModel
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.streams import Stream

OWN_FUNDS, TAX = "own_funds", "deferred_tax"
_PATHS_TODAY, _SETS = 4_096, 8


@dataclass(frozen=True)
class YearRules:
    """The standard formula at one year of the plan."""

    regime: Regime
    stresses: dict[str, AnyStress]
    """By scenario, apart from rates. They keep today's mix of equity types, of bonds and of profitable classes."""
    premiums: float
    """Earned in the year that ends then."""
    previous_premiums: float


@dataclass(frozen=True)
class ListedShocks:
    """Its amounts are own funds after projected tax, that tax, and each scenario's loss before tax."""

    model: MovableModel
    rules: tuple[YearRules, ...]
    """From today."""
    curve_parts: CurveParts | None
    """None if rates are not shocked."""
    margin_per_reserve: float | None
    """Today's risk margin over all today's reserves, for the tax on temporary differences. None for projected tax."""
    expenses_per_unit: float = 0.0
    """Today's unit-linked expenses over today's units, for operational risk."""

    @property
    def valuations(self) -> int:
        return 1 + len(self._scenarios(self.model.today()))

    def variables(self, states: States) -> Amounts:
        return self.model.variables(states) | adjustment_variable(self.rules[states.year].stresses, states)

    def regressors(self, amount: str, variables: Mapping[str, Floats]) -> list[str]:
        return [name for name in variables if name != ADJUSTMENT or amount.startswith("equity")]

    def value(
        self, states: States, paths: Paths, weights: Floats, spared: Collection[str] = ()
    ) -> tuple[Amounts, Amounts]:
        """Every scenario runs on the same paths, so that its loss is far less noisy than either value.

        They are few and all large, so none is spared.
        """
        base = self.model.value(states, paths)
        values, controls = {OWN_FUNDS: base.shareholders, TAX: base.tax}, {OWN_FUNDS: base.controls, TAX: base.controls}
        for name, stress in self._scenarios(states).items():
            shocked = self.model.value(under_stress(self.model, states, stress), paths)
            values[name] = base.before_tax - shocked.before_tax
            controls[name] = base.controls - shocked.controls
        means = {name: (each * weights).sum(axis=-1) for name, each in values.items()}
        return means, {name: (each * weights).sum(axis=-1) for name, each in controls.items()}

    def cover(self, number: int, year: PlanYear) -> Coverage:
        figures = self._assembly(number, year.values, year.variables)
        own_funds = figures["own_funds"] - year.injected
        return Coverage(own_funds, own_funds, figures["scr"])

    def own_funds_today(self, sample: Sample, own_funds: Floats, projected_tax: Floats) -> Estimate:
        """After its own kind of deferred tax, from today's present values [path]."""
        after_projected_tax = sample.estimate(own_funds)
        if self.margin_per_reserve is None:
            return after_projected_tax
        means = {OWN_FUNDS: np.array([after_projected_tax.value]), TAX: np.array([sample.mean(projected_tax)])}
        liability = float(self._assembly(0, means, self.model.variables(self.model.today()))["deferred_tax"][0])
        before_tax = sample.estimate(own_funds + projected_tax)
        kept = 1 - self.model.tax_rate if liability else 1
        return replace(before_tax, value=before_tax.value - liability, se=kept * before_tax.se)

    def scr_today(self, stream: Stream) -> Estimate:
        """From independent Sobol sets."""
        sampling, states = Sampling("sobol", _PATHS_TODAY // _SETS, 1), self.model.today().repeated(_SETS)
        paths = InnerPaths(sampling, stream, 0, common=False).paths(self.model, np.arange(_SETS))
        values = self.value(states, paths, sampling.sample.weights)[0]
        return Estimate.of_sets(self._assembly(0, values, self.model.variables(states))["scr"], _PATHS_TODAY)

    def _scenarios(self, states: States) -> dict[str, AnyStress]:
        rules = self.rules[states.year]
        if self.curve_parts is None:
            return rules.stresses
        return {**rules.stresses, **rate_stresses(self.model, states, self.curve_parts, rules.regime)}

    def _assembly(self, year: int, values: Amounts, variables: Amounts) -> Assembly:
        """Of the model alone: no debt, surplus funds, ring-fencing, outside business or justified tax relief."""
        rules, losses = self.rules[year], {name: loss for name, loss in values.items() if name not in (OWN_FUNDS, TAX)}
        return Assembly(
            regime=rules.regime,
            outside=Outside(),
            subordinated_debt=0.0,
            surplus_funds=0.0,
            justified_tax_relief=0.0,
            tax_rate=self.model.tax_rate,
            tax_is_projected=self.margin_per_reserve is None,
            projected_tax=values[TAX],
            modelled_net_assets=values[OWN_FUNDS] + values[TAX],
            modelled_book_equity=variables["book_equity"],
            modelled_risk_margin=(self.margin_per_reserve or 0.0) * (variables["reserves"] + variables["units"]),
            # Only net losses are valued. So nothing more is absorbed, and operational risk has no cap.
            net_losses=losses,
            gross_losses=losses,
            future_discretionary_benefits=0.0,
            operational_cap=np.inf,
            with_profit_best_estimate=variables["reserves"],
            modelled_premiums=rules.premiums,
            modelled_last_premiums=rules.previous_premiums,
            unit_linked_expenses=self.expenses_per_unit * variables["units"],
        )
