"""Today's own funds, on Sobol sets to which more can be added."""

import numpy as np

from scr_cli.capital.adaptive.paired import Paired, Share, value_twice
from scr_cli.capital.inner import Simulation
from scr_cli.numerics.estimates import Estimate


class TodaysValue:
    def __init__(self, simulation: Simulation, pilot: Share, first: Share) -> None:
        """The pilot gives the control variates' slopes, and its own values are not used."""
        self._simulation = simulation
        self._slopes = self._valued(pilot, "today's pilot").control_slopes()
        self._pilot_paths, self._set_size, self._sets = pilot.paths, first.set_size, np.zeros(0)
        self.add(first.paths)

    def add(self, paths: float) -> None:
        """At most so many."""
        share = Share(int(paths // (2 * self._set_size)), self._set_size)
        if share.scenarios:
            valued = self._valued(share, f"today's paths from set {len(self._sets)}")
            self._sets = np.append(self._sets, valued.controlled(self._slopes).sets)

    @property
    def paths_averaged(self) -> int:
        return len(self._sets) * self._set_size

    @property
    def paths(self) -> int:
        return self._pilot_paths + self.paths_averaged

    @property
    def own_funds(self) -> Estimate:
        return Estimate.of_sets(self._sets, self.paths_averaged)

    def _valued(self, share: Share, name: str) -> Paired:
        no_move = np.zeros((share.scenarios, len(self._simulation.model.factors)))
        return value_twice(self._simulation.sub(name), no_move, share.set_size, name, instant=True)
