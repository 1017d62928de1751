"""Ladders whose flows follow a driver: the price index, or the survival of a rating's issuers.

Each ladder has an index of its own, whose logarithm grows by what today's prices expect, plus a power of the driver's
surprise and a drift (market/drivers/driver.py).
"""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from scr_cli.market.drivers.driver import Driver
from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.kernel.arithmetic import exponential
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, read_row, read_year
from scr_cli.models.company.kernel.memory import LANES, Records, dense, number_records
from scr_cli.numerics.arrays import Floats

# For a term of n years, what the surprises add to the index's expected growth. For a term of 0, the year's drift, and
# the power of the year's surprise.
_NEWS = number_records("intercept", "slope")


class KernelIndexation(NamedTuple):
    expected: Floats
    """Each index [ladder, calendar year]."""
    surprises: Floats
    """[year, path]. It is empty where the table has none."""
    news: Records
    """_NEWS [ladder, year of the table, term]"""


@jit
def read_growth(indexation: KernelIndexation, ladder: int, clock: Clock, growth: Floats) -> None:
    """The year's rise [lane] of the logarithm of that ladder's index."""
    expected = math.log(indexation.expected[ladder, clock.date] / indexation.expected[ladder, clock.date - 1])
    if len(indexation.surprises):
        news, surprise = indexation.news[ladder, clock.step, 0], growth
        read_year(indexation.surprises, clock.step, clock.paths, surprise)
        for i in range(LANES):
            growth[i] = expected + (news.intercept + news.slope * surprise[i])
    else:
        for i in range(LANES):
            growth[i] = expected


@jit
def read_indexed_prices(
    indexation: KernelIndexation, ladder: int, clock: Clock, years: int, maturities: Records, indexed: Records
) -> None:
    """Into the `indexed` maturities: the price of 1 that follows that ladder's index, for up to so many years."""
    expected, is_random = indexation.expected[ladder, clock.date :], len(indexation.surprises) > 0
    # No bond has a term of 0, so its row is free.
    surprise = indexed[0].price
    if is_random:
        read_row(indexation.surprises[clock.step], clock.paths, surprise)
    for term in range(1, years + 1):
        plain, own = maturities[term], indexed[term]
        growth = expected[term] / expected[0]
        if is_random:
            news = indexation.news[ladder, clock.step, term]
            intercept, slope = news.intercept, news.slope
            for i in range(LANES):
                own.price[i] = growth * plain.price[i] * exponential(intercept + slope * surprise[i])
        else:
            for i in range(LANES):
                own.price[i] = growth * plain.price[i]


@dataclass(frozen=True)
class Indexation:
    driver: str
    """Its name in a scenario table."""
    law: Driver | None
    powers: Floats
    """Of the driver's surprise [ladder]."""
    expected: Floats
    """Each index [ladder, calendar year]."""
    horizon: int
    terms: int
    """The most years that any of its bonds has to run."""

    def growth_from(self, ladder: int, year: int) -> Floats:
        """What that year expects of the index by each calendar year, if it has just had no surprise."""
        return np.asarray(self.expected[ladder] / self.expected[ladder, min(year, self.expected.shape[1] - 1)])

    def for_kernel(self, table: ScenarioTable) -> KernelIndexation:
        if self.driver not in table.drivers:
            return KernelIndexation(self.expected, np.zeros((0, 0)), np.zeros((0, 0, 0), _NEWS))
        return KernelIndexation(self.expected, dense(table.drivers[self.driver].surprises), self._news)

    @cached_property
    def _news(self) -> Records:
        news = np.zeros((len(self.powers), self.horizon + 1, self.terms + 1), _NEWS)
        for own, power in zip(news, self.powers.tolist(), strict=True):
            assert self.law
            outlook = self.law.outlook(power, self.horizon, self.terms)
            own["intercept"], own["slope"] = outlook.intercept, outlook.slope
            own["intercept"][:, 0], own["slope"][:, 0] = outlook.drift, power
        return news
