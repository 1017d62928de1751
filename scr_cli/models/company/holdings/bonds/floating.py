"""Floating-rate bonds. Each coupon is set a year ahead, at the one-year rate plus the line's margin."""

from collections.abc import Mapping
from functools import cached_property
from typing import ClassVar, NamedTuple

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import NO_FLOOR, Assets
from scr_cli.models.columns import Number
from scr_cli.models.company.holdings.bonds.coupon_floors import (
    CouponFloors,
    FloorsHeld,
    FloorVolatility,
    KernelFloors,
    add_floors,
)
from scr_cli.models.company.holdings.bonds.flows import (
    expected_flows,
    first_year_incomes,
    floater_book_values,
    floater_discounts,
    floating_nominals,
)
from scr_cli.models.company.holdings.bonds.ladders import due_at_once, price_of_later
from scr_cli.models.company.holdings.bonds.opening_lines import OpeningBonds
from scr_cli.models.company.holdings.bonds.year import (
    OpeningLines,
    Rung,
    add_flow_of_year_0,
    follow_sales,
    price_ladder,
)
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, settle
from scr_cli.models.company.kernel.memory import LANES, Balance, Block, Memory, Records
from scr_cli.models.company.kernel.records import Scratch, Year
from scr_cli.models.company.part import Basis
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
    floors: KernelFloors


@jit
def move_floaters(bonds: KernelFloaters, clock: Clock, maturities: Records, scratch: Scratch, year: Year) -> None:
    ladder, date, value = bonds.ladder, clock.date, scratch.first
    if date >= len(ladder):
        return
    position, today = bonds.position[0], ladder[date]
    add_flow_of_year_0(ladder, date, year, today.flow)
    if date == 1:
        # Lines that reset within the first year earn its rate from then on.
        reset = bonds.resets[1]
        for i in range(LANES):
            today.flow[i] += reset.floating[i] * year.cash_rate[i]
            reset.floating[i] = 0
    if date + 1 < len(ladder):
        coming, reset, one_year = ladder[date + 1], bonds.resets[date + 1], maturities[1]
        for i in range(LANES):
            coming.flow[i] += reset.floating[i] * (1 / one_year.price[i] - 1)
            reset.floating[i] = 0
    price_ladder(ladder, date, clock.reach, maturities, value)
    for term in range(2, len(ladder) - date):
        reset, start, end = bonds.resets[date + term], maturities[term - 1], maturities[term]
        for i in range(LANES):
            value[i] += reset.floating[i] * (start.price[i] - end.price[i])
    add_floors(bonds.floors, ladder, clock, maturities, year, value)
    for i in range(LANES):
        settle(position, i, value[i], today.amortised_cost[i], today.flow[i])


@jit
def trade_floaters(bonds: KernelFloaters, clock: Clock, scratch: Scratch) -> None:
    date = clock.date
    if date >= len(bonds.ladder):
        return
    follow_sales(bonds.ladder, bonds.opening_lines, date, clock.reach, scratch)
    for later in range(date + 1, len(bonds.resets)):
        reset = bonds.resets[later]
        for i in range(LANES):
            reset.floating[i] *= scratch.bonds_kept[i]
    for later in range(date + 1, len(bonds.floors.held)):
        held = bonds.floors.held[later]
        for i in range(LANES):
            held.floor_weight[i] *= scratch.bonds_kept[i]


class Floaters(OpeningBonds):
    """The gains on their sales go to income, and not to the capitalisation reserve (article R343-14)."""

    name = "floaters"
    columns: ClassVar[Mapping[str, Number]] = {
        "margin": Number(-0.02, 0.15, "marge marge_faciale quoted_margin"),
        "coupon_floor": Number(
            -0.02,
            0.1,
            "floor_rate minimum_coupon taux_plancher coupon_plancher plancher_coupon coupon_minimum",
            default=NO_FLOOR,
        ),
    }
    accounts: ClassVar[Mapping[str, str]] = {"floater_flows": "paid", "floater_income": "income"}

    def __init__(self, lines: Assets, basis: Basis) -> None:
        super().__init__(lines, basis)
        self._floors = CouponFloors.of(lines, self.last_year, basis.curve, basis.dynamics)
        self._has_floors = len(self._floors.legs) > 0
        # As for derivatives, a floor's price along a path is not exact under every law of rates.
        self.has_control = not self._has_floors

    @cached_property
    def _discounts(self) -> Floats:
        return floater_discounts(self.lines, self.last_year, self.basis.curve, self._floors.payoffs)

    @cached_property
    def _expected_flows(self) -> Floats:
        return expected_flows(self.lines, self.last_year, self.basis.curve, None) + self._floors.payoffs

    @cached_property
    def _floor_legs(self) -> Records:
        return self._floors.legs_by_weight(self._discounts)

    def scales(self, market_values: Floats) -> Floats:
        """Today's are 1 wherever the discounts can fit today's values."""
        prices = (self._expected_flows * self._discounts) @ self.basis.curve.prices[: self.last_year + 1]
        return np.asarray(market_values / prices)

    def by_line(self) -> Arrays:
        ladders = {"flow": self.known_flows, "floating": floating_nominals(self.lines, self.last_year)}
        if self._has_floors:
            ladders["floor_weight"] = self._floors.weights
        return {field: amounts * self._discounts for field, amounts in ladders.items()}

    def tables(self, first_class: int) -> dict[str, Columns]:
        """The scale that is shown is the redemption's."""
        lines, table = self.lines, super().tables(first_class)["bonds"]
        at_maturity = self._discounts[np.arange(len(lines.id)), lines.maturity] ** (lines.years_left / lines.maturity)
        return {"bonds": table | {"scale": table["scale"] * at_maturity}}

    def book_values(self) -> Floats:
        return floater_book_values(self.lines, self.last_year)

    @cached_property
    def purchase_yields(self) -> Floats:
        """Of the first year."""
        incomes = first_year_incomes(self.lines, self._expected_flows, self.book_values(), self.basis.curve)
        return np.asarray(incomes / self.lines.book_value)

    def book_income(self) -> float:
        return float(self.purchase_yields @ self.lines.book_value)

    def coming_income(self, state: States) -> Floats:
        resetting = due_at_once(state["floating"][:, 1:], state)
        return super().coming_income(state) + resetting * (1 / state["curve"][:, 1] - 1)

    def blocks(self) -> list[Block]:
        years = self.last_year + 1
        held = Block(self.name, FloorsHeld, years if self._has_floors else 0)
        volatility = Block(self.name, FloorVolatility, None if self._has_floors else 0)
        return [*super().blocks(), Block(self.name, Reset, years), held, volatility]

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelFloaters:
        ladder, resets, lines, held, volatility = (
            memory.records(record, self.name) for record in (Rung, Reset, OpeningLines, FloorsHeld, FloorVolatility)
        )
        floors = KernelFloors(self._floor_legs, self._floors.deviations, held, volatility)
        return KernelFloaters(self.position(memory), ladder, resets, lines, floors)

    def value(self, state: States) -> Floats:
        """A year's floating interest is worth its nominal at the year's start, less the same at its end."""
        a_year_sooner = state["floating"][:, 1:]
        value = price_of_later(state["flow"] - state["floating"], state) + price_of_later(a_year_sooner, state)
        return value + self._floors.value(self._floor_legs, state) if self._has_floors else value
