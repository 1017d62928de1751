"""Inflation-linked bonds. Their flows and book values follow the price index, and none is redeemed under par."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from scr_cli.market.black import black_put
from scr_cli.market.drivers.inflation import Inflation
from scr_cli.market.table import ScenarioTable
from scr_cli.models.columns import Number
from scr_cli.models.company.holdings.bonds.flows import at_year_ends
from scr_cli.models.company.holdings.bonds.indexation import (
    Indexation,
    KernelIndexation,
    read_growth,
    read_indexed_prices,
)
from scr_cli.models.company.holdings.bonds.ladders import due_at_once, next_years, price_of_later
from scr_cli.models.company.holdings.bonds.opening_lines import OpeningBonds
from scr_cli.models.company.holdings.bonds.year import (
    OpeningLines,
    Rung,
    add_flow_of_year_0,
    follow_sales,
    price_ladder,
    scale_ladder,
)
from scr_cli.models.company.kernel.arithmetic import exponential
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, settle
from scr_cli.models.company.kernel.memory import LANES, Balance, Block, Memory, Records
from scr_cli.models.company.kernel.options import put_price, uncertain_since
from scr_cli.models.company.kernel.records import Maturity, Scratch, Year
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats, distinct_rows

# The floor at par on the lines that share a maturity and an index ratio.
_FLOOR = np.dtype([("maturity", "i8"), ("index_ratio", "f8"), ("nominal", "f8")], align=True)


class PriceIndex:
    level: Balance
    """Over today's."""


class KernelLinkers(NamedTuple):
    position: Records
    ladder: Records
    """At the price index of the date [calendar year]."""
    opening_lines: Records
    price_index: Records
    indexed: Records
    """The real curve's Maturities."""
    indexation: KernelIndexation
    floors: Records
    deviations: Floats
    """Of the index's logarithm [years ahead]."""


@jit
def move_linkers(bonds: KernelLinkers, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    ladder, date = bonds.ladder, clock.date
    if date >= len(ladder):
        return
    position, today, index = bonds.position[0], ladder[date], bonds.price_index[0]
    years, growth = len(ladder) - 1 - date, scratch.first
    read_growth(bonds.indexation, 0, clock, growth)
    for i in range(LANES):
        growth[i] = exponential(growth[i])
        index.level[i] *= growth[i]
    scale_ladder(ladder, date, years, growth)
    add_flow_of_year_0(ladder, date, year, today.flow)
    read_indexed_prices(bonds.indexation, 0, clock, years, maturities, bonds.indexed)
    value = scratch.first
    price_ladder(ladder, date, years, bonds.indexed, value)
    _add_floors(bonds, clock, maturities, value)
    for i in range(LANES):
        settle(position, i, value[i], today.amortised_cost[i], today.flow[i])


@jit
def _add_floors(bonds: KernelLinkers, clock: Clock, maturities: Records, value: Floats) -> None:
    """To the bonds' value or, at its maturity, to the year's flow."""
    index, lines, indexed = bonds.price_index[0], bonds.opening_lines[0], bonds.indexed
    for i in range(LANES):
        indexed[0].price[i] = 1
    for place in range(len(bonds.floors)):
        floor = bonds.floors[place]
        term = floor.maturity - clock.date
        if term < 0:
            continue
        deviation = bonds.deviations[floor.maturity - uncertain_since(clock)]
        real, nominal = indexed[term], maturities[term]
        total = value if term else bonds.ladder[clock.date].flow
        for i in range(LANES):
            redemption = floor.index_ratio * index.level[i] * real.price[i]
            total[i] += lines.share_held[i] * floor.nominal * put_price(redemption, nominal.price[i], deviation)


@jit
def trade_linkers(bonds: KernelLinkers, clock: Clock, scratch: Scratch) -> None:
    if clock.date < len(bonds.ladder):
        follow_sales(bonds.ladder, bonds.opening_lines, clock.date, clock.reach, scratch)


class Linkers(OpeningBonds):
    """The scale and the spreads leave the floors as they are."""

    name = "linkers"
    is_capitalised = True
    columns: ClassVar[Mapping[str, Number]] = {
        "index_ratio": Number(0.5, 5, "coefficient_indexation coef_indexation inflation_ratio", default=1)
    }
    accounts: ClassVar[Mapping[str, str]] = {
        "linker_flows": "paid",
        "linker_income": "income",
        "price_index_level": "level",
    }

    @property
    def _inflation(self) -> Inflation:
        """The reader has refused a linker with none, so the stand-in serves only a fund that holds none."""
        return self.basis.dynamics.inflation or Inflation(break_even=0)

    @cached_property
    def _indexation(self) -> Indexation:
        expected, horizon = self._inflation.expected(self.last_year)[None], self.basis.settings.horizon
        return Indexation("inflation", self._inflation, np.ones(1), expected, horizon, self.last_year)

    @cached_property
    def _deviations(self) -> Floats:
        return np.sqrt(self._inflation.variance(self.last_year))

    @cached_property
    def _floored(self) -> Floats:
        """The nominal that is redeemed [line, year]. What falls on year 0 is certain, and left to the scale."""
        lines = self.lines
        is_last = np.arange(self.last_year + 1) == lines.maturity[:, None]
        nominals = at_year_ends(lines, is_last * lines.nominal[:, None])
        nominals[:, 0] = 0
        return nominals

    @cached_property
    def _floors(self) -> Records:
        lines, maturities = np.nonzero(self._floored)
        ratios = self.lines.terms["index_ratio"][lines]
        firsts, places = distinct_rows([maturities, ratios])
        floors = np.zeros(len(firsts), _FLOOR)
        floors["maturity"], floors["index_ratio"] = maturities[firsts], ratios[firsts]
        floors["nominal"] = np.bincount(places, self._floored[lines, maturities])
        return floors

    def scales(self, market_values: Floats) -> Floats:
        lines, growth, prices = self.lines, self._indexation.expected[0], self.basis.curve.prices[: self.last_year + 1]
        redemptions = np.outer(lines.terms["index_ratio"], growth)
        floors = (self._floored * prices * black_put(redemptions, 1, self._deviations)).sum(axis=1)
        return np.asarray((market_values - floors) / (self.known_flows @ (growth * prices)))

    def blocks(self) -> list[Block]:
        return [*super().blocks(), Block(self.name, PriceIndex), Block(self.name, Maturity, self.last_year + 1)]

    def opening_state(self) -> Arrays:
        return super().opening_state() | {"level": np.array(1.0)}

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelLinkers:
        ladder, lines, index, indexed = (
            memory.records(record, self.name) for record in (Rung, OpeningLines, PriceIndex, Maturity)
        )
        indexation = self._indexation.for_kernel(table)
        return KernelLinkers(
            self.position(memory), ladder, lines, index, indexed, indexation, self._floors, self._deviations
        )

    def book_income(self) -> float:
        """With the indexation of their book value."""
        indexed = (self.known_flows + self.book_values())[:, 1].sum()
        return super().book_income() + float((self._indexation.expected[0, 1] - 1) * indexed)

    def coming_income(self, state: States) -> Floats:
        worth = (state["flow"] + state["amortised_cost"]) * self._indexation.growth_from(0, state.year)
        return next_years(worth, state) + due_at_once(state["flow"], state) / state["curve"][:, 1] - state["book"]

    def opening_share(self, state: States) -> Floats:
        return state["share_held"] * state["level"]

    def value(self, state: States) -> Floats:
        growth = self._indexation.growth_from(0, state.year)
        floors = self._floors[self._floors["maturity"] > state.year]
        terms = floors["maturity"] - state.year
        redemptions = np.outer(state["level"], floors["index_ratio"] * growth[floors["maturity"]])
        puts = floors["nominal"] * state["curve"][:, terms] * black_put(redemptions, 1, self._deviations[terms])
        return np.asarray(price_of_later(state["flow"] * growth, state) + state["share_held"] * puts.sum(axis=1))
