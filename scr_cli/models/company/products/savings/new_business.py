"""The contracts that the business plan sells. Each year's sales are classes of their own, which start empty."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from scr_cli.market.curve import Curve
from scr_cli.models.company.products.savings.classing import TERM_NAMES
from scr_cli.models.company.products.savings.merging import Classes
from scr_cli.models.company.products.savings.points import NOT_GIVEN, ModelPoints
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats, Ints, stacked

# The latest contracts are those of the fewest years of seniority that hold this share of the reserves.
_LATEST_SHARE = 0.1
# Code des assurances, article A132-1: at most 60% of the government yield, for which the 10-year rate stands here.
_LEGAL_SHARE_OF_YIELD = 0.6
# Each field of a state that sales add to, with its column in a table of classes.
_SOLD = {"reserve": "reserve", "policies": "policies", "units": "unit_reserve", "floor": "floor", "premium": "premium"}


def like_the_latest(points: ModelPoints, curve: Curve) -> ModelPoints:
    """The lives, policy sizes, products and shares of units of the latest contracts, sold anew on their mean terms.

    Means are weighted by reserves, so that no small row sets the terms of all sales. A floor starts at the premium.
    """
    by_seniority = np.cumsum(np.bincount(points.seniority, points.savings))
    oldest = np.searchsorted(by_seniority, _LATEST_SHARE * by_seniority[-1])
    latest = points.take((points.seniority <= oldest) & (points.savings > 0))
    given = {name: getattr(latest, name) for name in TERM_NAMES}
    ends = latest.guarantee_years != NOT_GIVEN
    lasting = np.where(ends, latest.later_guaranteed_rate, latest.guaranteed_rate)
    given["later_guaranteed_rate"] = latest.net_of_charges(lasting)
    given["guaranteed_rate"] = latest.net_of_charges(
        np.where(latest.guarantee_years == 0, lasting, latest.guaranteed_rate)
    )
    weights = latest.reserve if latest.reserve.any() else latest.savings
    means = {name: float(np.average(column, weights=weights)) for name, column in given.items()}
    legal_ceiling = max(_LEGAL_SHARE_OF_YIELD * curve.par_rate(10), 0.0)
    means |= {name: min(means[name], legal_ceiling) for name in ("guaranteed_rate", "later_guaranteed_rate")}
    is_running = latest.guarantee_years > 0
    full_years = (latest.guarantee_years + latest.seniority)[is_running]
    guarantee_years = round(np.average(full_years, weights=latest.savings[is_running])) if is_running.any() else 0
    count = len(latest.id)
    terms: Columns = {name: np.full(count, mean) for name, mean in means.items()}
    return replace(
        latest,
        **terms,
        seniority=np.zeros_like(latest.seniority),
        term=np.where(latest.term > 0, latest.term + latest.seniority, 0),
        guarantee_years=np.full(count, guarantee_years),
        guarantee_before_charges=np.zeros(count, bool),
        floor=latest.savings * (latest.floor > 0),
        annual_premium=np.zeros(count),
    )


def acquisition_margin(points: ModelPoints, settings: FundSettings) -> float:
    """As in Sales. The points' savings are net of entry charges."""
    costs = np.zeros(len(points.id))
    for product in np.unique(points.sold_as).tolist():
        expenses, commissions = settings.expenses_of(product), settings.commissions_of(product)
        costs[points.sold_as == product] = expenses.on_premiums + commissions.on_premiums
    return float(np.average((points.entry_charge - costs) / (1 - points.entry_charge), weights=points.savings))


@dataclass(frozen=True)
class Sales:
    """Where the classes of new business lie among those of savings, and how premiums are spread over them."""

    classes: Classes
    """Of one year's sales."""
    first: int
    """The place of the first, which follows today's classes. Each is followed by its like of the later years."""
    years: int
    acquisition_margin: float
    """Entry charges less the commissions and expenses on premiums, for 1 that is invested."""

    def places(self, year: int) -> Ints:
        """Of the classes that are sold as that year opens, from 0."""
        return self.first + self.years * np.arange(len(self.classes)) + year

    def added_to(self, todays: Classes) -> Classes:
        """An empty class is credited like the others, so it has a rate of its time once it is sold."""
        sold = self.classes
        empty = {name: np.repeat(column, self.years) for name, column in sold.table.items()}
        empty |= {column: np.zeros(len(sold) * self.years) for column in _SOLD.values()}
        return Classes(
            stacked([todays.table, empty]),
            todays.members,
            self._after(todays.decrements, sold.decrements),
            self._after(todays.options, sold.options),
            self._after(todays.guaranteed_rates, sold.guaranteed_rates),
        )

    def sold(self, state: States, premiums: float) -> Arrays:
        """The changes to the state of savings, as the state's next year opens."""
        changes = {}
        for name, column in _SOLD.items():
            if self.classes.table[column].any():
                changes[name] = state[name].copy()
                changes[name][:, self.places(state.year)] += premiums * self._per_premium(column)
        return changes

    @property
    def euro_share(self) -> float:
        """Of the premiums. The rest buys units."""
        return float(self._per_premium("reserve").sum())

    def terms(self, share_of_premiums: float) -> Columns:
        """Of each class that is sold, with its share of the company's premiums and its mean policy."""
        classes = self.classes.table
        savings = classes["reserve"] + classes["unit_reserve"]
        terms = {name: classes[name] for name in TERM_NAMES}
        terms["share"] = share_of_premiums * savings / savings.sum()
        terms["policy_size"] = np.ma.divide(savings, classes["policies"])
        terms |= {name: classes[name] for name in ("guarantee_years", "later_guaranteed_rate")}
        return terms | {"product": classes["product"], "unit_share": np.ma.divide(classes["unit_reserve"], savings)}

    def _per_premium(self, column: str) -> Floats:
        table = self.classes.table
        return np.asarray(table[column] / (table["reserve"].sum() + table["unit_reserve"].sum()))

    def _after(self, todays: NDArray[Any], sold: NDArray[Any]) -> NDArray[Any]:
        """Arrays [year − 1, class] side by side. Until a class is sold it is empty, and has its first year's terms."""
        horizon = len(sold)
        delayed = [sold[np.maximum(np.arange(horizon) - year, 0)] for year in range(self.years)]
        return np.concatenate([todays, np.stack(delayed, axis=-1).reshape(horizon, -1)], axis=1)
