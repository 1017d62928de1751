"""Full valuations on demand, and the SCR that a search's results give."""

from dataclasses import dataclass, field

import numpy as np

from scr_cli.capital.inner import InnerMeans, Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.tail.search import Search
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.executor import Executor


@dataclass
class ModelOracle:
    """Gives each scenario the very value that nested would."""

    valuer: Valuer
    outer: Outer
    executor: Executor
    _parts: list[tuple[Ints, InnerMeans]] = field(default_factory=list)

    def __call__(self, places: Ints) -> Floats:
        self._parts.append((places, self.valuer.value(self.outer.take(places), self.executor, "outer scenarios")))
        return self._parts[-1][1].own_funds

    def valuations(self, search: Search) -> InnerMeans:
        """For every outer scenario. One that was not valued has its fitted value, and the tail's mean noise."""
        places = np.concatenate([places for places, _ in self._parts])
        known, own_funds = InnerMeans.joined([part for _, part in self._parts]), search.completed()
        in_tail = np.isin(places, search.tail)
        noise = (known.batch_totals - np.outer(known.own_funds, known.batch_weights))[in_tail].mean(axis=0)

        def filled(values: Floats, others: Floats) -> Floats:
            others[places] = values
            return others

        return InnerMeans(
            own_funds,
            None if known.se is None else filled(known.se, np.zeros(len(own_funds))),
            filled(known.path_sd, np.zeros(len(own_funds))),
            filled(known.batch_totals, np.outer(own_funds, known.batch_weights) + noise),
            known.batch_weights,
            known.widening,
        )
