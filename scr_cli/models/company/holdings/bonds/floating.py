"""Floating-rate bonds. Each coupon is set a year ahead, at the one-year rate plus the line's margin."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.columns import Number
from scr_cli.models.company.holdings.bonds.flows import floater_discounts, floating_years
from scr_cli.models.company.holdings.bonds.ladders import price_of_later
from scr_cli.models.company.holdings.bonds.opening_lines import OpeningBonds
from scr_cli.models.company.holdings.bonds.year import OpeningLines, Rung, follow_sales, price_ladder
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import settle
from scr_cli.models.company.kernel.memory import LANES, Balance, Block, Memory, Records
from scr_cli.models.company.kernel.records import Scratch
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats


class Reset:
    floating: Balance
    """The nominal on which this calendar year pays the one-year rate. It is 0 once that rate is set."""


class KernelFloaters(NamedTuple):
    position: Records
    ladder: Records
    """The flows that are known [calendar year]."""
    resets: Records
    opening_lines: Records


@jit
def move_floaters(bonds: KernelFloaters, date: int, reach: int, maturities: Records, scratch: Scratch) -> None:
    ladder, value = bonds.ladder, scratch.first
    if date >= len(ladder):
        return
    if date + 1 < len(ladder):
        coming, reset, one_year = ladder[date + 1], bonds.resets[date + 1], maturities[1]
        for i in range(LANES):
            coming.flow[i] += reset.floating[i] * (1 / one_year.price[i] - 1)
            reset.floating[i] = 0
    price_ladder(ladder, date, reach, maturities, value)
    for term in range(2, len(ladder) - date):
        reset, start, end = bonds.resets[date + term], maturities[term - 1], maturities[term]
        for i in range(LANES):
            value[i] += reset.floating[i] * (start.price[i] - end.price[i])
    position, today = bonds.position[0], ladder[date]
    for i in range(LANES):
        settle(position, i, value[i], today.amortised_cost[i], today.flow[i])


@jit
def trade_floaters(bonds: KernelFloaters, date: int, reach: int, scratch: Scratch) -> None:
    if date >= len(bonds.ladder):
        return
    follow_sales(bonds.ladder, bonds.opening_lines, date, reach, scratch)
    for later in range(date + 1, len(bonds.resets)):
        reset = bonds.resets[later]
        for i in range(LANES):
            reset.floating[i] *= scratch.bonds_kept[i]


class Floaters(OpeningBonds):
    """The gains on their sales go to income, and not to the capitalisation reserve (article R343-14)."""

    name = "floaters"
    columns: ClassVar[Mapping[str, Number]] = {"margin": Number(-0.02, 0.15, "marge marge_faciale quoted_margin")}
    accounts: ClassVar[Mapping[str, str]] = {"floater_flows": "paid", "floater_income": "income"}

    @cached_property
    def _discounts(self) -> Floats:
        return floater_discounts(self.lines, self.last_year, self.basis.curve)

    def scales(self, market_values: Floats) -> Floats:
        """Today's are 1, as the discounts already fit today's values."""
        return np.asarray(market_values / self.lines.market_value)

    def by_line(self) -> Arrays:
        floating = floating_years(self.lines, self.last_year) * self.lines.nominal[:, None]
        return {"flow": self.known_flows * self._discounts, "floating": floating * self._discounts}

    def tables(self, first_class: int) -> dict[str, Columns]:
        """The scale that is shown is the redemption's."""
        at_maturity = self._discounts[np.arange(len(self.lines.id)), self.lines.maturity]
        return {"bonds": super().tables(first_class)["bonds"] | {"scale": at_maturity}}

    def book_values(self) -> Floats:
        """The gap to par is written off in equal parts."""
        lines = self.lines
        part_left = 1 - np.arange(self.last_year + 1) / lines.maturity[:, None]
        book = lines.nominal[:, None] + (lines.book_value - lines.nominal)[:, None] * part_left
        return np.where(part_left > 0, book, 0.0)

    @cached_property
    def purchase_yields(self) -> Floats:
        """Of the first year."""
        return np.asarray((self.known_flows[:, 1] + self.book_values()[:, 1]) / self.lines.book_value - 1)

    def blocks(self) -> list[Block]:
        return [*super().blocks(), Block(self.name, Reset, self.last_year + 1)]

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelFloaters:
        own = (memory.records(record, self.name) for record in (Rung, Reset, OpeningLines))
        return KernelFloaters(self.position(memory), *own)

    def value(self, state: States) -> Floats:
        """A year's floating interest is worth its nominal at the year's start, less the same at its end."""
        a_year_sooner = state["floating"][:, 1:]
        return price_of_later(state["flow"] - state["floating"], state) + price_of_later(a_year_sooner, state)
