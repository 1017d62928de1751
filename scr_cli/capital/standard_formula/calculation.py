"""The whole standard formula under one regime, with the Monte Carlo error of every figure."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from scr_cli.capital.inner import InnerPaths, SuppliedPaths
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.modules import LAPSE_SCENARIOS, RATE_SCENARIOS
from scr_cli.capital.standard_formula.class_tests import ClassTests, Effort, tested_classes
from scr_cli.capital.standard_formula.debt_and_surplus import surplus_funds
from scr_cli.capital.standard_formula.exposures import exposures_of
from scr_cli.capital.standard_formula.figures import Figures, company_figures, fund_figures
from scr_cli.capital.standard_formula.parts import Parts, Reference, company_values
from scr_cli.capital.standard_formula.rate_shocks import shocked_curves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Revalued, Revaluer, Sparing
from scr_cli.capital.standard_formula.scenarios import BASE, line_table
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.sparing import spared_in
from scr_cli.capital.standard_formula.undertaking import AtRisk, FormulaBasis, FundFacts, Undertaking
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.books import FundBooks
from scr_cli.models.stress import MovableModel, Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.jackknife import Jackknife, Key

CommonPaths = InnerPaths | SuppliedPaths


@dataclass(frozen=True)
class Situation:
    """All that a filed ratio rests on."""

    model: MovableModel
    parts: CurveParts
    regime: Regime
    settings: FormulaSettings
    currency: str

    def formula(
        self,
        paths: tuple[ScenarioTable, Sample],
        executor: Executor,
        effort: Effort | None = None,
        reference: Reference | None = None,
    ) -> "Formula":
        """`reference` saves work where the same calculation has been made with no volatility adjustment."""
        prepared = _Prepared.of(self, paths, executor, effort or Effort.usual(self.settings))
        return prepared.with_reference(executor, reference).formula(self.settings, executor)

    def quick_formula(self, common: CommonPaths, executor: Executor) -> "Formula":
        return self.formula((common.paths(self.model).table, common.sample), executor, Effort.quick(self.settings))

    def sparing_formulas(
        self, common: CommonPaths, executor: Executor, variants: Sequence[FormulaSettings]
    ) -> list["Formula"]:
        """Quick ones, of which only the filed ratio and its terms may be read.

        The settings differ from its own in the symmetric adjustment alone, so they share most of their work.
        """
        paths = common.paths(self.model).table, common.sample
        prepared = _Prepared.of(self, paths, executor, Effort.quick(self.settings)).with_reference(executor)
        return [prepared.formula(settings, executor, spares=True) for settings in variants]


@dataclass(frozen=True)
class Formula:
    company: Undertaking
    assembly: Assembly
    """The company's, on all the paths."""
    replicates: Jackknife[Figures]
    figures: dict[str, Estimate]
    """By the names of the module `figures`."""
    funds: dict[str, dict[str, Estimate]]
    """For a company of several funds, the main ones of each alone, under the company's shocks to its lines.

    A quick calculation has none.
    """
    reference: Reference
    reference_scr: dict[int, Estimate]
    """By year: what the risk margin is the cost of."""
    exposed: dict[str, Bools]
    """For each shock to lapses or deaths, the classes whose provision it raises."""
    lines: Columns
    """For an auditor: each asset line's treatment and duration, and what it loses in each scenario."""
    rate_scenario: str
    lapse_scenario: str
    paths: int
    small_classes: int | None

    @property
    def parts(self) -> Mapping[str, Assembly]:
        """Each ring-fenced fund and the remaining part. With no such fund, that part is the company."""
        return dict(self.assembly["parts"])


@dataclass(frozen=True)
class _Prepared:
    """The company on one curve, with its classes tested, and so ready for the scenarios."""

    situation: Situation
    effort: Effort
    basis: FormulaBasis
    facts: dict[str, FundFacts]
    tests: ClassTests
    revaluer: Revaluer
    reference: Reference | None = None
    """None where the company is its own."""
    reference_paths: int = 0

    @classmethod
    def of(
        cls, situation: Situation, paths: tuple[ScenarioTable, Sample], executor: Executor, effort: Effort
    ) -> "_Prepared":
        regime, settings = situation.regime, situation.settings
        curves = shocked_curves(situation.parts, regime)
        model = situation.model.on_curve(curves.base)
        books = model.books()
        tests = tested_classes(model, books, regime.life, paths, executor, effort)
        basis = FormulaBasis(regime, settings, curves, model.tax_rate, _runs_off_by_risk(settings, books))
        revaluer = Revaluer(model, *paths)
        if settings.small_model:
            revaluer = revaluer.on_small_model(tests.exposed, effort.is_quick)
        return cls(situation, effort, basis, _facts(basis, books, tests.released), tests, revaluer)

    def with_reference(self, executor: Executor, known: Reference | None = None) -> "_Prepared":
        situation, parts = self.situation, self.situation.parts
        if not parts.adjustment or situation.settings.risk_margin_curve == "valuation":
            return self
        if known:
            return replace(self, reference=known)
        on_basic_curve = replace(situation, parts=replace(parts, curve=parts.basic, adjustment=0.0))
        unadjusted = _Prepared.of(on_basic_curve, (self.revaluer.table, self.revaluer.sample), executor, self.effort)
        found = unadjusted._revalued({}, executor)
        reference = Reference(unadjusted.basis, unadjusted.facts, found.values)
        return replace(self, reference=reference, reference_paths=found.paths)

    def formula(self, settings: FormulaSettings, executor: Executor, spares: bool = False) -> Formula:
        model, basis, reference = self.revaluer.model, replace(self.basis, settings=settings), self.reference
        regime, exposures, currency = basis.regime, exposures_of(model, settings), self.situation.currency
        stresses = scenarios.market_stresses(regime, basis.curves, exposures, settings.equity_adjustment, currency)
        mitigation = scenarios.mitigation(model, stresses)
        parts = Parts(basis, self.facts, exposures, mitigation)
        stresses["default"] = Stress(defaults=parts.unpaid.together(regime.default.correlation))
        sparing = partial(spared_in, parts) if spares else None
        found = self._revalued(parts.with_own_stresses(stresses), executor, sparing)

        jackknife = Jackknife.over(self.revaluer.sample, lambda weights: weights)
        all_weights = np.stack([jackknife.whole, *jackknife.without_each])
        whole = parts.assembly(found.values, jackknife.whole, reference)
        replicated = parts.assembly(found.values, all_weights, reference)
        replicates = _each_replicate(jackknife, company_figures(replicated))

        def alone(name: str) -> dict[str, Estimate]:
            fund = parts.fund_assembly(name, found.values, all_weights, reference)
            return _each_replicate(jackknife, fund_figures(fund)).estimates()

        return Formula(
            company=parts.company,
            assembly=whole,
            replicates=replicates,
            figures=replicates.estimates(),
            funds={name: alone(name) for name in found.values[BASE].funds if not self.effort.is_quick},
            reference=reference or Reference(basis, self.facts, company_values(found.values)),
            reference_scr=_each_replicate(jackknife, dict(enumerate(replicated["reference_scr"].T))).estimates(),
            exposed=self.tests.exposed,
            lines=line_table(exposures, stresses, parts.unpaid, mitigation),
            rate_scenario=RATE_SCENARIOS[whole["rate_scenario"]],
            lapse_scenario=LAPSE_SCENARIOS[whole["lapse_scenario"]],
            paths=found.paths + self.reference_paths,
            small_classes=self.revaluer.choice.classes,
        )

    def _revalued(self, on_assets: dict[str, Stress], executor: Executor, sparing: Sparing | None = None) -> Revalued:
        """In the base case, under those stresses, and in the life scenarios. Its paths include the tests'."""
        life = scenarios.life_stresses(self.basis.regime.life, self.tests.exposed)
        found = self.revaluer.revalue({BASE: Stress()} | on_assets | life, executor, sparing)
        return replace(found, paths=found.paths + self.tests.paths)


def _each_replicate(jackknife: Jackknife[Floats], figures: Mapping[Key, Any]) -> Jackknife[dict[Key, float]]:
    """From figures that are numbers, or arrays over the whole sample and then the sample without each batch."""
    table = np.empty((1 + len(jackknife.without_each), len(figures)))
    for column, amounts in enumerate(figures.values()):
        table[:, column] = amounts
    whole, *without_each = (dict(zip(figures, row, strict=True)) for row in table.tolist())
    return Jackknife(whole, tuple(without_each), jackknife.widening)


def unit_linked_expenses(books: Mapping[str, FundBooks], settings: FormulaSettings) -> float:
    """Those that operational risk is charged on."""
    if settings.unit_linked_expenses is not None:
        return settings.unit_linked_expenses
    return sum(float(fund.flows.unit_costs[1]) for fund in books.values())


def _runs_off_by_risk(settings: FormulaSettings, books: Mapping[str, FundBooks]) -> bool:
    if settings.risk_margin:
        return settings.risk_margin == "by_risk"
    return any(fund.has_annuities or fund.units for fund in books.values())


def _facts(basis: FormulaBasis, books: Mapping[str, FundBooks], released: Mapping[str, Floats]) -> dict[str, FundFacts]:
    """A fund is given the share of the company's premiums that it has of its reserves, and so with units."""
    settings, rules, facts = basis.settings, basis.regime.own_funds, {}
    curves = {BASE: basis.curves.base, "rate_up": basis.curves.up, "rate_down": basis.curves.down}

    def share(name: str, amount: str) -> float:
        total = sum(getattr(fund, amount) for fund in books.values())
        return float(getattr(books[name], amount) / total if total else 1 / len(books))

    for name, own in books.items():
        facts[name] = FundFacts(
            books=own,
            at_risk=AtRisk.of(own, released[name]),
            surplus_funds={
                key: surplus_funds(own, settings.surplus_funds, curve, rules) for key, curve in curves.items()
            },
            premiums=share(name, "reserves") * settings.earned_premiums,
            last_premiums=share(name, "reserves") * settings.previous_earned_premiums,
            unit_expenses=share(name, "units") * unit_linked_expenses(books, settings),
        )
    return facts
