"""Each named product's structural lapses: from its own settings or file, or else from the fund's."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from scr_cli.models.company.portfolio import THE_FUND, Portfolio
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts


@dataclass(frozen=True)
class LapseLaw:
    total: Floats
    """Yearly rates [age, seniority], both from 0. The last row and the last column hold for all later ones."""
    partial: Floats
    penalty_years: int
    dynamic_weight: float


def rates_at(table: Floats, ages: Ints, seniorities: Ints) -> Floats:
    rates: Floats = table[np.minimum(ages, table.shape[0] - 1), np.minimum(seniorities, table.shape[1] - 1)]
    return rates


def lapse_laws(products: Texts, portfolio: Portfolio, settings: FundSettings) -> Iterator[tuple[Bools, LapseLaw]]:
    """For each name among the `products`: where it stands, and its law."""
    for product in np.unique(products).tolist():
        yield products == product, _law(product, portfolio, settings)


def _law(product: str, portfolio: Portfolio, settings: FundSettings) -> LapseLaw:
    """At each level, a file comes before a list. What the product gives comes before what the fund does."""
    own = settings.of_product(product).lapses
    for name, lists in ((THE_FUND, settings.lapses), (product, own)):
        if lists.structural:
            total = np.array([lists.structural])
        if lists.partial:
            partial = np.array([lists.partial])
        if table := portfolio.lapse_tables.get(name):
            total, partial = table.total, partial if table.partial is None else table.partial
    lapses = settings.lapses.overridden_by(own)
    return LapseLaw(total, partial, lapses.penalty_years, lapses.dynamic_weight)
