"""Monte Carlo means with their standard errors."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints

_SKEW_ALLOWANCE = 3


def student_bound(degrees: float, confidence: float = 0.95) -> float:
    """How many standard errors a two-sided interval spans, when the error has that many degrees of freedom."""
    return float(special.stdtrit(degrees, (1 + confidence) / 2))


def skew_allowance(units: int, paths: int) -> float:
    """By how much Student's interval is widened, where the units are Sobol sets and not single paths or pairs.

    A set's error comes mostly from its most extreme path, so it stays skewed however many paths the set has.
    docs/validation.md gives the measurements behind the constant.
    """
    return 1 + _SKEW_ALLOWANCE / units if paths > 2 * units else 1.0


@dataclass(frozen=True)
class Estimate:
    """A simulated figure."""

    value: float
    se: float
    degrees: float
    """Degrees of freedom of the standard error."""
    widening: float = 1.0
    """Of Student's interval."""

    @classmethod
    def between_units(cls, value: float, se: float, units: int, paths: int) -> "Estimate":
        """With an error that was measured between so many independent units, of so many paths in all."""
        return cls(value, se, units - 1, skew_allowance(units, paths))

    @classmethod
    def of_sets(cls, means: Floats, paths: int) -> "Estimate":
        """The mean of independent Sobol sets of one size, from each set's own mean [set] and their paths in all."""
        error = float(means.std(ddof=1)) / math.sqrt(len(means))
        return cls.between_units(float(means.mean()), error, len(means), paths)

    def plus(self, other: "Estimate", times: float = 1.0) -> "Estimate":
        """With a multiple of an independent one added. The degrees of freedom stay its own."""
        return replace(self, value=self.value + times * other.value, se=math.hypot(self.se, times * other.se))

    def half_width(self, confidence: float = 0.95) -> float:
        return self.widening * student_bound(self.degrees, confidence) * self.se

    @property
    def interval(self) -> list[float]:
        return [self.value - self.half_width(), self.value + self.half_width()]


@dataclass(frozen=True)
class Sample:
    """How a set of paths is averaged.

    Paths within a unit (an antithetic pair, a Sobol scramble) depend on each other and units do not,
    so errors are measured between units. Values have the path as their last axis.
    """

    weights: Floats
    """[path], summing to 1."""
    units: Ints
    """[path], counting up from 0 in runs."""

    @classmethod
    def equally_weighted(cls, units: Ints) -> "Sample":
        return cls(np.full(len(units), 1 / len(units)), units)

    def __len__(self) -> int:
        return len(self.weights)

    @property
    def unit_count(self) -> int:
        return int(self.units[-1]) + 1

    def first(self, count: int) -> tuple[Ints, "Sample"]:
        """The places of so many paths, and how those alone are averaged.

        They are taken two at a time from each unit in turn, which keeps antithetic pairs whole and Sobol sets even.
        """
        place = np.arange(len(self)) - np.searchsorted(self.units, self.units)
        chosen = np.sort(np.lexsort((self.units, place // 2))[:count])
        weights = self.weights[chosen]
        return chosen, Sample(weights / weights.sum(), np.unique(self.units[chosen], return_inverse=True)[1])

    @cached_property
    def unit_weights(self) -> Floats:
        return self.unit_totals(np.ones(len(self)))

    def unit_totals(self, values: Floats) -> Floats:
        """Σ weight × value within each unit: [..., unit]."""
        starts = np.flatnonzero(np.diff(self.units, prepend=-1))
        return np.add.reduceat(values * self.weights, starts, axis=-1)

    def mean(self, values: Floats) -> Floats:
        return np.asarray((values * self.weights).sum(axis=-1))

    def standard_error(self, values: Floats) -> Floats:
        """Needs two units or more."""
        return error_between_units(self.unit_totals(values), self.unit_weights)

    def estimate(self, values: Floats) -> Estimate:
        return Estimate.between_units(
            float(self.mean(values)), float(self.standard_error(values)), self.unit_count, len(self)
        )


def error_between_units(totals: Floats, weights: Floats) -> Floats:
    """Standard error of Σ totals, from each independent unit's weighted total [..., unit] and its weight."""
    count = len(weights)
    deviations = totals - weights * totals.sum(axis=-1, keepdims=True)
    return np.asarray(np.sqrt(count / (count - 1) * (deviations**2).sum(axis=-1)))
