"""Fixed-rate corporate bonds and loans under `market.credit`: one ladder a rating, of which a share defaults yearly.

A default leaves the recovery's share of the bond's market value. So a ladder's *index*, the share of its value that
defaults have left, is its survival to the power of the loss given default.
"""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np
from scipy import optimize

from scr_cli.market.drivers.credit import Credit
from scr_cli.market.real_world import CORPORATE_SPREADS, Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import Assets
from scr_cli.models.company.holdings.bonds.flows import amortised_costs, first_year_incomes, known_flows, yield_factors
from scr_cli.models.company.holdings.bonds.indexation import (
    Indexation,
    KernelIndexation,
    read_growth,
    read_indexed_prices,
)
from scr_cli.models.company.holdings.bonds.ladders import due_at_once, next_years, price_of_later, years_to_run
from scr_cli.models.company.holdings.bonds.year import (
    PURCHASE,
    Rung,
    add_flow_of_year_0,
    buy_at_par,
    price_ladder,
    scale_ladder,
    years_left,
)
from scr_cli.models.company.holdings.holding import BondHolding
from scr_cli.models.company.kernel.arithmetic import exponential
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, settle
from scr_cli.models.company.kernel.memory import LANES, Account, Block, Memory, Records, Working
from scr_cli.models.company.kernel.records import Maturity, Scratch, Year
from scr_cli.models.company.part import Basis
from scr_cli.models.company.states import Arrays, scaled
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats

# A ladder's rungs among the holding's, the longest maturity that the fund buys in it, and where its curve starts.
_SPAN = np.dtype([(name, "i8") for name in ("first", "end", "bought_years", "curve")], align=True)
# At this spread, a one-year bond is worth less than the reader accepts.
_WIDEST_SPREAD = 6.0


class Defaults:
    """The year's, over all the ladders."""

    default_losses: Account
    """Of market value, net of recoveries."""
    flows_and_recoveries: Account
    value_left: Account
    book_left: Account


class Survival:
    share_kept: Working
    """Of one ladder: what the year's defaults leave, and then its sales."""


class KernelCreditBonds(NamedTuple):
    position: Records
    rungs: Records
    spans: Records
    """_SPAN [ladder]"""
    defaults: Records
    survivals: Records
    indexed: Records
    """The Maturities of risky curves. A ladder that is bought keeps its own, and the others use the first in turn."""
    indexation: KernelIndexation
    loss_given_default: float
    longest_today: int
    purchases: Records


@jit
def _ladder_reach(bonds: KernelCreditBonds, place: int, date: int) -> int:
    span = bonds.spans[place]
    reach = max(bonds.longest_today - date, span.bought_years)
    return years_left(bonds.rungs[span.first : span.end], date, reach)


@jit
def move_credit_bonds(
    bonds: KernelCreditBonds, clock: Clock, maturities: Records, scratch: Scratch, year: Year
) -> None:
    if len(bonds.position) == 0:
        return
    position, totals, date = bonds.position[0], bonds.defaults[0], clock.date
    per_loss = 1 / bonds.loss_given_default
    for place in range(len(bonds.spans)):
        ladder, reach = (
            bonds.rungs[bonds.spans[place].first : bonds.spans[place].end],
            _ladder_reach(bonds, place, date),
        )
        if reach < 0:
            continue
        today, later_flows, growth = ladder[date], scratch.first, scratch.second
        risky_curve, surviving = bonds.indexed[bonds.spans[place].curve :], bonds.survivals[place].share_kept
        read_indexed_prices(bonds.indexation, place, clock, reach, maturities, risky_curve)
        price_ladder(ladder, date, reach, risky_curve, later_flows)
        read_growth(bonds.indexation, place, clock, growth)
        for i in range(LANES):
            value_kept = exponential(growth[i])
            surviving[i] = exponential(growth[i] * per_loss)
            worth = today.flow[i] + later_flows[i]
            totals.default_losses[i] += (1 - value_kept) * worth
            totals.flows_and_recoveries[i] += surviving[i] * today.flow[i] + (value_kept - surviving[i]) * worth
            totals.value_left[i] += surviving[i] * later_flows[i]
            totals.book_left[i] += surviving[i] * today.amortised_cost[i]
        add_flow_of_year_0(ladder, date, year, totals.flows_and_recoveries)
    for i in range(LANES):
        settle(position, i, totals.value_left[i], totals.book_left[i], totals.flows_and_recoveries[i])


@jit
def trade_credit_bonds(bonds: KernelCreditBonds, clock: Clock, scratch: Scratch, year: Year) -> None:
    """The ladders follow the year's defaults and its sales in one pass."""
    for place in range(len(bonds.spans)):
        span, reach = bonds.spans[place], _ladder_reach(bonds, place, clock.date)
        if reach >= 0:
            kept = bonds.survivals[place].share_kept
            for i in range(LANES):
                kept[i] *= scratch.bonds_kept[i]
            scale_ladder(bonds.rungs[span.first : span.end], clock.date, reach, kept)
    for part in range(len(bonds.purchases)):
        purchase = bonds.purchases[part]
        span = bonds.spans[purchase.ladder]
        ladder, risky_curve = bonds.rungs[span.first : span.end], bonds.indexed[span.curve :]
        buy_at_par(purchase, bonds.position[0], ladder, clock.date, risky_curve, scratch, year)


class CreditBonds(BondHolding):
    """A rating's intensity is the driver's times its multiple, plus a *shift* that fits the price of its lines
    together. The shift is never negative. Each line's scale then fits its own price.
    """

    name = "credit_bonds"
    is_capitalised = True
    accounts: ClassVar[Mapping[str, str]] = {
        "credit_bond_flows": "paid",
        "credit_bond_income": "income",
        "default_losses": "default_losses",
    }

    def __init__(self, lines: Assets, basis: Basis) -> None:
        super().__init__(lines, basis)
        self._purchases = basis.settings.investment.purchases("corporate_bond")
        self._ratings = sorted({*lines.rating.tolist(), *(each.step for each in self._purchases)})
        self._ladder_of_line = np.searchsorted(self._ratings, lines.rating)
        self._flows = known_flows(lines, basis.last_year, basis.curve, None)

    @property
    def is_held(self) -> bool:
        return bool(self._ratings)

    @property
    def _law(self) -> Credit:
        """Nothing is placed or bought in this holding without one, so the stand-in serves only an empty holding."""
        return self.basis.dynamics.credit or Credit()

    @cached_property
    def _spans(self) -> Records:
        spans, first, curve = np.zeros(len(self._ratings), _SPAN), 0, 0
        for place, rating in enumerate(self._ratings):
            bought = max((each.maturity for each in self._purchases if each.step == rating), default=0)
            held = int(self.lines.maturity[self.lines.rating == rating].max(initial=0))
            last_year = max(held, self.basis.settings.horizon + bought if bought else 0)
            curve += self._longest + 1 if bought else 0
            spans[place] = first, first + last_year + 1, bought, curve if bought else 0
            first += last_year + 1
        return spans

    def _rungs(self) -> Iterator[tuple[int, slice]]:
        """Each ladder's number, and its part of the state's arrays."""
        return enumerate(slice(first, end) for first, end, *_ in self._spans.tolist())

    @cached_property
    def _powers(self) -> Floats:
        return np.asarray((1 - self._law.recovery) * np.array([self._law.by_rating[each] for each in self._ratings]))

    @cached_property
    def _unshifted(self) -> Floats:
        """Each ladder's expected index [ladder, year] before its shift."""
        years = self.basis.last_year
        return np.reshape([self._law.survival(power, years) for power in self._powers], (-1, years + 1))

    @cached_property
    def _extra_spreads(self) -> Floats:
        """Each ladder's shift, times the loss given default."""
        prices = self.basis.curve.prices[: self.basis.last_year + 1]
        spreads = np.zeros(len(self._ratings))
        for place, index in enumerate(self._unshifted):
            own = self._ladder_of_line == place
            values = self._flows[own].sum(axis=0) * prices * index
            if spread := _spread_to(values, float(self.lines.market_value[own].sum())):
                # A small gap on lines that end within days is a huge spread, which later purchases must not inherit.
                duration = np.average(np.arange(len(values)), weights=values)
                spreads[place] = spread * min(duration, 1)
        return spreads

    @cached_property
    def _indexation(self) -> Indexation:
        expected = self._unshifted * np.exp(-np.outer(self._extra_spreads, np.arange(self.basis.last_year + 1)))
        return Indexation("credit", self._law, self._powers, expected, self.basis.settings.horizon, self._longest)

    @property
    def _longest(self) -> int:
        return max([self.lines.longest_maturity, *(each.maturity for each in self._purchases)])

    @cached_property
    def _growth(self) -> Floats:
        """1 + each line's purchase yield."""
        return yield_factors(self._flows, self.lines.book_value)

    @property
    def _book_values(self) -> Floats:
        return amortised_costs(self._flows, self.lines.book_value, self._growth)

    def _scales(self, market_values: Floats) -> Floats:
        prices = self.basis.curve.prices[: self.basis.last_year + 1] * self._indexation.expected[self._ladder_of_line]
        return np.asarray(market_values / (self._flows * prices).sum(axis=1))

    def _merged(self, by_line: Floats) -> Floats:
        """From [line, year] to the rungs of all the ladders."""
        return np.concatenate(
            [by_line[self._ladder_of_line == place, : own.stop - own.start].sum(axis=0) for place, own in self._rungs()]
        )

    def blocks(self) -> list[Block]:
        rungs = Block(self.name, Rung, int(self._spans["end"].max(initial=0)))
        curves = Block(self.name, Maturity, int(self._spans["curve"].max(initial=0)) + self._longest + 1)
        return [rungs, Block(self.name, Defaults), Block(self.name, Survival, len(self._ratings)), curves]

    def opening_state(self) -> Arrays:
        return {
            "flow": self._merged(self._scales(self.lines.market_value)[:, None] * self._flows),
            "amortised_cost": self._merged(self._book_values),
        }

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelCreditBonds:
        purchases = [(self._ratings.index(each.step), each.maturity, each.share) for each in self._purchases]
        return KernelCreditBonds(
            position=self.position(memory),
            rungs=memory.records(Rung, self.name),
            spans=self._spans,
            defaults=memory.records(Defaults, self.name),
            survivals=memory.records(Survival, self.name),
            indexed=memory.records(Maturity, self.name),
            indexation=self._indexation.for_kernel(table),
            loss_given_default=1 - self._law.recovery,
            longest_today=self.lines.longest_maturity,
            purchases=np.array(purchases, PURCHASE),
        )

    def tables(self, first_class: int) -> dict[str, Columns]:
        lines = {
            "id": self.lines.id,
            "scale": self._scales(self.lines.market_value),
            "purchase_yield": self._growth - 1,
        }
        ladders = {
            "rating": np.array(self._ratings),
            "multiple": np.take(self._law.by_rating, self._ratings),
            "shift": self._extra_spreads / (1 - self._law.recovery),
        }
        return {"bonds": lines, "credit_ladders": ladders}

    def book_income(self) -> float:
        return float(first_year_incomes(self.lines, self._flows, self._book_values, self.basis.curve).sum())

    def coming_income(self, state: States) -> Floats:
        """Before defaults."""
        worth = state["flow"] + state["amortised_cost"]
        at_once = sum(due_at_once(state["flow"][:, own], state) for _, own in self._rungs())
        at_the_end = sum(next_years(worth[:, own], state) for _, own in self._rungs())
        return np.asarray(at_once / state["curve"][:, 1] + at_the_end - state["book"])

    def value(self, state: States) -> Floats:
        value = np.zeros(len(state))
        for place, own in self._rungs():
            growth = self._indexation.growth_from(place, state.year)[: own.stop - own.start]
            value += price_of_later(state["flow"][:, own] * growth, state)
        return value

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Spreads move on later purchases too. As at a closing, a wider one means more defaults, which book values bear
        year by year.
        """
        multiples = np.take(self.basis.real_world.spread.by_rating, self._ratings)
        exposures = [
            multiples[place] * years_to_run(own.stop - own.start, state.year + years) for place, own in self._rungs()
        ]
        terms = [years_to_run(own.stop - own.start, state.year + years) for _, own in self._rungs()]
        by_rating = np.outer(moves["spread"], np.concatenate(exposures))
        flat = np.outer(moves[CORPORATE_SPREADS], np.concatenate(terms))
        kept = np.exp(-by_rating - flat)
        return {"flow": state["flow"] * kept, "amortised_cost": state["amortised_cost"] * kept}

    def after_fall(self, state: States, share: Floats | float) -> Arrays:
        return {"flow": scaled(state["flow"], 1 - share)}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        scales = self._scales(self.lines.market_value * (1 - losses))
        return {"flow": self._merged(scales[:, None] * self._flows)[None]}


def _spread_to(values: Floats, market_value: float) -> float:
    """The continuous spread that brings present values [year] down to that total. 0 if they are no more."""
    if values.sum() <= market_value:
        return 0.0
    years = np.arange(len(values))
    # Days from their end, lines may be worth less than what is laid on year 0, which no spread lowers.
    if values @ np.exp(-_WIDEST_SPREAD * years) >= market_value:
        return _WIDEST_SPREAD
    return float(optimize.brentq(lambda s: values @ np.exp(-s * years) - market_value, 0, _WIDEST_SPREAD, xtol=1e-15))
