"""Investment funds that are looked through. Their lines are what the funds hold, and their books those of one share.

They keep today's mix of equity, property, cash and zero-coupon bonds of each maturity, and return to it every year.
"""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import BOND_KINDS, CASH_KINDS, EQUITY_KINDS
from scr_cli.models.company.holdings.bonds.flows import (
    expected_flows,
    floater_discounts,
    floating_nominals,
    forward_rates,
)
from scr_cli.models.company.holdings.bonds.ladders import Ladder, widening_by, years_to_run
from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, read_return, settle
from scr_cli.models.company.kernel.memory import LANES, Balance, Block, Memory, Records, dense
from scr_cli.models.company.kernel.records import Scratch, Year
from scr_cli.models.company.states import Arrays, scaled
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats

_SLEEVES = {"equity": EQUITY_KINDS, "property": ("property",), "cash": CASH_KINDS}


class Sleeves:
    """At market value."""

    equity: Balance
    property: Balance
    cash: Balance


class ZeroCoupon:
    face: Balance
    """What their bonds pay after this many years."""


class KernelFunds(NamedTuple):
    position: Records
    sleeves: Records
    zero_coupons: Records
    """[years to run], from 0."""
    equity_weight: float
    property_weight: float
    cash_weight: float
    bond_weights: Floats
    """[years to run]"""
    payout: float
    equity: Floats
    """The index [year, path], as is the next."""
    property: Floats


@jit
def move_funds(funds: KernelFunds, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    if len(funds.position) == 0:
        return
    position, held, worth, total_return = funds.position[0], funds.sleeves[0], scratch.first, scratch.second
    read_return(funds.equity, clock, maturities, total_return)
    for i in range(LANES):
        worth[i] = held.cash[i] * (1 + year.cash_rate[i]) + held.equity[i] * (1 + total_return[i])
    read_return(funds.property, clock, maturities, total_return)
    for i in range(LANES):
        worth[i] += held.property[i] * (1 + total_return[i])
    for term in range(1, len(funds.zero_coupons)):
        bond, a_year_on = funds.zero_coupons[term], maturities[term - 1]
        for i in range(LANES):
            worth[i] += bond.face[i] * a_year_on.price[i]
    for i in range(LANES):
        paid = funds.payout * worth[i]
        settle(position, i, worth[i] - paid, position.book[i], paid)


@jit
def restore_mix(funds: KernelFunds, maturities: Records) -> None:
    if len(funds.position) == 0:
        return
    position, held = funds.position[0], funds.sleeves[0]
    for i in range(LANES):
        held.equity[i] = funds.equity_weight * position.value[i]
        held.property[i] = funds.property_weight * position.value[i]
        held.cash[i] = funds.cash_weight * position.value[i]
    for term in range(1, len(funds.zero_coupons)):
        bond, maturity, weight = funds.zero_coupons[term], maturities[term], funds.bond_weights[term]
        for i in range(LANES):
            bond.face[i] = weight * position.value[i] / maturity.price[i]


class InvestmentFunds(Holding):
    is_traded = True

    @property
    def indices(self) -> tuple[str, ...]:
        return tuple(name for name in ("equity", "property") if self.looked_through().get(name))

    def looked_through(self) -> dict[str, float]:
        values = self.lines.market_value
        return {name: float(values[self.lines.of_kind(*kinds)].sum()) for name, kinds in _SLEEVES.items()}

    @cached_property
    def _prices(self) -> Floats:
        return self.basis.curve.prices[: self.lines.longest_maturity + 1]

    @cached_property
    def _promised(self) -> Floats:
        """Expected flows [line, year]. Lines other than bonds have none."""
        return expected_flows(self.lines, self.lines.longest_maturity, self.basis.curve, self.basis.dynamics.inflation)

    @cached_property
    def _scales(self) -> Floats:
        """[line, year]: what brings those flows to each bond's market value."""
        lines = self.lines
        discounts = floater_discounts(lines, lines.longest_maturity, self.basis.curve)
        prices, is_bond = (self._promised * discounts) @ self._prices, lines.of_kind(*BOND_KINDS)
        return np.asarray(
            discounts * np.divide(lines.market_value, prices, out=np.zeros(len(prices)), where=is_bond)[:, None]
        )

    @cached_property
    def _faces(self) -> Floats:
        """[line, year]: fixed flows that are worth what the line is on any curve.

        A year's floating interest is as good as its nominal at that year's start, less the same at its end.
        """
        lines, basis, years = self.lines, self.basis, self.lines.longest_maturity
        floating = (floating_nominals(lines, years) * self._scales)[:, 1:]
        faces = self._promised * self._scales
        faces[:, 1:] -= floating * (1 + forward_rates(basis.curve, years))
        faces[:, :-1] += floating
        return faces

    @cached_property
    def _per_value(self) -> float:
        total = float(self.lines.market_value.sum())
        return 1 / total if total > 0 else 0.0

    def _holdings(self, kept: Floats) -> Arrays:
        """Today's state when each line keeps that share of its value."""
        values = self.lines.market_value * kept
        sleeves = {name: np.array(values[self.lines.of_kind(*kinds)].sum()) for name, kinds in _SLEEVES.items()}
        faces = (self._faces * kept[:, None]).sum(axis=0)
        # What is laid on year 0 is as good as cash.
        return sleeves | {"cash": np.array(sleeves["cash"] + faces[0]), "face": np.append(0, faces[1:])}

    def blocks(self) -> list[Block]:
        return [Block(self.name, Sleeves), Block(self.name, ZeroCoupon, self.lines.longest_maturity + 1)]

    def opening_state(self) -> Arrays:
        return self._opening

    @cached_property
    def _opening(self) -> Arrays:
        return self._holdings(np.ones(len(self.lines.id)))

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelFunds:
        weights = {name: amount * self._per_value for name, amount in self._opening.items()}
        return KernelFunds(
            position=self.position(memory),
            sleeves=memory.records(Sleeves, self.name),
            zero_coupons=memory.records(ZeroCoupon, self.name),
            equity_weight=float(weights["equity"]),
            property_weight=float(weights["property"]),
            cash_weight=float(weights["cash"]),
            bond_weights=weights["face"] * self._prices,
            payout=self._income * self._per_value,
            equity=dense(table.indices["equity"]),
            property=dense(table.indices["property"]),
        )

    @cached_property
    def _income(self) -> float:
        """What the fund's own line gives as its yield, or else what its holdings pay."""
        lines, investment = self.lines, self.basis.settings.investment
        coupons = lines.coupon * lines.nominal * lines.terms["index_ratio"] / np.maximum(lines.market_value, 1e-300)
        usual = np.select(
            [lines.of_kind(*kinds) for kinds in _SLEEVES.values()],
            [investment.dividend_yield, investment.rental_yield, max(self.basis.curve.spot[0], 0.0)],
            np.maximum(coupons, 0),
        )
        given = np.maximum(lines.terms["dividend_yield"], lines.terms["rental_yield"])
        return float(np.where(given >= 0, given, usual) @ lines.market_value)

    def book_income(self) -> float:
        return self._income

    def value(self, state: States) -> Floats:
        bonds = (state["face"] * state["curve"][:, : state["face"].shape[1]]).sum(axis=1)
        return np.asarray(state["equity"] + state["property"] + state["cash"] + bonds)

    @cached_property
    def _spread_weights(self) -> Ladder:
        """The share of the funds' value that each year's expected flows make up."""
        values = self._promised * self._scales * self._prices
        return Ladder.of(self.lines, values * self._per_value, self.basis.real_world)

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Over a year, the indices' moves are in the table that the kernel runs on."""
        weights, length = self._spread_weights, len(self._prices)
        change = weights.after(widening_by(moves, self.basis.real_world, years_to_run(length, years))) - weights.total()
        changes = {"face": state["face"] + state["value"][:, None] * change / state["curve"][:, :length]}
        return changes if years else changes | {name: state[name] * moves[name] for name in ("equity", "property")}

    def after_fall(self, state: States, share: Floats | float) -> Arrays:
        return {field: scaled(state[field], 1 - share) for field in self._opening}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        return {field: amounts[None] for field, amounts in self._holdings(1 - losses).items()}


class BondFunds(InvestmentFunds):
    """Those that are mostly bonds and cash. They stand apart, so that their calm hides no other's impairment."""

    name = "bond_funds"
    control = "bonds"
    accounts: ClassVar[Mapping[str, str]] = {"bond_fund_income": "paid"}


class EquityFunds(InvestmentFunds):
    """Those that are mostly equity and property."""

    name = "equity_funds"
    control = "equity"
    is_equity = True
    accounts: ClassVar[Mapping[str, str]] = {"equity_fund_income": "paid"}
