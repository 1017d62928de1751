"""The low end of millions of Sobol outer scenarios, as a proxy ranks them."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np
from scipy import optimize, special

from scr_cli.capital.lsmc.sampling import design_points
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.requirement import LEVEL
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.quantiles import quantile_rank
from scr_cli.numerics.streams import Stream

SCRAMBLE_SIZE = 65_536
KEPT_SHARE = 0.05
_FEWEST_SCRAMBLES = 16


@dataclass(frozen=True)
class LowScenarios:
    factors: Floats
    own_funds: Floats
    scramble: Ints
    count: int
    """Of all the outer scenarios, kept or not."""

    @classmethod
    def find(cls, surface: Surface, law: RiskFactors, count: int, stream: Stream, executor: Executor) -> "LowScenarios":
        size = min(SCRAMBLE_SIZE, 1 << (count // _FEWEST_SCRAMBLES).bit_length() - 1)
        task = partial(_lowest, surface, law, size, stream)
        factors, own_funds = zip(*executor.map("outer scenarios", task, range(-(-count // size))), strict=True)
        scramble = np.repeat(np.arange(len(factors)), len(factors[0]))
        return cls(np.concatenate(factors), np.concatenate(own_funds), scramble, size * len(factors))

    def moved(self, correction: Floats) -> "LowScenarios":
        return replace(self, own_funds=self.own_funds + correction)

    def level(self, probability: float) -> float:
        rank = quantile_rank(self.count, probability)
        return float(np.partition(self.own_funds, rank - 1)[rank - 1])

    @property
    def tail_scale(self) -> float:
        """The fall in own funds over which the tail's probability shrinks by a factor e."""
        return (self.level(1.25 * LEVEL) - self.level(0.8 * LEVEL)) / float(np.log(1.25 / 0.8))

    def between(self, low: float, high: float) -> Ints:
        """Places, in order of own funds."""
        places = np.flatnonzero((low <= self.own_funds) & (self.own_funds <= high))
        return places[np.argsort(self.own_funds[places], kind="stable")]

    def quantile(self, scatter: float) -> Estimate:
        """Of own funds plus Gaussian scatter, with its error between scrambles."""
        value = self.level(LEVEL)
        if scatter > 1e-9 * abs(value):
            reach = 10 * scatter + self.tail_scale
            value = optimize.brentq(
                lambda x: self._below(x, scatter).sum() / self.count - LEVEL, value - reach, value + reach
            )
        return self._over_scrambles(value, self._below(value, scatter) * self.tail_scale / LEVEL)

    def tail_mean(self, quantile: float, scatter: float) -> Estimate:
        """The mean under the quantile, as quantile − E[(quantile − own funds)⁺] / level."""
        depth = quantile - self.own_funds
        shortfall = depth * self._below(quantile, scatter)
        if scatter > 0:
            shortfall += scatter * np.exp(-((depth / scatter) ** 2) / 2) / np.sqrt(2 * np.pi)
        return self._over_scrambles(quantile - shortfall.sum() / self.count / LEVEL, shortfall / LEVEL)

    def _below(self, value: float, scatter: float) -> Floats:
        below = special.ndtr((value - self.own_funds) / scatter) if scatter > 0 else self.own_funds <= value
        return np.asarray(below, float)

    def _over_scrambles(self, value: float, terms: Floats) -> Estimate:
        totals = np.bincount(self.scramble, terms)
        return Estimate(float(value), float(totals.std(ddof=1) * np.sqrt(len(totals)) / self.count), len(totals) - 1)


def _lowest(surface: Surface, law: RiskFactors, size: int, stream: Stream, scramble: int) -> tuple[Floats, Floats]:
    factors = design_points(law, "real_world", size, 1.0, stream.generator(scramble))
    own_funds = surface(factors)
    kept = np.sort(np.argpartition(own_funds, int(KEPT_SHARE * size))[: int(KEPT_SHARE * size)])
    return factors[kept], own_funds[kept]


def spread_evenly(places: Ints, count: int, generator: np.random.Generator) -> Ints:
    """One at random from each of `count` equal runs of the places."""
    return places[((np.arange(count) + generator.random(count)) * len(places) / count).astype(np.int64)]
