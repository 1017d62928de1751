"""The contracts that the business plan sells. Each year's sales are classes of their own, which start empty."""

from dataclasses import dataclass

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.savings.classing import TERM_NAMES
from scr_cli.models.company.products.savings.merging import Classes
from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Ints, stacked

# The latest contracts are those of the fewest years of seniority that hold this share of the reserves.
_LATEST_SHARE = 0.1
# Code des assurances, article A132-1: at most 60% of the government yield, for which the 10-year rate stands here.
_LEGAL_SHARE_OF_YIELD = 0.6


def like_the_latest(points: ModelPoints, curve: Curve) -> ModelPoints:
    """The lives and policy sizes of the latest contracts, sold anew on their mean terms.

    Means are weighted by reserves, so that no small row sets the terms of all new business.
    """
    by_seniority = np.cumsum(np.bincount(points.seniority, points.reserve))
    oldest = np.searchsorted(by_seniority, _LATEST_SHARE * by_seniority[-1])
    chosen = (points.seniority <= oldest) & (points.reserve > 0)
    latest = ModelPoints(**{name: column[chosen] for name, column in vars(points).items()})
    means = {name: float(np.average(getattr(latest, name), weights=latest.reserve)) for name in TERM_NAMES}
    legal_ceiling = max(_LEGAL_SHARE_OF_YIELD * curve.par_rate(10), 0.0)
    means["guaranteed_rate"] = min(means["guaranteed_rate"], legal_ceiling)
    terms = {name: np.full(len(latest.id), mean) for name, mean in means.items()}
    full_terms = np.where(latest.term > 0, latest.term + latest.seniority, 0)
    return ModelPoints(**vars(latest) | terms | {"seniority": np.zeros_like(latest.seniority), "term": full_terms})


@dataclass(frozen=True)
class Sales:
    """Where the classes of new business lie among those of savings, and how premiums are spread over them."""

    classes: Classes
    """Of one year's sales."""
    first: int
    """The place of the first, which follows today's classes. Each later year's follow those of the year before."""
    years: int

    def places(self, year: int) -> Ints:
        """Of the classes that are sold as that year opens, from 0."""
        return self.first + year * len(self.classes) + np.arange(len(self.classes))

    def classes_after(self, todays: Columns) -> Columns:
        """An empty class is credited like the others, so it has a rate of its time once it is sold."""
        nothing = np.zeros(len(self.classes))
        empty = self.classes.table | {"reserve": nothing, "policies": nothing}
        return stacked([todays, *[empty] * self.years])

    def decrements_after(self, todays: Records) -> Records:
        later = [_delayed(self.classes.decrements, year) for year in range(self.years)]
        return np.concatenate([todays, *later], axis=1)

    def sold(self, state: States, premiums: float) -> Arrays:
        """The changes to the state of savings, as the state's next year opens."""
        share_of_mix = premiums / self.classes.table["reserve"].sum()
        changes = {}
        for name in ("reserve", "policies"):
            changes[name] = state[name].copy()
            changes[name][:, self.places(state.year)] += share_of_mix * self.classes.table[name]
        return changes

    def terms(self, share_of_premiums: float) -> Columns:
        """Of each class that is sold, with its share of the company's premiums and its mean policy."""
        classes = self.classes.table
        terms = {name: classes[name] for name in TERM_NAMES}
        shares = share_of_premiums * classes["reserve"] / classes["reserve"].sum()
        return terms | {"share": shares, "policy_size": np.ma.divide(classes["reserve"], classes["policies"])}


def _delayed(decrements: Records, years: int) -> Records:
    """[year − 1, class] for contracts that start so many years from today. Until then the class is empty."""
    return np.concatenate([np.zeros_like(decrements[:years]), decrements[: len(decrements) - years]])
