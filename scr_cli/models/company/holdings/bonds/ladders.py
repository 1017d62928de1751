"""Bond lines to ladders. Sales are pro rata, so only the totals by year matter."""

from dataclasses import dataclass
from typing import Self

import numpy as np

from scr_cli.market.factors.spreads import SpreadMove
from scr_cli.models.protocol import States
from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Floats, mix


@dataclass(frozen=True)
class Ladder:
    """Amounts by year from 0, added up over the lines that take the spread factor alike."""

    amounts: Floats
    """[spread group, year]"""
    spread_multiples: Floats
    """How strongly each group takes that factor."""

    @classmethod
    def of(cls, bonds: Assets, by_line: Floats, spread: SpreadMove) -> Self:
        multiples, groups = np.unique(spread_multiples(bonds, spread), return_inverse=True)
        amounts = np.zeros((len(multiples), by_line.shape[1]))
        np.add.at(amounts, groups, by_line)
        return cls(amounts, multiples)

    def total(self) -> Floats:
        return np.asarray(self.amounts.sum(axis=0))

    def after(self, widening: Floats) -> Floats:
        """Total amounts [state, year], given for each the spread moves × the years that it had left to run."""
        discounts = np.exp(-self.spread_multiples[:, None, None] * widening)
        return np.asarray(mix(np.ones((1, len(self.amounts))), self.amounts[:, None, :] * discounts)[0])


def spread_multiples(bonds: Assets, spread: SpreadMove) -> Floats:
    exposure = np.where(bonds.of_kind("government_bond"), spread.government, 1.0)
    return np.asarray(exposure * np.take(spread.by_rating, bonds.rating))


def years_to_run(length: int, year: int) -> Floats:
    """For each calendar year of a ladder, from that one."""
    return np.asarray(np.maximum(np.arange(float(length)) - year, 0))


def price_of_later(flows: Floats, state: States) -> Floats:
    """What those of the flows [state, calendar year] that are still to come are worth [state], on the state's curve."""
    later_flows = flows[:, state.year + 1 :]
    prices = state["curve"][:, 1 : later_flows.shape[1] + 1]
    return np.asarray((later_flows * prices).sum(axis=1))


def next_years(ladder: Floats, state: States) -> Floats:
    """The amount [state] of the year that opens. It is 0 past the ladder's end."""
    return np.asarray(ladder[:, state.year + 1 : state.year + 2].sum(axis=1))
