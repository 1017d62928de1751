"""How well a criterion orders the scenarios, judged against a full nested run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import Any

import numpy as np

from scr_cli.capital.inner import Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.tail.accelerator import Published, published_batches
from scr_cli.capital.tail.annealing import AnnealingSettings, anneal
from scr_cli.capital.tail.search import Ranking, Search
from scr_cli.capital.tail.settings import CriterionName
from scr_cli.numerics.arrays import Columns, Floats, Ints
from scr_cli.numerics.executor import split
from scr_cli.numerics.quantiles import ranks
from scr_cli.numerics.streams import Stream

_NOISE_DRAWS = 200
_BATCHES_IN_TAILS = (1, 2, 4)
_MOST_PAIRED = 2_000
Trial = dict[str, Any]
"""A row of the study: one criterion and setting, under the published rule alone."""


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


def valuations_needed(runs: Sequence[Published]) -> tuple[float, list[float]]:
    """The mean number of scenarios that runs of a published rule valued, and the range that holds 95% of the runs."""
    counts = [run.valuations for run in runs]
    return float(np.mean(counts)), np.quantile(counts, [0.025, 0.975]).tolist()


def success_rate(runs: Sequence[Published], tail: Ints) -> float:
    """The share of the runs that found the whole of that tail."""
    return float(np.mean([run.found(tail) for run in runs]))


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

    def under_noise(self, path_sd: Floats, stream: Stream) -> Columns:
        """N_min [draw], for noise as large as one path's and, if the criterion is a value, as large as its own."""
        noises, ranking, tail = {"one_path": np.sqrt(np.mean(path_sd**2))}, self.search.ranking, self.true_tail
        if ranking.is_value:
            noises["criterion"] = np.std(ranking.scores - self.own_funds)
        return {name: deepest_ranks_under_noise(self.own_funds, tail, size, stream) for name, size in noises.items()}

    def start(self, criterion: CriterionName) -> Search:
        return Search(self.search.factors, self.rankings[criterion], self.own_funds.__getitem__, self.search.excluded)

    def accelerator_trials(self) -> Iterator[Trial]:
        """The accelerator draws nothing, so one run for each batch size says all."""
        size = self.search.tail_size
        for criterion in self.rankings:
            search = self.start(criterion)
            ranked = search.learned_order() if criterion == "learned" else search.ranked()
            for batch in (multiple * size for multiple in _BATCHES_IN_TAILS):
                run = published_batches(ranked, batch, size, self.own_funds.__getitem__)
                yield self._trial(criterion, batch, [run])

    def annealing_trials(self, settings: AnnealingSettings, stream: Stream) -> Iterator[Trial]:
        for criterion in self.rankings:
            changes = {"criterion": criterion, "stop": "published", "repeats": settings.study}
            trial = settings.model_copy(update=changes | ({} if criterion == settings.criterion else {"p": None}))
            yield self._trial(criterion, trial.jump_probability, anneal(self.start(criterion), trial, stream))

    def _trial(self, criterion: str, setting: float, runs: Sequence[Published]) -> Trial:
        """`setting` is the batch size, or p."""
        mean, (low, high) = valuations_needed(runs)
        tried = {"criterion": criterion, "setting": setting, "repeats": len(runs), "mean_valuations": mean}
        return tried | {"low": low, "high": high, "success": success_rate(runs, self.true_tail)}
