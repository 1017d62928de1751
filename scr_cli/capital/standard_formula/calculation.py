"""The whole standard formula under one regime, with the Monte Carlo error of every figure."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from scr_cli.capital.inner import InnerPaths, SuppliedPaths
from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.assembler import REMAINING, Assembly
from scr_cli.capital.standard_formula.assembler.modules import LAPSE_SCENARIOS, RATE_SCENARIOS
from scr_cli.capital.standard_formula.class_tests import ClassTests, Effort, tested_classes
from scr_cli.capital.standard_formula.debt_and_surplus import surplus_funds
from scr_cli.capital.standard_formula.exposures import DefaultCharges, Exposures, exposures_of
from scr_cli.capital.standard_formula.figures import Figures, company_figures, fund_figures
from scr_cli.capital.standard_formula.rate_shocks import shocked_curves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Revaluation, Revalued, Revaluer, Spared, Sparing
from scr_cli.capital.standard_formula.scenarios import BASE, line_table
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.sparing import spared_by
from scr_cli.capital.standard_formula.undertaking import AtRisk, FormulaBasis, FundFacts, Outside, Undertaking, Unpaid
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.books import FundBooks
from scr_cli.models.stress import MovableModel, Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.jackknife import Jackknife, Key

CommonPaths = InnerPaths | SuppliedPaths
_BY_PART = "by part: "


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
        reference: "Reference | None" = None,
    ) -> "Formula":
        """`reference` saves work where the same calculation has been made with no volatility adjustment."""
        return _calculated(self, paths, executor, effort or Effort.usual(self.settings), reference)

    def quick_formula(self, common: CommonPaths, executor: Executor) -> "Formula":
        return self.formula((common.paths(self.model).table, common.sample), executor, Effort.quick(self.settings))


@dataclass(frozen=True)
class Reference:
    """The funds as the undertaking that takes them over values them: with no volatility adjustment (article 38).

    It needs the base case and the life scenarios alone.
    """

    basis: FormulaBasis
    facts: Mapping[str, FundFacts]
    values: Mapping[str, Revaluation]

    def assembly(self, undertaking: Undertaking, weights: Floats) -> Assembly:
        """Of that undertaking's funds."""
        funds = {name: self.facts[name] for name in undertaking.funds}
        return Assembly(**replace(undertaking, basis=self.basis, funds=funds).inputs_with(self.values, weights))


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

    model: MovableModel
    basis: FormulaBasis
    facts: dict[str, FundFacts]
    tests: ClassTests
    revaluer: Revaluer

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
        return cls(model, basis, _facts(basis, books, tests.released), tests, revaluer)

    def revalued(self, on_assets: dict[str, Stress], executor: Executor, sparing: Sparing | None = None) -> Revalued:
        """In the base case, under those stresses, and in the life scenarios. Its paths include the tests'."""
        life = scenarios.life_stresses(self.basis.regime.life, self.tests.exposed)
        found = self.revaluer.revalue({BASE: Stress()} | on_assets | life, executor, sparing)
        return replace(found, paths=found.paths + self.tests.paths)


def _calculated(
    situation: Situation,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
    effort: Effort,
    reference: Reference | None,
) -> Formula:
    parts, regime, settings = situation.parts, situation.regime, situation.settings

    def prepared_on(curve_parts: CurveParts) -> _Prepared:
        return _Prepared.of(replace(situation, parts=curve_parts), paths, executor, effort)

    reference_paths = 0
    if not parts.adjustment or settings.risk_margin_curve == "valuation":
        reference = None
    elif reference is None:
        unadjusted = prepared_on(replace(parts, curve=parts.basic, adjustment=0.0))
        found = unadjusted.revalued({}, executor)
        reference, reference_paths = Reference(unadjusted.basis, unadjusted.facts, found.values), found.paths

    prepared, sample = prepared_on(parts), paths[1]
    model, basis, facts = prepared.model, prepared.basis, prepared.facts
    curves, exposures = basis.curves, exposures_of(model, settings)
    stresses = scenarios.market_stresses(regime, curves, exposures, settings.equity_adjustment, situation.currency)
    mitigation = scenarios.mitigation(model, stresses)
    unpaid = lines.defaults(exposures, regime.default, mitigation)
    stresses["default"] = Stress(defaults=unpaid.together(regime.default.correlation))
    company = Undertaking(basis, facts, _unpaid(exposures, unpaid), Outside(tuple(settings.outside.values())))
    fenced, own_stresses = _ring_fenced_parts(company, exposures, mitigation)

    def assembly_of(undertaking: Undertaking, revalued: Mapping[str, Revaluation], weights: Floats) -> Assembly:
        # The reference has all the paths. It serves the risk margin alone, which `sparing` does not read.
        has_all_paths = weights.shape[-1] == len(sample)
        unadjusted = {"unadjusted": reference.assembly(undertaking, weights)} if reference and has_all_paths else {}
        return Assembly(**undertaking.inputs_with(revalued, weights), **unadjusted)

    def company_on(revalued: Mapping[str, Revaluation], weights: Floats) -> Assembly:
        of_company = _of_company(revalued)
        whole = assembly_of(company, of_company, weights)
        if fenced:
            of_parts = of_company | {name: revalued[_BY_PART + name] for name in own_stresses}
            whole.divide_into({name: assembly_of(part, of_parts, weights) for name, part in fenced.items()})
        return whole

    def sparing(revalued: Mapping[str, Revaluation], weights: Floats) -> Spared:
        """The filed SCR is the parts', so the company's own versions of their scenarios are spared too."""
        spared = spared_by(company_on(revalued, weights))
        return replace(spared, scenarios={*spared.scenarios, *own_stresses})

    by_part = {_BY_PART + name: stress for name, stress in own_stresses.items()}
    found = prepared.revalued(stresses | by_part, executor, sparing if effort.is_quick else None)
    values = _of_company(found.values)

    def alone(name: str) -> dict[str, Estimate]:
        """What future profit justifies is the company's."""
        own, unjustified = facts[name].books.lines, settings.model_copy(update={"justified_tax_relief": 0.0})
        defaults = _unpaid(exposures.take(own), unpaid.take(own))
        fund = Undertaking(replace(basis, settings=unjustified), {name: facts[name]}, defaults)
        return _each_replicate(jackknife, fund_figures(assembly_of(fund, values, all_weights))).estimates()

    jackknife = Jackknife.over(sample, lambda weights: weights)
    all_weights = np.stack([jackknife.whole, *jackknife.without_each])
    whole, replicated = company_on(found.values, sample.weights), company_on(found.values, all_weights)
    replicates = _each_replicate(jackknife, company_figures(replicated))
    return Formula(
        company=company,
        assembly=whole,
        replicates=replicates,
        figures=replicates.estimates(),
        funds={name: alone(name) for name in values[BASE].funds if not effort.is_quick},
        reference=reference or Reference(basis, facts, values),
        reference_scr=_each_replicate(jackknife, dict(enumerate(replicated["reference_scr"].T))).estimates(),
        exposed=prepared.tests.exposed,
        lines=line_table(exposures, stresses, unpaid, mitigation),
        rate_scenario=RATE_SCENARIOS[whole["rate_scenario"]],
        lapse_scenario=LAPSE_SCENARIOS[whole["lapse_scenario"]],
        paths=found.paths + reference_paths,
        small_classes=prepared.revaluer.choice.classes,
    )


def _of_company(values: Mapping[str, Revaluation]) -> dict[str, Revaluation]:
    return {name: own for name, own in values.items() if not name.startswith(_BY_PART)}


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


def _unpaid(exposures: Exposures, charges: DefaultCharges) -> Unpaid:
    on_receivables = charges.type_2[exposures.assets.of_kind("receivable")].sum()
    return Unpaid(float(charges.type_1.sum()), float(charges.type_2.sum()), float(on_receivables))


def _ring_fenced_parts(
    company: Undertaking, exposures: Exposures, mitigation: Floats
) -> tuple[dict[str, Undertaking], dict[str, Stress]]:
    """Each ring-fenced fund and the remaining part, with the two scenarios that depend on what a part holds in all.

    Funds do not affect each other before tax, so one scenario serves every part at once.
    """
    members = {name: [name] for name, fund in company.funds.items() if fund.books.is_ring_fenced}
    if not members:
        return {}, {}
    members[REMAINING] = [name for name in company.funds if name not in members]
    regime, parts = company.basis.regime, {}
    concentration, defaults = np.zeros((2, len(mitigation)))
    for part, names in members.items():
        places = np.r_[tuple(company.funds[name].books.lines for name in names)]
        own = exposures.take(places)
        unpaid = lines.defaults(own, regime.default, mitigation[places])
        concentration[places] = lines.concentration_losses(own, regime.concentration)
        defaults[places] = unpaid.together(regime.default.correlation)
        facts = {name: company.funds[name] for name in names}
        outside, fenced_fund = (company.outside, None) if part == REMAINING else (Outside(), part)
        parts[part] = Undertaking(company.basis, facts, _unpaid(own, unpaid), outside, fenced_fund)
    return parts, {"concentration": Stress(losses=concentration), "default": Stress(defaults=defaults)}
