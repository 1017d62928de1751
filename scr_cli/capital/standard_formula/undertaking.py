"""The assembler's inputs for some funds, as if they were an undertaking: a company, a part of it, or one fund."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.debt_and_surplus import debt_value
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Means, Revaluation
from scr_cli.capital.standard_formula.risk_drivers import RiskDrivers
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import FormulaSettings, LineOfBusiness, OutsideBusiness, OutsideCharges
from scr_cli.models.books import Contracts, ForwardFlows, FundBooks, SubordinatedDebt, Tier
from scr_cli.numerics.arrays import Floats

LIKE_LIFE: tuple[LineOfBusiness, ...] = ("protection", "health")


@dataclass(frozen=True)
class FormulaBasis:
    """What all the undertakings of one calculation share."""

    regime: Regime
    settings: FormulaSettings
    curves: ShockedCurves
    tax_rate: float
    runs_off_by_risk: bool


@dataclass(frozen=True)
class AtRisk:
    """What deaths today would cost a fund beyond the best estimate, contract by contract (article 251(1)(e)).

    Annuities have none, since a death ends or lowers them.
    """

    contracts: Contracts
    above_average: Floats
    """How far each contract's best estimate, for 1 of savings, is above that of the fund's savings as a whole."""
    all_reserves: float

    @classmethod
    def of(cls, books: FundBooks, released: Floats) -> "AtRisk":
        """`released` is the best estimate that the exit of 1 of savings frees [class]."""
        contracts = books.contracts
        own, total = released[contracts.classes], contracts.savings.sum()
        average = own @ contracts.savings / total if total else 0.0
        return cls(contracts, own - average, books.reserves + books.units)

    def amount(self, best_estimate: float) -> float:
        """Savings have their pro rata share of the fund's best estimate."""
        if not self.all_reserves:
            return 0.0
        provisions = self.contracts.savings * (best_estimate / self.all_reserves + self.above_average)
        return float(np.maximum(self.contracts.death_benefits - provisions, 0).sum())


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
class Outside:
    """The business that the model does not project, as the user gives it."""

    businesses: tuple[OutsideBusiness, ...] = ()

    def total(self, name: str, *kinds: LineOfBusiness) -> float:
        """One of the amounts of OutsideBusiness, over those kinds or else over all."""
        return float(sum(getattr(each, name) for each in self.businesses if each.kind in kinds or not kinds))

    def retained(self, *kinds: LineOfBusiness) -> float:
        """The best estimate, net of reinsurance."""
        return self.total("best_estimate", *kinds) - self.total("recoverables", *kinds)

    def charge(self, name: str) -> float:
        return float(sum(getattr(each.charges, name) for each in self.businesses))

    @property
    def losses(self) -> dict[str, float]:
        """By scenario, apart from default. Its currencies count as one more."""
        names = [name for name in OutsideCharges.model_fields if not name.startswith("default")]
        return {f"{name}:outside" if name.startswith("currency") else name: self.charge(name) for name in names}


@dataclass(frozen=True)
class Undertaking:
    basis: FormulaBasis
    funds: Mapping[str, FundFacts]
    unpaid: Unpaid
    outside: Outside = field(default_factory=Outside)
    fenced_fund: str | None = None
    """Its one fund, if it is a ring-fenced part of a company."""

    @cached_property
    def inputs(self) -> dict[str, Any]:
        """Those that no path moves."""
        basis, settings, funds = self.basis, self.basis.settings, self.funds.values()
        premiums = sum(fund.premiums for fund in funds), sum(fund.last_premiums for fund in funds)
        drivers_of = RiskDrivers.by_risk if basis.runs_off_by_risk else RiskDrivers.with_best_estimate
        return {
            "undertaking": self,
            "regime": basis.regime,
            "settings": settings,
            "basic_prices": basis.curves.basic.prices,
            "tax_rate": basis.tax_rate,
            "tax_is_projected": settings.deferred_tax == "projected",
            "justified_tax_relief": settings.justified_tax_relief,
            "foreseeable_dividends": settings.foreseeable_dividends,
            "funds": self.funds,
            "fenced_fund": self.fenced_fund,
            "outside": self.outside,
            "unpaid": self.unpaid,
            "modelled_book_equity": self.total("equity"),
            "restricted_tier_1_debt": self._debt_in("restricted_1"),
            "tier_2_debt": self._debt_in("2"),
            "tier_3_debt": self._debt_in("3"),
            "modelled_premiums": premiums[0],
            "modelled_last_premiums": premiums[1],
            "unit_linked_expenses": sum(fund.unit_expenses for fund in funds),
            "risk_drivers": drivers_of(self.flows, basis.curves.base.prices, premiums),
        }

    def inputs_with(self, values: Mapping[str, Revaluation], weights: Floats) -> dict[str, Any]:
        """With the means of the company's values in each scenario. The weights are [..., path]."""
        base, weights = values[BASE], weights / weights.sum(axis=-1, keepdims=True)
        fund_values = {}
        for name, fund in self.funds.items():
            means = {scenario: Means.of(each.funds.get(name, each), weights) for scenario, each in values.items()}
            if fund.books.has_no_euros:
                means = {scenario: each.all_in_units() for scenario, each in means.items()}
            fund_values[name] = means
        is_whole = len(self.funds) >= len(base.funds)
        taxes = [base.tax] if is_whole else [base.funds[name].tax for name in self.funds]
        return self.inputs | {"fund_values": fund_values, "projected_tax": sum(weights @ tax for tax in taxes)}

    def total(self, name: str) -> float:
        """One of the amounts of FundBooks, over its funds."""
        return float(sum(getattr(fund.books, name) for fund in self.funds.values()))

    @property
    def debts(self) -> list[SubordinatedDebt]:
        return [debt for fund in self.funds.values() for debt in fund.books.debts]

    def _debt_in(self, tier: Tier) -> float:
        return sum(debt_value(debt, self.basis.curves.basic) for debt in self.debts if debt.tier == tier)

    @cached_property
    def flows(self) -> ForwardFlows:
        own = [fund.books.flows for fund in self.funds.values()]
        years = max(len(each.savings) for each in own)

        def added(name: str) -> Floats:
            return np.asarray(sum(np.pad(getattr(each, name), (0, years - len(each.savings))) for each in own))

        return ForwardFlows(**{each.name: added(each.name) for each in fields(ForwardFlows)})
