"""Simulated annealing on the criterion's ranks (Belin, Gerboud and Vedani, 2015)."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scr_cli.capital.tail.accelerator import Published
from scr_cli.capital.tail.search import Search
from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.numerics.arrays import Ints
from scr_cli.numerics.streams import Stream

# The paper's choices. It has none for the last two criteria, which take that of the forward NPV.
_PUBLISHED_P = {"standard_norm": 0.02, "sensitivity_norm": 0.05, "asymmetric_norm": 0.10, "forward_npv": 0.70}


class AnnealingSettings(SearchSettings):
    p: float | None = Field(default=None, gt=0, le=1)
    """A move spans 1 / p ranks on average. If left out, the published value for the criterion."""
    cooling: float = Field(default=0.99, gt=0, lt=1)
    """Multiplies the temperature after each move."""
    moves: int = Field(default=2_000, ge=1, le=1_000_000)
    """In each minimisation."""
    temperature: float | None = Field(default=None, gt=0)
    """At the start, as an amount. If left out, the standard deviation of own funds over the pilot."""
    repeats: int = Field(default=1, ge=1, le=10_000)
    """Independent runs, for the mean and range of their valuations. They share the values found."""

    @property
    def jump_probability(self) -> float:
        return self.p or _PUBLISHED_P.get(self.criterion, _PUBLISHED_P["forward_npv"])


@dataclass(frozen=True)
class Annealed(Published):
    first_visits: Ints
    """For each scenario that the run needed, the move at which it first did."""


def anneal(search: Search, settings: AnnealingSettings, stream: Stream) -> list[Annealed]:
    ranked = search.learned_order() if settings.criterion == "learned" else search.ranked()
    spread = float(search.value(search.pilot(), "pilot").std())
    temperatures = (settings.temperature or spread) * settings.cooling ** np.arange(1.0, settings.moves + 1)
    runs = [
        _run(search, ranked.tolist(), temperatures.tolist(), settings.jump_probability, stream.generator(repeat))
        for repeat in range(settings.repeats)
    ]
    if settings.stop == "sure":
        search.make_sure()
    return runs


def _run(
    search: Search, ranked: list[int], temperatures: list[float], p: float, generator: np.random.Generator
) -> Annealed:
    """N minimisations. Each starts at the first rank, and removes the minimum that it finds."""
    seen: dict[int, float] = {}
    first_visits, tail, moves = [], [], len(temperatures)

    def value(rank: int, move: int) -> float:
        place = ranked[rank]
        if place not in seen:
            seen[place] = float(search.value(np.array([place]), "annealing")[0])
            first_visits.append(move)
        return seen[place]

    for start in range(0, search.tail_size * moves, moves):
        jumps = (generator.geometric(p, moves) * generator.choice((-1, 1), moves)).tolist()
        # A rise of Δ is accepted with probability exp(−Δ / T), that is when it is under T times an exponential draw.
        allowances = (generator.exponential(size=moves) * temperatures).tolist()
        rank = best_rank = 0
        current = best = value(0, start)
        for move, (jump, allowance) in enumerate(zip(jumps, allowances, strict=True), start + 1):
            proposed = min(max(rank + jump, 0), len(ranked) - 1)
            found = value(proposed, move)
            if found - current <= allowance:
                rank, current = proposed, found
            if found < best:
                best_rank, best = proposed, found
        tail.append(ranked.pop(best_rank))
    return Annealed(len(seen), np.array(tail), np.array(first_visits))
