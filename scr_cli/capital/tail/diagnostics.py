"""How well a criterion orders the scenarios, judged against a full nested run."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import combinations

import numpy as np

from scr_cli.capital.inner import Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.tail.accelerator import Published, published_batches
from scr_cli.capital.tail.annealing import AnnealingSettings, anneal
from scr_cli.capital.tail.criteria import Ranking
from scr_cli.capital.tail.search import Search
from scr_cli.capital.tail.settings import CriterionName
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.executor import split
from scr_cli.numerics.quantiles import ranks
from scr_cli.numerics.streams import Stream

_NOISE_DRAWS = 200
_BATCHES_IN_TAILS = (1, 2, 4)
_MOST_PAIRED = 2_000


def deepest_rank(scores: Floats, tail: Ints) -> int:
    """N_min: how far down the criterion's order one must go to hold all of the true tail."""
    return int(np.count_nonzero(scores <= scores[tail].max()))


def deepest_ranks_under_noise(own_funds: Floats, tail: Ints, deviation: float, stream: Stream) -> Ints:
    """N_min for criteria made of own funds plus Gaussian noise of this size."""
    generator = stream.generator()
    noisy = (own_funds + deviation * generator.standard_normal(len(own_funds)) for _ in range(_NOISE_DRAWS))
    return np.array([deepest_rank(scores, tail) for scores in noisy])


def crossed_share(scores: Floats, tail: Ints) -> float:
    """The share of the tail's pairs that the criterion puts the wrong way round. The tail comes worst first."""
    crossed = [first > second for first, second in combinations(scores[tail[:_MOST_PAIRED]], 2)]
    return float(np.mean(crossed)) if crossed else 0.0


def forward_quantiles(valuer: Valuer, outer: Outer, forward: Floats) -> Floats:
    """For each scenario, the share of its inner paths whose NPV lies under the forward NPV."""
    blocks = split(np.arange(len(outer)), len(valuer.inner.sample))
    return np.concatenate(
        [(valuer.path_values(outer.take(each)) < forward[each, None]).mean(axis=1) for each in blocks]
    )


@dataclass(frozen=True)
class Trial:
    """One criterion and setting, under the published rule alone."""

    criterion: str
    setting: float
    """The batch size, or p."""
    runs: list[Published]


@dataclass(frozen=True)
class Replay:
    """Searches that look their values up in a full run."""

    search: Search
    """The search as it was really run, whose scenarios and regions are taken over."""
    own_funds: Floats
    rankings: Mapping[CriterionName, Ranking]

    @property
    def true_tail(self) -> Ints:
        return np.argsort(ranks(self.own_funds))[: self.search.tail_size]

    def start(self, criterion: CriterionName) -> Search:
        return Search(self.search.factors, self.rankings[criterion], self.own_funds.__getitem__, self.search.excluded)

    def accelerator_trials(self) -> Iterator[Trial]:
        """The accelerator draws nothing, so one run for each batch size says all."""
        size = self.search.tail_size
        for criterion in self.rankings:
            search = self.start(criterion)
            ranked = search.learned_order() if criterion == "learned" else search.ranked()
            for batch in (multiple * size for multiple in _BATCHES_IN_TAILS):
                yield Trial(criterion, batch, [published_batches(ranked, batch, size, self.own_funds.__getitem__)])

    def annealing_trials(self, settings: AnnealingSettings, stream: Stream) -> Iterator[Trial]:
        for criterion in self.rankings:
            changes = {"criterion": criterion, "stop": "published", "repeats": settings.study}
            trial = settings.model_copy(update=changes | ({} if criterion == settings.criterion else {"p": None}))
            yield Trial(criterion, trial.jump_probability, list(anneal(self.start(criterion), trial, stream)))
