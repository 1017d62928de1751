"""The low end of many Sobol outer scenarios, as a proxy ranks them."""

from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np
from scipy import optimize, special

from scr_cli.capital.adaptive.bad_years import MOST_SHIFTED_SHARE, BadYears
from scr_cli.capital.inner import Simulation
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.requirement import LEVEL
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream

SCRAMBLE_SIZE = 65_536
KEPT_SHARE = 0.05
_FEWEST_SCRAMBLES = 16
# Nearly all the scenarios around bad years are kept, so this bounds memory.
_MOST_SHIFTED = 2**21


@dataclass(frozen=True)
class LowScenarios:
    factors: Floats
    own_funds: Floats
    weights: Floats
    """How many scenarios of the law each stands for."""
    scramble: Ints
    count: int
    """Of all the outer scenarios, kept or not."""

    @classmethod
    def find(cls, simulation: Simulation, surface: Surface, count: int) -> "LowScenarios":
        law, stream = simulation.model.factors, simulation.stream
        size = min(SCRAMBLE_SIZE, 1 << (count // _FEWEST_SCRAMBLES).bit_length() - 1)
        shifted_share = min(MOST_SHIFTED_SHARE, _MOST_SHIFTED / count)
        bad_years = BadYears.found_by(surface, law, shifted_share, stream.sub("first look"))
        task = partial(_lowest, surface, bad_years, size, stream)
        # They are quicker to find again than to keep or send.
        parts = simulation.executor.local.map("outer scenarios", task, range(-(-count // size)))
        factors, own_funds, weights = map(np.concatenate, zip(*parts, strict=True))
        scramble = np.repeat(np.arange(len(parts)), [len(part[0]) for part in parts])
        return cls(factors, own_funds, weights, scramble, size * len(parts))

    def moved(self, correction: Floats) -> "LowScenarios":
        return replace(self, own_funds=self.own_funds + correction)

    @cached_property
    def _order(self) -> Ints:
        return np.argsort(self.own_funds)

    @cached_property
    def _probabilities(self) -> Floats:
        return np.cumsum(self.weights[self._order]) / self.count

    def level(self, probability: float) -> float:
        place = min(int(np.searchsorted(self._probabilities, probability)), len(self._order) - 1)
        return float(self.own_funds[self._order[place]])

    @property
    def tail_scale(self) -> float:
        """The fall in own funds over which the tail's probability shrinks by a factor e."""
        return (self.level(1.25 * LEVEL) - self.level(0.8 * LEVEL)) / float(np.log(1.25 / 0.8))

    def between(self, low: float, high: float) -> Ints:
        """Places, in order of own funds."""
        ordered = self.own_funds[self._order]
        return self._order[(low <= ordered) & (ordered <= high)]

    def between_levels(self, low: float, high: float) -> Ints:
        """The same, between two probabilities."""
        return self.between(self.level(low), self.level(high))

    def spread_evenly(self, places: Ints, count: int, generator: np.random.Generator) -> Ints:
        """One at random from each of `count` runs of the places that are equally likely under the law."""
        totals = np.cumsum(self.weights[places])
        marks = (np.arange(count) + generator.random(count)) * totals[-1] / count
        return np.asarray(places[np.searchsorted(totals, marks)])

    def quantile(self, scatter: float) -> Estimate:
        """Of own funds plus Gaussian scatter, with its error between scrambles."""
        value = self.level(LEVEL)
        if scatter > 1e-9 * abs(value):
            reach = 10 * scatter + self.tail_scale
            value = optimize.brentq(
                lambda x: float(self._below(x, scatter) @ self.weights) / self.count - LEVEL,
                value - reach,
                value + reach,
            )
        return self._over_scrambles(value, self._below(value, scatter) * self.tail_scale / LEVEL)

    def tail_mean(self, quantile: float, scatter: float) -> Estimate:
        """The mean under the quantile, as quantile − E[(quantile − own funds)⁺] / level."""
        depth = quantile - self.own_funds
        shortfall = depth * self._below(quantile, scatter)
        if scatter > 0:
            shortfall += scatter * np.exp(-((depth / scatter) ** 2) / 2) / np.sqrt(2 * np.pi)
        return self._over_scrambles(quantile - float(shortfall @ self.weights) / self.count / LEVEL, shortfall / LEVEL)

    def _below(self, value: float, scatter: float) -> Floats:
        below = special.ndtr((value - self.own_funds) / scatter) if scatter > 0 else self.own_funds <= value
        return np.asarray(below, float)

    def _over_scrambles(self, value: float, terms: Floats) -> Estimate:
        totals = np.bincount(self.scramble, terms * self.weights)
        return Estimate(float(value), float(totals.std(ddof=1) * np.sqrt(len(totals)) / self.count), len(totals) - 1)


def _lowest(
    surface: Surface, bad_years: BadYears, size: int, stream: Stream, scramble: int
) -> tuple[Floats, Floats, Floats]:
    """Factors, own funds and weights, lowest first."""
    factors, weights = bad_years.draw(size, stream.generator(scramble))
    own_funds = surface(factors)
    order = np.argsort(own_funds)
    kept = order[np.cumsum(weights[order]) <= KEPT_SHARE * size]
    return factors[kept], own_funds[kept], weights[kept]
