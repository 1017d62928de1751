"""Empirical quantiles, with the scenario behind them and a distribution-free interval."""

import math
from dataclasses import dataclass
from fractions import Fraction
from functools import cache

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints, require_finite

FEWEST_SCENARIOS = 200
"""With fewer, none lies in a tail of 1 in 200."""

_EACH_SIDE = 0.025
_EXCESSES = 10
_GRID = 400


def ranks(values: Floats) -> Ints:
    """1 for the lowest."""
    return np.argsort(np.argsort(values, kind="stable")) + 1


def quantile_rank(count: int, level: float) -> int:
    """⌈level × count⌉, counting from 1, in exact arithmetic: 0.005 of 5,000 is the 25th."""
    position = Fraction(level).limit_denominator(10**9) * count
    if not 1 <= position <= count:
        raise ValueError(f"the level {level} lies outside a sample of {count}")
    return math.ceil(position)


def interval_ranks(count: int, level: float) -> tuple[int, int]:
    """Ranks whose values hold the true quantile with 95% confidence. One outside the sample means that none does."""
    mean = count * level
    ranks = np.arange(min(count, int(mean + 10 * math.sqrt(mean) + 10)) + 1)
    below = special.bdtr(ranks, count, level)
    return int(np.sum(below <= _EACH_SIDE)), int(np.sum(below < 1 - _EACH_SIDE)) + 1


@dataclass(frozen=True)
class Quantile:
    """A quantile of independent draws."""

    value: float
    index: int
    """Where that value stands in the sample as given."""
    low: float
    high: float
    extrapolated: bool
    """The sample is too small to bound the quantile on one side, so that end assumes an exponential tail."""


def lower_quantile(values: Floats, level: float) -> Quantile:
    require_finite(values, "the sample of a quantile")
    order = np.argsort(values, kind="stable")
    ranked = values[order]
    rank = quantile_rank(len(values), level)
    low_rank, high_rank = interval_ranks(len(values), level)
    low = ranked[low_rank - 1] if low_rank else _below_the_sample(ranked, level)
    beyond_the_top = high_rank > len(values)
    high = -_below_the_sample(-ranked[::-1], 1 - level) if beyond_the_top else ranked[high_rank - 1]
    extrapolated = low_rank == 0 or beyond_the_top
    return Quantile(float(ranked[rank - 1]), int(order[rank - 1]), float(low), float(high), extrapolated)


def _below_the_sample(ranked: Floats, level: float) -> float:
    """Go down from the value just above the k worst, by a multiple of their mean distance from it."""
    threshold = ranked[_EXCESSES]
    scale = np.mean(threshold - ranked[:_EXCESSES])
    return float(min(ranked[0], threshold - scale * _tail_multiple(len(ranked), level)))


@cache
def _tail_multiple(count: int, level: float) -> float:
    """The multiple that falls short of the quantile 1 time in 40, when the tail is exponential.

    In units of the tail's scale, the quantile lies ln(U / level) below the threshold, with U ~ Beta(k + 1, count − k),
    and the mean distance is an independent Gamma(k) / k. Both laws are taken on a grid of their quantiles.
    """
    grid = (np.arange(_GRID) + 0.5) / _GRID
    depths = np.log(special.betaincinv(_EXCESSES + 1, count - _EXCESSES, grid) / level)
    distances = special.gammaincinv(_EXCESSES, grid) / _EXCESSES
    return float(np.quantile(depths[:, None] / distances, 1 - _EACH_SIDE))
