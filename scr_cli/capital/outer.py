"""The outer scenarios: the real-world first years that every method shares."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.market.correlation import RiskFactors
from scr_cli.market.year_prices import YearPrices, recover_factors
from scr_cli.models.protocol import Model, PricedModel, States
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.executor import split
from scr_cli.numerics.streams import Stream


@dataclass(frozen=True)
class Outer:
    ids: Ints
    factors: Floats
    """[scenario, factor]"""
    law: RiskFactors
    prices: YearPrices | None = None
    """The user's own, which then take the place of what the rate and equity factors would give."""

    def __len__(self) -> int:
        return len(self.ids)

    def take(self, places: Ints) -> "Outer":
        prices = self.prices.take(places) if self.prices else None
        return replace(self, ids=self.ids[places], factors=self.factors[places], prices=prices)

    def blocks(self, paths_each: int) -> list["Outer"]:
        """Cut into blocks of work, for scenarios that each take so many paths."""
        return [self.take(places) for places in split(np.arange(len(self)), paths_each)]

    def advance(self, model: Model) -> tuple[States, Floats]:
        """The states at year 1, and the year's flow to shareholders."""
        today = model.today().repeated(len(self))
        factors = np.column_stack([self.law.column(self.factors, name) for name in model.factors.names])
        if self.prices is None:
            return model.advance(today, factors)
        assert isinstance(model, PricedModel)
        return model.advance_to(today, factors, self.prices)


def draw_outer(model: Model, seed: int, count: int) -> Outer:
    """Ids count from 1. A larger count keeps the same first scenarios."""
    places = np.arange(count)
    return Outer(places + 1, model.factors.draw(Stream(seed, "outer"), places), model.factors)


def outer_of(model: Model, factors: Floats) -> Outer:
    """Scenarios that are given by their factors [scenario, factor]."""
    return Outer(np.arange(1, len(factors) + 1), factors, model.factors)


def outer_from_prices(model: Model, seed: int, ids: Ints, prices: YearPrices) -> Outer:
    """Rate and equity factors are recovered from the prices. The model's others are drawn given those two.

    The prices hold the whole curve, so no slope or curvature is left. The others keep their own tails, under a
    Gaussian copula.
    """
    given = recover_factors(prices)
    known = np.column_stack(list(given.values()))
    others = [name for name in model.factors.names if name not in (*given, "rate_slope", "rate_curvature")]
    names = (*given, *others)
    correlation = model.factors.correlation_of(names)
    slopes = np.linalg.solve(correlation[:2, :2], correlation[:2, 2:])
    left = correlation[2:, 2:] - correlation[2:, :2] @ slopes
    drawn = known @ slopes
    if others:
        drawn += Stream(seed, "outer").normals(ids, len(others)) @ np.linalg.cholesky(left).T
    scores = np.column_stack([known, drawn])
    margins = {name: margin for name, margin in model.factors.margins.items() if name in others}
    law = RiskFactors(names, np.corrcoef(scores.T), margins=margins)
    return Outer(ids, law.at_scores(scores), law, prices)
