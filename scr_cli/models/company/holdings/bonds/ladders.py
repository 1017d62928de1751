"""Bond lines to ladders. Sales are pro rata, so only the totals by year matter."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.models.assets import INFLATION, Assets
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats, mix


@dataclass(frozen=True)
class Ladder:
    """Amounts by year from 0, added up over the lines that take the moves of their yields alike.

    A *source* of such moves is the factor `spread`, or `government_spread` or `inflation` if it is on.
    """

    amounts: Floats
    """[group, year]"""
    multiples: Floats
    """How strongly each group takes each source [group, source]."""

    @classmethod
    def of(cls, bonds: Assets, by_line: Floats, law: RealWorld) -> Self:
        by_source = law.yield_multiples(bonds.of_kind("government_bond"), bonds.rating, bonds.coupon_type == INFLATION)
        multiples, groups = np.unique(np.column_stack(list(by_source.values())), axis=0, return_inverse=True)
        amounts = np.zeros((len(multiples), by_line.shape[1]))
        np.add.at(amounts, groups.ravel(), by_line)
        return cls(amounts, multiples)

    def total(self) -> Floats:
        return np.asarray(self.amounts.sum(axis=0))

    def after(self, widening: Floats) -> Floats:
        """Total amounts [state, year], given each source's moves × the years then left to run [state, source, year]."""
        discounts = np.exp(mix(-self.multiples, widening.transpose(1, 0, 2)))
        return np.asarray(mix(np.ones((1, len(self.amounts))), self.amounts[:, None, :] * discounts)[0])


def widening_by(moves: Moves, law: RealWorld, years_left: Floats) -> Floats:
    """[state, source, year], as `Ladder.after` takes it."""
    return np.column_stack(list(law.yield_moves(moves).values()))[:, :, None] * years_left


def years_to_run(length: int, year: int) -> Floats:
    """For each calendar year of a ladder, from that one."""
    return np.asarray(np.maximum(np.arange(float(length)) - year, 0))


def price_of_later(flows: Floats, state: States) -> Floats:
    """What those of the flows [state, calendar year] that are still to come are worth [state], on the state's curve."""
    later_flows = flows[:, state.year + 1 :]
    prices = state["curve"][:, 1 : later_flows.shape[1] + 1]
    return np.asarray((later_flows * prices).sum(axis=1) + due_at_once(flows, state))


def due_at_once(flows: Floats, state: States) -> Floats:
    """The flow [state] of year 0. It is held, at the short rate, until the first year ends."""
    return np.zeros(len(flows)) if state.year else flows[:, 0]


def next_years(ladder: Floats, state: States) -> Floats:
    """The amount [state] of the year that opens. It is 0 past the ladder's end."""
    return np.asarray(ladder[:, state.year + 1 : state.year + 2].sum(axis=1))
