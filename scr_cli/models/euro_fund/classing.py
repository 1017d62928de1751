"""Which model points share a class: exactly, or after rounding terms that are too varied."""

import numpy as np

from scr_cli.models.euro_fund.portfolio import ModelPoints
from scr_cli.models.euro_fund.settings import Lapses, Rounding
from scr_cli.numerics.arrays import Floats, Ints

TERM_NAMES = ("guaranteed_rate", "profit_share", "charge", "last_credited_rate", "surrender_penalty")


def class_terms(points: ModelPoints, lapses: Lapses) -> dict[str, Floats]:
    """Seniority stops mattering once the lapse table and any penalty have run out."""
    terms = {name: getattr(points, name) for name in TERM_NAMES}
    terms["surrender_penalty"] = points.surrender_penalty * (points.seniority < lapses.penalty_years)
    ceiling = np.maximum(len(lapses.structural) - 1, lapses.penalty_years * (terms["surrender_penalty"] > 0))
    return terms | {"seniority": np.minimum(points.seniority, ceiling).astype(float)}


def assign_classes(terms: dict[str, Floats], rounding: Rounding) -> tuple[Ints, Ints]:
    """As `distinct_rows`, on the terms rounded to their steps."""
    steps = rounding.model_dump()
    return distinct_rows(
        [np.round(column / steps[name]) if steps.get(name) else column for name, column in terms.items()]
    )


def distinct_rows(columns: list[Floats]) -> tuple[Ints, Ints]:
    """The first point of each distinct row, in sorted order, and each point's row."""
    places = firsts = np.zeros(len(columns[0]), np.int64)
    for column in columns:
        values, codes = np.unique(column, return_inverse=True)
        _, firsts, places = np.unique(places * len(values) + codes, return_index=True, return_inverse=True)
    return firsts, places


def shared_value(column: Floats, reserves: Floats, firsts: Ints, members: Ints) -> Floats:
    """Each class's mean, weighted by reserves. Where its points agree, it is their value to the last digit."""
    totals = np.bincount(members, reserves)
    gaps = np.bincount(members, reserves * (column - column[firsts][members]))
    return column[firsts] + np.divide(gaps, totals, out=np.zeros(len(totals)), where=totals > 0)
