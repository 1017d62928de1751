"""A law against history: the years beyond its 1-in-200 moves, and how many there should be."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import get_args

import numpy as np
from scipy import special

from scr_cli.market.curve import Curve
from scr_cli.market.factors.rates import LAST_LIQUID_RATE, LONG_RATE, MIDDLE_RATE
from scr_cli.market.history.series import RATE_FACTORS, YEAR, History, IndexSeries, Series
from scr_cli.market.real_world import RealWorld
from scr_cli.market.tails import ONE_IN_200
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.streams import Stream

_LEVEL = 0.005
_CURVE_SCENARIOS = 2**17
_WALKS, _WALKS_AT_A_TIME = 20_000, 1_000
_WITH_DRIFT = ("equity", "property")
_HARMLESS = {("equity", "up"), ("property", "up"), ("spread", "down"), ("government_spread", "down")}


@dataclass(frozen=True)
class Watched:
    """What is watched of one factor."""

    factor: str
    label: str
    moves: Series
    """Over a year: differences of a rate, or of the logarithm of an index."""
    spot_weights: Floats | None = None
    """For a factor of the curve, the measure is this mix of spot rates [maturity − 1]."""

    def in_plain_units(self, moves: Floats) -> Floats:
        return np.expm1(moves) if self.factor in get_args(IndexSeries) else moves

    def quantiles(self, law: RealWorld, curve: Curve, probabilities: Floats) -> Floats | None:
        """Of its move under that law. None if its factor is off. Rates are taken with no drift."""
        if self.factor not in law.factors:
            return None
        if self.spot_weights is not None:
            return np.quantile(_curve_moves(law, self.spot_weights), probabilities)
        own = law.laws()[self.factor]
        margin, unit, scores = own.margin(), own.unit(self.factor, curve), special.ndtri(probabilities)
        return np.asarray(unit.drift + unit.scale * (margin(scores) if margin else scores))


@dataclass(frozen=True)
class TailOutcome:
    """Of one tail of one measure."""

    side: str
    one_in_200: float
    worst: float
    """In history."""
    beyond: int
    """Yearly moves, which overlap."""
    episodes: int
    """Runs of those that are a year or more apart."""
    expected: float
    chance: float
    """Of so many or more, if the law were right."""
    is_harmful: bool


def measures(history: History) -> Iterator[Watched]:
    if history.curves:
        moves, longest = history.curves.moves(), history.curves.values.shape[1]
        long, middle, last = (min(each, longest) for each in (LONG_RATE, MIDDLE_RATE, LAST_LIQUID_RATE))
        one_year, at_middle, at_long, at_last = np.eye(longest)[[0, middle - 1, long - 1, last - 1]]
        mixes = {
            say("{long}-year rate", long): at_long,
            say("{long}-year less 1-year rate", long): at_long - one_year,
            say("{middle}-year rate less the mean of 1 and {last} years", middle, last): at_middle
            - (one_year + at_last) / 2,
        }
        for factor, (label, weights) in zip(RATE_FACTORS, mixes.items(), strict=True):
            if np.ptp(mixed := moves.values @ weights) > 1e-9:
                yield Watched(factor, label, Series(moves.months, mixed), weights)
    for factor, series in history.indices.items():
        moves = series.moves()
        if factor not in _WITH_DRIFT:
            # Their laws are of surprises. A trend belongs in the best estimate.
            moves = Series(moves.months, moves.values - moves.values.mean())
        yield Watched(factor, say(factor.replace("_", " ").capitalize()), moves)


def backtest(measure: Watched, law: RealWorld, curve: Curve, counts_by_chance: Ints) -> Iterator[TailOutcome]:
    """`counts_by_chance` are those of `counts_if_right`."""
    ends = measure.quantiles(law, curve, np.array([_LEVEL, 1 - _LEVEL]))
    if ends is None:
        return
    months, moves = measure.moves.months, measure.moves.values
    for side, sign, end in (("down", -1, ends[0]), ("up", 1, ends[1])):
        beyond = months[sign * moves > sign * end]
        one_in_200, worst = measure.in_plain_units(np.array([end, sign * np.max(sign * moves)])).tolist()
        yield TailOutcome(
            side=side,
            one_in_200=one_in_200,
            worst=worst,
            beyond=len(beyond),
            episodes=int(np.sum(np.diff(beyond, prepend=months[0] - YEAR) >= YEAR)),
            expected=_LEVEL * len(moves),
            chance=float((np.sum(counts_by_chance >= len(beyond)) + 1) / (len(counts_by_chance) + 1)),
            is_harmful=(measure.factor, side) not in _HARMLESS,
        )


def counts_if_right(months: Ints) -> Ints:
    """How many of the yearly moves that end in those months go beyond one 1-in-200 level, in each of many histories.

    Those are random walks, so that one bad spell counts in every year that overlaps it.
    """
    generator, ends, counts = Stream(0, "backtest").generator(), months - months[0] + YEAR, []
    for _ in range(_WALKS // _WALKS_AT_A_TIME):
        levels = np.cumsum(generator.standard_normal((_WALKS_AT_A_TIME // 2, ends[-1] + 1)), axis=1)
        moves = (levels[:, ends] - levels[:, ends - YEAR]) / np.sqrt(YEAR)
        counts += [np.sum(moves > ONE_IN_200, axis=1), np.sum(moves < -ONE_IN_200, axis=1)]
    return np.concatenate(counts)


def _curve_moves(law: RealWorld, spot_weights: Floats) -> Floats:
    """Of that mix of spot rates, by all the law's factors of the curve together [scenario]."""
    names = tuple(name for name in RATE_FACTORS if name in law.factors)
    factors = law.model_copy(update={"factors": names}).risk_factors()
    own = [getattr(law, name) for name in factors.names]
    sizes = [each.volatility * each.spot_loadings(len(spot_weights)) @ spot_weights for each in own]
    return np.asarray(factors.sobol_set(Stream(0, "backtest").generator(1), _CURVE_SCENARIOS) @ np.array(sizes))
