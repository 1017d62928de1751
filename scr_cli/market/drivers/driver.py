"""What inflation and credit have in common.

Each is an *index*: the price index, or the share of borrowers that survive. Today's prices give its expected level.
Each year its logarithm grows by a *surprise* beyond that, and the last surprise tells all that is known of later ones.
So a table needs one number for each year and path, and a supplied table only the index.
"""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import ClassVar, Self

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.settings import Settings


@dataclass(frozen=True)
class Outlook:
    """Of M(t) = exp(Σ (power × surprise + drift)), which has mean 1 and is what a holding earns beyond the expected.

    E[M(t + n) | year t] = M(t) × exp(intercept[t, n] + slope[n] × surprise(t)).
    """

    drift: Floats
    """[year], from 0."""
    intercept: Floats
    slope: Floats


class Driver(Settings):
    column: ClassVar[str]
    """The index's name in a scenario table."""
    bond: ClassVar[str]
    """That of the martingale test of a bond that pays the index."""
    volatility: float

    @abstractmethod
    def expected(self, years: int) -> Floats:
        """The index's mean level [year], from 1 today."""

    @abstractmethod
    def surprises(self, draws: Floats) -> Floats:
        """[year, path] from 0 in year 0, for standard normal draws [year − 1, path]."""

    @abstractmethod
    def log_moments(self, power: float, years: int, terms: int) -> tuple[Floats, Floats]:
        """a [t, n] and b [n], from 0: E[exp(power × the next n surprises) | year t] = exp(a + b × surprise(t))."""

    def outlook(self, power: float, years: int, terms: int) -> Outlook:
        intercept, slope = self.log_moments(power, years, years + terms)
        from_today = intercept[0]
        ends = np.add.outer(np.arange(years + 1), np.arange(terms + 1))
        later_drifts = from_today[: years + 1, None] - from_today[ends]
        drift = -np.diff(from_today[: years + 1], prepend=0)
        return Outlook(drift, intercept[:, : terms + 1] + later_drifts, slope[: terms + 1])


@dataclass(frozen=True)
class DriverPaths:
    """One driver in a scenario table."""

    law: Driver
    surprises: Floats
    """[year, path]"""

    @classmethod
    def from_levels(cls, law: Driver, levels: Floats) -> Self:
        """From the index [year, path], which is 1 in year 0."""
        years = len(levels) - 1
        growth = np.diff(np.log(levels / law.expected(years)[:, None]), axis=0, prepend=0)
        return cls(law, growth - law.outlook(1, years, 0).drift[:, None])

    def take(self, paths: Ints) -> "DriverPaths":
        return DriverPaths(self.law, np.take(self.surprises, paths, axis=-1))

    def levels(self) -> Floats:
        """The index [year, path]."""
        return self.law.expected(len(self.surprises) - 1)[:, None] * self.relative_levels

    @cached_property
    def relative_levels(self) -> Floats:
        """The index over its expected level."""
        from scr_cli.numerics.loops import running_totals  # slow to import

        drift = self.law.outlook(1, len(self.surprises) - 1, 0).drift
        logs = running_totals(self.surprises + drift[:, None])[1:]
        return np.exp(logs, out=logs)

    def levels_ahead(self, term: int) -> Floats:
        """What each year expects the index to be so many years later [year, path]."""
        years = len(self.surprises) - 1
        outlook = self.law.outlook(1, years, term)
        news = np.exp(outlook.intercept[:, term, None] + outlook.slope[term] * self.surprises)
        return np.asarray(self.law.expected(years + term)[term:, None] * self.relative_levels * news)
