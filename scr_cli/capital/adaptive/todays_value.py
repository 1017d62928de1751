"""Today's own funds, on Sobol sets to which more can be added."""

import numpy as np

from scr_cli.capital.adaptive.paired import Paired, Share, value_twice
from scr_cli.capital.inner import Simulation
from scr_cli.numerics.estimates import Estimate


class TodaysValue:
    def __init__(self, simulation: Simulation, pilot: Share, first: Share) -> None:
        """The pilot gives the control variates' first slopes, and its own values are not used."""
        self._simulation, self._pilot_paths, self._set_size = simulation, pilot.paths, first.set_size
        self._pilot = self._valued(pilot, "today's pilot")
        self._pairs = self._pilot.take(np.arange(0))
        self.add(first.paths)

    def add(self, paths: float) -> None:
        """At most so many."""
        share = Share(int(paths // (2 * self._set_size)), self._set_size)
        if share.scenarios:
            self._pairs = self._pairs.joined(self._valued(share, f"today's paths from set {self._pairs.sets.size}"))

    @property
    def paths_averaged(self) -> int:
        return self._pairs.sets.size * self._set_size

    @property
    def paths(self) -> int:
        return self._pilot_paths + self.paths_averaged

    @property
    def own_funds(self) -> Estimate:
        return Estimate.of_sets(self._pairs.controlled_after(self._pilot).sets.ravel(), self.paths_averaged)

    def _valued(self, share: Share, name: str) -> Paired:
        no_move = np.zeros((share.scenarios, len(self._simulation.model.factors)))
        return value_twice(self._simulation.sub(name), no_move, share.set_size, name, instant=True)
