"""What the full model's own funds are above the small model's, measured on paths that the two share."""

import math
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.adaptive.paired import value_twice
from scr_cli.capital.lsmc.sampling import Mover
from scr_cli.models.protocol import Model
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

_SET_SIZE = 16
PATHS_PER_SCENARIO = 2 * 2 * _SET_SIZE
"""Two sets on each of the two models."""


@dataclass(frozen=True)
class Gaps:
    sets: Floats
    """[scenario, set]"""

    @classmethod
    def measure(
        cls, models: tuple[Model, Model], factors: Floats, instant: bool, stream: Stream, executor: Executor
    ) -> "Gaps":
        """`models` are the full one and the small one. One stream gives both the same paths."""
        full, small = (
            value_twice(Mover(each, instant), factors, _SET_SIZE, stream, executor, "the small model's gap").sets
            for each in models
        )
        return cls(full - small)

    def joined(self, other: "Gaps | None") -> "Gaps":
        return self if other is None else Gaps(np.concatenate([other.sets, self.sets]))

    @property
    def mean(self) -> Estimate:
        return Estimate.of_sets(self.sets.mean(axis=1), self.sets.size * _SET_SIZE)

    @property
    def scatter(self) -> float:
        """How far the gap differs from one scenario to another, net of inner noise."""
        return math.sqrt(max(float(np.cov(self.sets.T)[0, 1]), 0))
