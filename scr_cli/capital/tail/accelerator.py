"""The accelerator of Devineau and Loisel (2009), and its learned form."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scr_cli.capital.tail.search import Search
from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.numerics.arrays import Floats, Ints


class AcceleratorSettings(SearchSettings):
    batch: int | None = Field(default=None, ge=1)
    """Scenarios in each published batch. If left out, 4 times the tail for a norm, and the tail's size otherwise."""


@dataclass(frozen=True)
class Published:
    """Where a published rule stops on its own."""

    valuations: int
    tail: Ints

    def found(self, true_tail: Ints) -> bool:
        return set(self.tail) == set(true_tail)


def accelerate(search: Search, settings: AcceleratorSettings) -> Published:
    ranked, size = search.ranked(), search.tail_size
    batch = settings.batch or (size if search.ranking.is_value else 4 * size)
    if settings.criterion == "learned" and settings.stop == "sure":
        search.start_learning()
        search.make_sure()
        # The published rule is not run, so its count comes from fitted values where there are no others.
        fit = search.forecast().fit
        return published_batches(ranked, batch, size, lambda places: fit[places])
    if settings.criterion == "learned":
        ranked = search.learned_order()
    published = published_batches(ranked, batch, size, lambda places: search.value(places, "batch"))
    search.value(search.pilot(), "pilot")
    if settings.stop == "sure":
        search.make_sure()
    return published


def published_batches(ranked: Ints, batch: int, tail_size: int, value: Callable[[Ints], Floats]) -> Published:
    """Value batch after batch, and stop when a whole one leaves the N worst unchanged."""
    tail, tail_values, count = ranked[:0], np.zeros(0), 0
    while count < len(ranked):
        places = ranked[count : count + batch]
        count += len(places)
        values = np.concatenate([tail_values, value(places)])
        worst = np.argsort(values, kind="stable")[:tail_size]
        if worst.max() < len(tail):
            break
        tail, tail_values = np.concatenate([tail, places])[worst], values[worst]
    return Published(count, tail)
