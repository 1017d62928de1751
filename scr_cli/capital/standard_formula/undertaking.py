"""The standard formula for some funds, as if they were an undertaking: a company, a part of it, or one fund."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from functools import cached_property

import numpy as np

from scr_cli.capital.standard_formula import aggregation
from scr_cli.capital.standard_formula.aggregation import Charges, Volumes
from scr_cli.capital.standard_formula.capital_at_risk import AtRisk
from scr_cli.capital.standard_formula.own_funds import debt_value
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Means
from scr_cli.capital.standard_formula.risk_margin import RunOff, reference_scr, risk_margin
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import FormulaSettings, LineOfBusiness, OutsideBusiness
from scr_cli.models.books import ForwardFlows, FundBooks
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class FormulaBasis:
    """What all the undertakings of one calculation share."""

    regime: Regime
    settings: FormulaSettings
    curves: ShockedCurves
    tax_rate: float
    runs_off_by_risk: bool


@dataclass(frozen=True)
class FundFacts:
    """What has no Monte Carlo error."""

    books: FundBooks
    at_risk: AtRisk
    surplus_funds: Mapping[str, float]
    """Before their cap: in the base case, and in each scenario that has another curve."""
    premiums: float
    """Its share of the company's in the last 12 months, as are the next two."""
    last_premiums: float
    unit_expenses: float


@dataclass(frozen=True)
class Unpaid:
    """The charges for counterparty default, before anything absorbs them."""

    type_1: float
    type_2: float
    on_receivables: float
    """A part of type 2."""


@dataclass(frozen=True)
class Undertaking:
    basis: FormulaBasis
    funds: Mapping[str, FundFacts]
    unpaid: Unpaid
    outside: Sequence[OutsideBusiness] = ()

    def total(self, name: str) -> float:
        """One of the amounts of FundBooks, over its funds."""
        return float(sum(getattr(fund.books, name) for fund in self.funds.values()))

    def given(self, name: str, *kinds: LineOfBusiness) -> float:
        """One of the amounts of OutsideBusiness, over those kinds or else over all."""
        return float(sum(getattr(each, name) for each in self.outside if each.kind in kinds or not kinds))

    def given_charge(self, name: str) -> float:
        return float(sum(getattr(each.charges, name) for each in self.outside))

    @cached_property
    def default_types(self) -> tuple[float, float]:
        return (
            self.unpaid.type_1 + self.given_charge("default_type_1"),
            self.unpaid.type_2 + self.given_charge("default_type_2"),
        )

    @cached_property
    def outside_losses(self) -> dict[str, float]:
        """By scenario. Its currencies count as one more."""
        if not self.outside:
            return {}
        names = [name for name, _ in self.outside[0].charges if not name.startswith("default")]
        losses = {f"{name}:outside" if name.startswith("currency") else name: self.given_charge(name) for name in names}
        correlation = self.basis.regime.default.correlation
        modelled = aggregation.of_two(self.unpaid.type_1, self.unpaid.type_2, correlation)
        return losses | {"default": float(aggregation.of_two(*self.default_types, correlation) - modelled)}

    @cached_property
    def debts(self) -> Counter[str]:
        """Their values by tier, and their `nominal`."""
        totals: Counter[str] = Counter()
        for debt in (debt for fund in self.funds.values() for debt in fund.books.debts):
            totals.update({debt.tier: debt_value(debt, self.basis.curves.basic), "nominal": debt.nominal})
        return totals

    @property
    def debt(self) -> float:
        """At its Solvency II value."""
        return float(sum(value for name, value in self.debts.items() if name != "nominal"))

    @cached_property
    def flows(self) -> ForwardFlows:
        own = [fund.books.flows for fund in self.funds.values()]
        years = max(len(each.savings) for each in own)

        def added(name: str) -> Floats:
            return np.asarray(sum(np.pad(getattr(each, name), (0, years - len(each.savings))) for each in own))

        return ForwardFlows(**{field.name: added(field.name) for field in fields(ForwardFlows)})

    def modelled_volumes(self, provisions: float) -> Volumes:
        funds = self.funds.values()
        premiums = sum(fund.premiums for fund in funds), sum(fund.last_premiums for fund in funds)
        return Volumes(provisions, *premiums, sum(fund.unit_expenses for fund in funds))

    @cached_property
    def run_off(self) -> RunOff:
        method = RunOff.by_risk if self.basis.runs_off_by_risk else RunOff.with_best_estimate
        return method(self.flows, self.basis.curves.base.prices, self.modelled_volumes(0.0))


@dataclass(frozen=True)
class Position:
    """An undertaking on one set of paths. Its amounts are the model's alone, unless they say otherwise."""

    undertaking: Undertaking
    by_fund: Mapping[str, Mapping[str, Means]]
    """Each of its funds, by scenario."""
    projected_tax: float
    chosen_by: "Position | None" = None
    """The company, for a part that must take its scenarios (article 217(6))."""
    reference: "Position | None" = None
    """The same funds with no volatility adjustment, if these have one. The risk margin rests on them."""

    @cached_property
    def means(self) -> dict[str, Means]:
        own = list(self.by_fund.values())
        return {scenario: Means.total([fund[scenario] for fund in own]) for scenario in own[0]}

    @cached_property
    def surplus_funds(self) -> float:
        return self._surplus_funds_in(BASE)

    def _surplus_funds_in(self, scenario: str) -> float:
        """They are a part of each fund's discretionary benefits, which so cap them."""
        total = 0.0
        for name, means in self.by_fund.items():
            uncapped = self.undertaking.funds[name].surplus_funds
            total += min(uncapped.get(scenario, uncapped[BASE]), max(means[scenario].discretionary, 0))
        return total

    @property
    def best_estimate(self) -> float:
        return self.means[BASE].best_estimate - self.surplus_funds

    @property
    def with_profit_best_estimate(self) -> float:
        return self.best_estimate - self.means[BASE].unit_linked

    @property
    def discretionary(self) -> float:
        return self.means[BASE].discretionary - self.surplus_funds

    @property
    def capital_at_risk(self) -> float:
        facts = self.undertaking.funds
        return sum(facts[name].at_risk.amount(own[BASE].best_estimate) for name, own in self.by_fund.items())

    @cached_property
    def modelled_losses(self) -> tuple[dict[str, float], dict[str, float]]:
        """Gross and net, by scenario. A gross loss is the fall in assets plus the rise in the guaranteed part.

        What surplus funds lose goes to the discretionary benefits of the provisions. Article 83(1) holds those still,
        so it counts in the net loss alone.
        """
        base, shocked = self.means[BASE], {name: each for name, each in self.means.items() if name != BASE}
        gross = {
            name: base.assets - each.assets + (each.guaranteed - base.guaranteed) for name, each in shocked.items()
        }
        if "default" in shocked:
            # Articles 189 to 202 give this one by formula. It is a scenario for the net figure alone.
            gross["default"] = base.assets - shocked["default"].assets
        net = {name: base.before_tax - each.before_tax for name, each in shocked.items()}
        if self.undertaking.basis.settings.shocks_surplus_funds:
            net = {name: loss + (self.surplus_funds - self._surplus_funds_in(name)) for name, loss in net.items()}
        return gross, net

    @cached_property
    def losses(self) -> tuple[dict[str, float], dict[str, float]]:
        """With those from outside, which nothing absorbs."""
        given = self.undertaking.outside_losses
        gross, net = (
            own | {name: own.get(name, 0.0) + loss for name, loss in given.items()} for own in self.modelled_losses
        )
        return gross, net

    @cached_property
    def charges(self) -> tuple[Charges, Charges]:
        """Gross and net, with those from outside."""
        deciding, regime = (self.chosen_by or self).losses[1], self.undertaking.basis.regime
        gross, net = (aggregation.modules(losses, deciding, regime) for losses in self.losses)
        return gross, net

    @cached_property
    def modelled_volumes(self) -> Volumes:
        return self.undertaking.modelled_volumes(self.with_profit_best_estimate)

    @cached_property
    def volumes(self) -> Volumes:
        """With those from outside."""
        undertaking, own = self.undertaking, self.modelled_volumes
        names = ("best_estimate", "earned_premiums", "previous_earned_premiums")
        provisions, premiums, last_premiums = (undertaking.given(name, "protection", "health") for name in names)
        return Volumes(
            own.provisions + provisions,
            own.premiums + premiums,
            own.last_premiums + last_premiums,
            own.unit_linked_expenses,
            *(undertaking.given(name, "medical_expenses") for name in names),
        )

    @property
    def provisions_relief(self) -> float:
        gross, net = self.charges
        return float(aggregation.provisions_relief(gross["bscr"], net["bscr"], self.discretionary))

    @property
    def operational(self) -> float:
        rules = self.undertaking.basis.regime.operational
        return float(aggregation.operational_charge(self.charges[0]["bscr"], self.volumes, rules))

    @cached_property
    def loss_before_tax(self) -> float:
        """The SCR, but for the relief of deferred tax."""
        return float(self.charges[0]["bscr"]) + self.provisions_relief + self.operational

    @cached_property
    def reference_scr(self) -> Floats:
        if self.reference:
            return self.reference.reference_scr
        undertaking, regime = self.undertaking, self.undertaking.basis.regime
        gross, net = (aggregation.modules(each, self.modelled_losses[1], regime) for each in self.modelled_losses)
        unpaid, volumes = undertaking.unpaid.on_receivables, self.modelled_volumes
        return reference_scr((gross, net), unpaid, self.discretionary, volumes, undertaking.run_off, regime)

    @cached_property
    def risk_margin(self) -> float:
        basis = self.undertaking.basis
        return float(risk_margin(self.reference_scr, basis.curves.basic.prices, basis.regime.risk_margin))

    @property
    def capital(self) -> float:
        """The model's basic own funds that are no future margin: book equity, surplus funds and subordinated debt."""
        return self.undertaking.total("equity") + self.surplus_funds + self.undertaking.debt

    def tax_on_differences(self, margin: float) -> float:
        """With that risk margin, and with what is outside. Surplus funds are a reclassification, and bear none."""
        undertaking = self.undertaking
        net_assets = self.means[BASE].before_tax - undertaking.debt + undertaking.given("net_assets")
        in_the_books = undertaking.total("equity") + undertaking.given("book_net_assets")
        return float(aggregation.tax_on_differences(net_assets, margin, in_the_books, undertaking.basis.tax_rate))

    def deferred_tax(self, margin: float) -> float:
        is_projected = self.undertaking.basis.settings.deferred_tax == "projected"
        return self.projected_tax if is_projected else self.tax_on_differences(margin)

    def basic_own_funds(self, margin: float, deferred_tax: float) -> float:
        """The excess of assets over liabilities, plus subordinated debt. With what is outside."""
        modelled = self.means[BASE].before_tax + self.surplus_funds - margin
        return modelled + self.undertaking.given("net_assets") - deferred_tax
