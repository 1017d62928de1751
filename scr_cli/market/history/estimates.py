"""Everything that is estimated from a history, and its resamples by blocks of years."""

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from itertools import combinations
from typing import Literal

import numpy as np
from scipy import special

from scr_cli.market.factors.rates import LONG_RATE
from scr_cli.market.history import statistics
from scr_cli.market.history.series import FEWEST_YEARS, RATE_FACTORS, YEAR, History, Series, years_covered
from scr_cli.market.history.statistics import LARGEST_CORRELATION, TAIL_WEIGHTS
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import student_bound

LawName = Literal["normal", "student", "empirical"]
Kind = Literal["volatility", "tail_weight", "quantile", "correlation", "share"]
CURVE = "curve"
"""Starts the key of a figure that describes the curves, and is no part of the law."""
_LOWER_PROBABILITIES = (0.001, 0.005, 0.02, 0.05, 0.1, 0.25)
_FEWEST_BLOCKS = 4
# Under 3 degrees, nearly all of a variance comes from moves too rare to be seen.
_ALLOWED_TAILS = TAIL_WEIGHTS[TAIL_WEIGHTS < 1 / 2.99]
# For each kind, to a scale on which its errors are about even, and back.
_SCALES: dict[Kind, tuple[Callable[[Floats], Floats], Callable[[Floats], Floats]]] = {
    "volatility": (np.log, np.exp),
    "tail_weight": (np.asarray, lambda values: _ALLOWED_TAILS[np.abs(values[:, None] - _ALLOWED_TAILS).argmin(axis=1)]),
    "quantile": (np.asarray, np.asarray),
    "correlation": (np.arctanh, lambda values: np.tanh(values).clip(-LARGEST_CORRELATION, LARGEST_CORRELATION)),
    "share": (lambda values: special.logit(values.clip(1e-9, 1 - 1e-9)), special.expit),
}


@dataclass(frozen=True)
class Parameter:
    key: tuple[str, ...]
    """Its place under `market.real_world`."""
    kind: Kind
    months: Ints
    """In which the moves that it rests on end."""
    estimator: Callable[[Floats], float]
    """From a weight for each of those."""
    is_nil: bool = False
    """Whether its estimate is 0 by construction, as between principal components."""

    @property
    def name(self) -> str:
        return ".".join(self.key)

    def estimate(self) -> float:
        found = 0.0 if self.is_nil else self.estimator(np.ones(len(self.months)))
        return float(np.clip(found, 0, _ALLOWED_TAILS[-1])) if self.kind == "tail_weight" else found


def yearly_moves(history: History, shapes: Mapping[str, Floats]) -> dict[str, Series]:
    """By factor. A component's move is the multiple of its shape that the curve's move holds."""
    moves = {name: series.moves() for name, series in history.indices.items()}
    if history.curves is None:
        return moves
    curves = history.curves.moves()
    return {
        name: Series(curves.months, curves.values @ shape / (shape @ shape)) for name, shape in shapes.items()
    } | moves


def factor_parameters(name: str, moves: Series, law: LawName) -> Iterator[Parameter]:
    months, values = moves.months, moves.values
    yield Parameter((name, "volatility"), "volatility", months, partial(statistics.deviation, values))
    if law == "student":
        estimator = partial(statistics.most_likely, statistics.student_log_likelihoods(values))
        yield Parameter((name, "degrees"), "tail_weight", months, estimator)
    if law == "empirical":
        seen = [each for each in _LOWER_PROBABILITIES if each * len(values) >= 1]
        for probability in (*seen, 0.5, *(1 - each for each in reversed(seen))):
            estimator = partial(statistics.quantile, values, probability)
            yield Parameter((name, "quantiles", f"{probability:g}"), "quantile", months, estimator)


def joint_parameters(moves: Mapping[str, Series], has_student_copula: bool) -> Iterator[Parameter]:
    """Each pair that has enough years in common gives a correlation, and adds its likelihood to the copula's."""
    all_months = np.unique(np.concatenate([each.months for each in moves.values()]))
    likelihoods, is_used = np.zeros((len(TAIL_WEIGHTS), len(all_months))), np.zeros(len(all_months), bool)
    for (first, one), (second, other) in combinations(moves.items(), 2):
        months, own, others = np.intersect1d(one.months, other.months, return_indices=True)
        if years_covered(months) < FEWEST_YEARS:
            continue
        pair = np.stack([one.values[own], other.values[others]])
        ranks = np.stack([statistics.ranks(row) for row in pair])
        are_components = first in RATE_FACTORS and second in RATE_FACTORS
        estimator = partial(statistics.correlation, pair if are_components else special.ndtri(ranks))
        parameter = Parameter(("correlations", first, second), "correlation", months, estimator, are_components)
        yield parameter
        # The copula joins every factor, and the components of one curve say nothing of the others.
        if has_student_copula and not are_components:
            places = np.searchsorted(all_months, months)
            likelihoods[:, places] += statistics.copula_log_likelihoods(ranks, parameter.estimate())
            is_used[places] = True
    if is_used.any():
        estimator = partial(statistics.most_likely, likelihoods[:, is_used])
        yield Parameter(("copula_degrees",), "tail_weight", all_months[is_used], estimator)


def curve_parameters(curves: Series, factors: list[str]) -> Iterator[Parameter]:
    """What each component explains, and the 10-year rate's volatility from yearly and from monthly moves."""
    yearly, monthly = curves.moves(), curves.moves(1)
    for place, name in enumerate(factors):
        yield Parameter(
            (CURVE, name), "share", yearly.months, partial(statistics.explained_share, yearly.values, place)
        )
    if curves.values.shape[1] >= LONG_RATE:
        for name, moves, to_a_year in (("yearly", yearly, 1), ("monthly", monthly, np.sqrt(YEAR))):
            if len(moves.months) >= len(yearly.months):
                estimator = partial(statistics.deviation, to_a_year * moves.values[:, LONG_RATE - 1])
                yield Parameter((CURVE, name), "volatility", moves.months, estimator)


def resampled(
    parameters: list[Parameter], block_years: float, count: int, generator: np.random.Generator
) -> dict[str, Floats]:
    """By name, other estimates that the history could as well have given [resample].

    Each block of the calendar gets one random weight (Rubin, 1981), so series of any span and frequency move together.
    A resample strays from the estimate as that does from the truth, so its gap is taken with the opposite sign.
    """
    block_years = min(block_years, min(years_covered(each.months) for each in parameters) / _FEWEST_BLOCKS)
    first, length = min(each.months[0] for each in parameters), round(YEAR * block_years)
    blocks = (max(each.months[-1] for each in parameters) - first) // length + 2
    weights, offsets = generator.exponential(size=(count, blocks)), generator.integers(length, size=count)
    found = {}
    for each in parameters:
        by_month = np.take_along_axis(weights, (each.months - first + offsets[:, None]) // length, axis=1)
        to_even, back = _SCALES[each.kind]
        values = to_even(np.array([each.estimator(own) for own in by_month]))
        stretch = _stretch(years_covered(each.months) / block_years, block_years)
        found[each.name] = back(to_even(np.array(each.estimate())) - stretch * (values - values.mean()))
    return found


def _stretch(blocks: float, block_years: float) -> float:
    """Resamples vary too little: their blocks are few, and share the yearly moves that overlap their edges."""
    of_few = np.sqrt((blocks + 1) / (blocks - 1)) * student_bound(blocks - 1) / student_bound(np.inf)
    return float(of_few / np.sqrt(1 - 1 / (3 * block_years)))
