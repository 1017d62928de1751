"""The assembler's inputs for some funds, as if they were an undertaking: a company, a part of it, or one fund."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from functools import cached_property
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.capital_at_risk import AtRisk
from scr_cli.capital.standard_formula.debt_and_surplus import debt_value
from scr_cli.capital.standard_formula.outside import Outside
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.capital.standard_formula.revaluation import Means, Revaluation
from scr_cli.capital.standard_formula.risk_drivers import RiskDrivers
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.models.books import ForwardFlows, FundBooks, SubordinatedDebt, Tier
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
