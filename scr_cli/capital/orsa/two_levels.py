"""The plan on a small model, brought to the full one by their gap on shared paths."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.capital.orsa.need import Solvency
from scr_cli.capital.orsa.plan import Plan, Walker
from scr_cli.numerics.arrays import Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

_GAP_SAMPLING = Sampling("sobol", 8, 1)
# Where the gaps of many paths are averaged.
_FEW_FOR_GAP = Sampling("antithetic", 2)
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

    def mean_gap(self, stream: Stream, ids: Ints, executor: Executor) -> Solvency | None:
        """The full plan less the small one, over those real-world paths. None with no small one."""
        if self.small is None:
            return None
        blocks = [(year, ids) for year in range(1, self.full.settings.years + 1)]
        gaps = executor.map("the small model's gap", partial(self._gap, stream, _GAP_SAMPLING), blocks)
        return Solvency(*map(np.vstack, zip(*(vars(each).values() for each in gaps), strict=True))).mean()

    def in_full(self, stream: Stream, sampling: Sampling, block: YearBlock) -> Solvency:
        """With no proxy, and with each path's own gap."""
        gap = self._gap(stream, _FEW_FOR_GAP, block) if self.small else None
        return _valued(Walker(self.carrier, stream, sampling), block).plus(gap)

    def paths_in_full(self, states: int, sampling: Sampling) -> int:
        """Inner paths that this takes on so many states."""
        return states * self.full.measure.valuations * sampling.paths + self.gap_paths(states, _FEW_FOR_GAP)

    def gap_paths(self, states: int, sampling: Sampling = _GAP_SAMPLING) -> int:
        """Inner paths that the gap takes on so many states."""
        return 2 * states * self.full.measure.valuations * sampling.paths if self.small else 0

    def _gap(self, stream: Stream, sampling: Sampling, block: YearBlock) -> Solvency:
        full, small = (_valued(Walker(plan, stream, sampling), block) for plan in (self.full, self.carrier))
        return full.less(small)


def _valued(walker: Walker, block: YearBlock) -> Solvency:
    year = walker.valued_in(*block)
    return Solvency.by_year([walker.plan.measure.cover(block[0], year)], [year.deflator])
