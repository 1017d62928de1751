"""The plan on a small model, brought to the full one by their gap on shared paths."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.capital.orsa.need import Solvency
from scr_cli.capital.orsa.plan import Plan, Walker
from scr_cli.numerics.arrays import Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

YearBlock = tuple[int, Ints]
"""A year from 1, and the real-world paths that are valued in it."""


@dataclass(frozen=True)
class Plans:
    full: Plan
    small: Plan | None = None

    @property
    def carrier(self) -> Plan:
        """The one that nearly all the paths run on."""
        return self.small or self.full

    def valued(self, stream: Stream, sampling: Sampling, block: YearBlock) -> Solvency:
        """On the carrier, with no proxy."""
        return _valued(Walker(self.carrier, stream, sampling), block)

    def gaps(
        self, stream: Stream, sampling: Sampling, blocks: Sequence[YearBlock], executor: Executor
    ) -> list[Solvency]:
        """The full plan less the small one, for each block. There are none with no small one."""
        return executor.map("the small model's gap", partial(self._gap, stream, sampling), blocks) if self.small else []

    def mean_gap(self, stream: Stream, sampling: Sampling, ids: Ints, executor: Executor) -> Solvency | None:
        """In each year, over those real-world paths."""
        blocks = [(year, ids) for year in range(1, self.full.settings.years + 1)]
        if not (gaps := self.gaps(stream, sampling, blocks, executor)):
            return None
        return Solvency(*map(np.vstack, zip(*(vars(each).values() for each in gaps), strict=True))).mean()

    def paths(self, states: int, sampling: Sampling) -> int:
        """Inner paths that so many states take on one model."""
        return states * self.full.measure.valuations * sampling.paths

    def gap_paths(self, states: int, sampling: Sampling) -> int:
        return 2 * self.paths(states, sampling) if self.small else 0

    def _gap(self, stream: Stream, sampling: Sampling, block: YearBlock) -> Solvency:
        return _valued(Walker(self.full, stream, sampling), block).less(self.valued(stream, sampling, block))


def _valued(walker: Walker, block: YearBlock) -> Solvency:
    year = walker.valued_in(*block)
    return Solvency.by_year([walker.plan.measure.cover(block[0], year)], [year.deflator])
