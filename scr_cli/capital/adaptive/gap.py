"""What the full model's own funds are above the small model's, measured on paths that the two share."""

import math

import numpy as np

from scr_cli.capital.adaptive.paired import value_twice
from scr_cli.capital.inner import Simulation
from scr_cli.models.protocol import Model
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate

_SET_SIZE = 16
PATHS_PER_SCENARIO = 2 * 2 * _SET_SIZE
"""Two sets on each of the two models."""


class Gap:
    """At one place: today, at the quantile or in the deep tail. It is nil until it is measured."""

    def __init__(self, full: Model, small: Simulation, place: str) -> None:
        self._full, self._small, self._place = full, small, place
        self._sets = np.zeros((0, 2))
        """[scenario, set]"""

    def add(self, factors: Floats) -> None:
        """Measures it in more scenarios."""
        name, instant = f"gaps of {self._place} from {len(self._sets)}", self._place == "today"
        small = self._small.sub(name)
        gaps = value_twice(small, factors, _SET_SIZE, "the small model's gap", instant, gap_to=self._full)
        self._sets = np.concatenate([self._sets, gaps.sets])

    @property
    def paths(self) -> int:
        return len(self._sets) * PATHS_PER_SCENARIO

    @property
    def mean(self) -> Estimate:
        if not self.paths:
            return Estimate(0.0, 0.0, math.inf)
        return Estimate.of_sets(self._sets.mean(axis=1), self._sets.size * _SET_SIZE)

    @property
    def scatter(self) -> float:
        """How far the gap differs from one scenario to another, net of inner noise."""
        return math.sqrt(max(float(np.cov(self._sets.T)[0, 1]), 0)) if self.paths else 0.0
