"""The whole standard formula under one regime, with the Monte Carlo error of every figure."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.inner import InnerPaths, SuppliedPaths
from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.capital_at_risk import AtRisk
from scr_cli.capital.standard_formula.class_tests import ClassTests, Effort, tested_classes
from scr_cli.capital.standard_formula.exposures import DefaultCharges, Exposures, exposures_of
from scr_cli.capital.standard_formula.figures import Figures, company_figures, fund_figures
from scr_cli.capital.standard_formula.line_table import line_table
from scr_cli.capital.standard_formula.own_funds import surplus_funds
from scr_cli.capital.standard_formula.rate_shocks import shocked_curves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Means, Revaluation, Revaluer
from scr_cli.capital.standard_formula.ring_fencing import REMAINING, notionals
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.undertaking import FormulaBasis, FundFacts, Position, Undertaking, Unpaid
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.books import FundBooks
from scr_cli.models.stress import RegulatedModel, Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.jackknife import Jackknife

CommonPaths = InnerPaths | SuppliedPaths


@dataclass(frozen=True)
class Situation:
    """All that a filed ratio rests on."""

    model: RegulatedModel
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

    def position(self, undertaking: Undertaking, weights: Floats) -> Position:
        """Of that undertaking's funds."""
        funds = {name: self.facts[name] for name in undertaking.funds}
        return _position(replace(undertaking, basis=self.basis, funds=funds), self.values, weights, None)


@dataclass(frozen=True)
class Formula:
    company: Undertaking
    position: Position
    parts: dict[str, Position]
    """Each ring-fenced fund and the remaining part. With no such fund, that part is the company."""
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


@dataclass(frozen=True)
class _Prepared:
    """The company on one curve, with its classes tested, and so ready for the scenarios."""

    model: RegulatedModel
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
        revaluer = Revaluer(model, paths, tests.exposed, settings.small_model)
        return cls(model, basis, _facts(basis, books, tests.released), tests, revaluer)

    def revalued(self, on_assets: dict[str, Stress], executor: Executor) -> dict[str, Revaluation]:
        """In the base case, under those stresses, and in the life scenarios."""
        life = scenarios.life_stresses(self.basis.regime.life, self.tests.exposed)
        return self.revaluer.revalue({BASE: Stress()} | on_assets | life, executor)

    def paths(self, revaluations: int) -> int:
        return self.revaluer.paths(revaluations) + self.tests.paths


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
        reference = Reference(unadjusted.basis, unadjusted.facts, unadjusted.revalued({}, executor))
        reference_paths = unadjusted.paths(len(reference.values))

    prepared, sample = prepared_on(parts), paths[1]
    model, basis, facts = prepared.model, prepared.basis, prepared.facts
    curves, exposures = basis.curves, exposures_of(model, settings)
    stresses = scenarios.market_stresses(regime, curves, exposures, settings.equity_adjustment, situation.currency)
    mitigation = scenarios.mitigation(model, stresses)
    unpaid = lines.defaults(exposures, regime.default, mitigation)
    stresses["default"] = Stress(defaults=unpaid.together(regime.default.correlation))
    values = prepared.revalued(stresses, executor)

    company = Undertaking(basis, facts, _unpaid(exposures, unpaid), tuple(settings.outside.values()))
    fenced, own_stresses = _ring_fenced_parts(company, exposures, mitigation)
    own_values = prepared.revaluer.revalue(own_stresses, executor)

    def position(undertaking: Undertaking, weights: Floats, chosen_by: Position | None = None) -> Position:
        found = _position(undertaking, values | own_values if chosen_by else values, weights, chosen_by)
        return replace(found, reference=reference.position(undertaking, weights)) if reference else found

    wholes = Jackknife.over(sample, lambda weights: (position(company, weights), weights))

    def figures_of(whole: Position, weights: Floats) -> Figures:
        own = {name: position(part, weights, whole) for name, part in fenced.items()}
        return company_figures(whole, notionals(whole, own) if own else {})

    def alone(name: str) -> dict[str, Estimate]:
        own = facts[name].books.lines
        fund = Undertaking(basis, {name: facts[name]}, _unpaid(exposures.take(own), unpaid.take(own)))
        return Jackknife.over(sample, lambda weights: fund_figures(position(fund, weights))).estimates()

    def retained(*names: str) -> str:
        return max(names, key=wholes.whole[0].losses[1].__getitem__)

    replicates = wholes.map(lambda each: figures_of(*each))
    whole, weights = wholes.whole
    return Formula(
        company=company,
        position=whole,
        parts={name: position(part, weights, whole) for name, part in fenced.items()} or {REMAINING: whole},
        replicates=replicates,
        figures=replicates.estimates(),
        funds={name: alone(name) for name in values[BASE].funds if not effort.is_quick},
        reference=reference or Reference(basis, facts, values),
        reference_scr=wholes.map(lambda each: dict(enumerate(each[0].reference_scr.tolist()))).estimates(),
        exposed=prepared.tests.exposed,
        lines=line_table(exposures, stresses, unpaid, mitigation),
        rate_scenario=retained("rate_up", "rate_down"),
        lapse_scenario=retained("lapse_up", "lapse_down", "lapse_mass"),
        paths=prepared.paths(len(values) + len(own_values)) + reference_paths,
        small_classes=prepared.revaluer.choice.classes,
    )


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
        funds, outside = {name: company.funds[name] for name in names}, company.outside if part == REMAINING else ()
        parts[part] = Undertaking(company.basis, funds, _unpaid(own, unpaid), outside)
    return parts, {"concentration": Stress(losses=concentration), "default": Stress(defaults=defaults)}


def _position(
    undertaking: Undertaking, values: Mapping[str, Revaluation], weights: Floats, chosen_by: Position | None
) -> Position:
    base, weights = values[BASE], weights / weights.sum()
    by_fund = {}
    for name, fund in undertaking.funds.items():
        means = {scenario: Means.of(each.funds.get(name, each), weights) for scenario, each in values.items()}
        by_fund[name] = (
            {scenario: each.all_in_units() for scenario, each in means.items()} if fund.books.has_no_euros else means
        )
    is_whole = len(undertaking.funds) >= len(base.funds)
    taxes = [base.tax] if is_whole else [base.funds[name].tax for name in undertaking.funds]
    return Position(undertaking, by_fund, sum(float(tax @ weights) for tax in taxes), chosen_by)
