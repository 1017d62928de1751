"""Scenarios valued twice on independent Sobol sets, so that each value comes with a measure of its noise."""

from dataclasses import dataclass

import numpy as np

from scr_cli.capital.inner import Simulation
from scr_cli.capital.lsmc.sampling import Sampler, Shifter
from scr_cli.models.protocol import Model
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import PATHS_PER_BLOCK

_SMALLEST_SET = 4
_FOLDS = 8


@dataclass(frozen=True)
class Share:
    """A part of the budget, as scenarios × 2 sets × paths."""

    scenarios: int
    set_size: int

    @classmethod
    def of(cls, paths: float, fewest_scenarios: int, largest_set: float = PATHS_PER_BLOCK) -> "Share":
        """Sobol sets work best large and at a power of 2."""
        largest = int(np.clip(min(paths // (2 * fewest_scenarios), largest_set), _SMALLEST_SET, PATHS_PER_BLOCK))
        size = 1 << (largest.bit_length() - 1)
        return cls(int(paths // (2 * size)), size)

    @property
    def paths(self) -> int:
        return 2 * self.scenarios * self.set_size


@dataclass(frozen=True)
class Paired:
    factors: Floats
    sets: Floats
    """Own funds as [scenario, set]."""
    controls: Floats
    """[control, scenario, set]"""

    @property
    def own_funds(self) -> Floats:
        return np.asarray(self.sets.mean(axis=1))

    @property
    def variances(self) -> Floats:
        """Of each scenario's own funds. Each is rough, and their mean is unbiased."""
        return np.asarray(np.diff(self.sets)[:, 0] ** 2 / 4)

    def take(self, places: Ints) -> "Paired":
        return Paired(self.factors[places], self.sets[places], self.controls[:, places])

    def joined(self, other: "Paired") -> "Paired":
        controls = np.concatenate([self.controls, other.controls], axis=1)
        return Paired(np.concatenate([self.factors, other.factors]), np.concatenate([self.sets, other.sets]), controls)

    def control_slopes(self) -> Floats:
        """From the gaps between the two sets, so that they suit the noise that Sobol points leave."""
        gaps = np.diff(self.controls)[..., 0]
        return np.asarray(np.linalg.lstsq(gaps.T, np.diff(self.sets)[:, 0], rcond=1e-8)[0], float)

    def controlled(self, slopes: Floats) -> "Paired":
        return Paired(self.factors, self.sets - np.tensordot(slopes, self.controls, 1), self.controls)

    def controlled_after(self, pilot: "Paired") -> "Paired":
        """With the pilot's slopes, until its own scenarios are more, and so give better ones.

        Each fold then takes its slopes from the others. Its own would bias its values, and hide some of their noise.
        """
        count = len(self.sets)
        if count * (_FOLDS - 1) // _FOLDS <= len(pilot.sets):
            return self.controlled(pilot.control_slopes())
        sets, folds = np.empty_like(self.sets), np.arange(count) % _FOLDS
        for fold in range(_FOLDS):
            own, others = np.flatnonzero(folds == fold), np.flatnonzero(folds != fold)
            sets[own] = self.take(own).controlled(self.take(others).control_slopes()).sets
        return Paired(self.factors, sets, self.controls)


def value_twice(
    simulation: Simulation,
    factors: Floats,
    set_size: int,
    label: str,
    instant: bool = False,
    gap_to: Model | None = None,
) -> Paired:
    """The view hardly matters once control variates are applied, as they hold the gap between the two."""
    mover = Shifter(simulation.model, instant)
    sampler = Sampler(mover, Sampling("sobol", set_size, 1), simulation.stream, gap_to=gap_to)
    valued = sampler.value(np.repeat(factors, 2, axis=0), simulation.executor, label)
    return Paired(factors, valued.means["own_funds"].reshape(-1, 2), valued.controls.reshape(-1, len(factors), 2))
