"""The state of a search for the worst scenarios, the check that ends every search, and the model that values them."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from scr_cli.capital.inner import InnerMeans, Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.requirement import LEVEL
from scr_cli.capital.tail.forecast import Forecast, Forecaster
from scr_cli.numerics.arrays import Bools, Floats, Ints, require_finite
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.quantiles import quantile_rank

# Gives the own funds of the scenarios at these places: from the model, a stored run or the user's own results.
Oracle = Callable[[Ints], Floats]

_SMALLEST_ROUND = 10


@dataclass(frozen=True)
class Ranking:
    scores: Floats
    """[scenario]. The lowest is the most adverse."""
    is_value: bool
    """The scores are rough own funds, and so help to predict the true ones."""
    paths: int = 0
    valuations: int = 0
    """Full valuations that the criterion itself needed."""
    small_classes: int | None = None
    """Of the small model, if that gave the scores."""


@dataclass(frozen=True)
class Round:
    stage: str
    valued: Ints
    quantile: float
    """The N-th worst value so far. Infinite until there are N."""


@dataclass
class Search:
    """Scenarios are known by their place in `factors`. None is valued twice."""

    factors: Floats
    ranking: Ranking
    oracle: Oracle
    excluded: Bools
    """In a non-execution region: never ranked, and valued only if the check calls for it."""
    rounds: list[Round] = field(default_factory=list)

    def __post_init__(self) -> None:
        count = len(self.factors)
        self.tail_size = quantile_rank(count, LEVEL)
        self.own_funds = np.full(count, np.inf)
        """Infinite until valued."""
        self._forecaster = Forecaster(self.factors, self.ranking.scores if self.ranking.is_value else None)

    @property
    def valued(self) -> Ints:
        return np.flatnonzero(np.isfinite(self.own_funds))

    @property
    def worst_first(self) -> Ints:
        valued = self.valued
        return valued[np.argsort(self.own_funds[valued], kind="stable")]

    @property
    def tail(self) -> Ints:
        """The N worst so far."""
        return self.worst_first[: self.tail_size]

    @property
    def quantile(self) -> float:
        return float(np.partition(self.own_funds, self.tail_size - 1)[self.tail_size - 1])

    def ranked(self, scores: Floats | None = None) -> Ints:
        """The scenarios outside non-execution regions, most adverse first."""
        order = np.argsort(self.ranking.scores if scores is None else scores, kind="stable")
        return order[~self.excluded[order]]

    def pilot(self) -> Ints:
        """Both extremes of each factor, where a criterion that is blind on one side shows it."""
        return np.concatenate([self.factors.argmin(axis=0), self.factors.argmax(axis=0)])

    def value(self, places: Ints, stage: str) -> Floats:
        fresh = np.unique(places[np.isinf(self.own_funds[places])])
        if len(fresh):
            values = self.oracle(fresh)
            require_finite(values, "own funds")
            self.own_funds[fresh] = values
            self.rounds.append(Round(stage, fresh, self.quantile))
        return self.own_funds[places]

    def forecast(self) -> Forecast:
        """Valued scenarios keep their own value, and have no bound to break."""
        valued = self.valued
        forecast = self._forecaster(valued, self.own_funds[valued])
        forecast.fit[valued], forecast.bounds[valued] = self.own_funds[valued], np.inf
        return forecast

    def start_learning(self) -> None:
        self.value(np.concatenate([self.pilot(), self.ranked()[: self.tail_size]]), "pilot")

    def learned_order(self) -> Ints:
        """The ranks as corrected by the pilot and the N most adverse scenarios."""
        self.start_learning()
        return self.ranked(self.forecast().fit)

    def completed(self) -> Floats:
        """Own funds of every scenario, for the quantile's interval. Fitted values are kept out of the tail."""
        outside = np.maximum(self.forecast().fit, np.nextafter(self.quantile, np.inf))
        return np.where(np.isfinite(self.own_funds), self.own_funds, outside)

    def doubtful(self) -> Ints:
        """Scenarios whose lower bound lies under the N-th worst value, lowest first. A sure tail has none."""
        bounds = self.forecast().bounds
        under = np.flatnonzero(bounds < self.quantile)
        return under[np.lexsort((self.ranking.scores[under], bounds[under]))]

    def make_sure(self) -> None:
        """Value the lowest bounds, round by round. Rounds grow with the work done, so that there are never many."""
        while len(doubtful := self.doubtful()):
            self.value(doubtful[: max(_SMALLEST_ROUND, len(self.valued) // 10)], "check")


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
