"""Which model points share a class: exactly, or after rounding terms that are too varied."""

import numpy as np

from scr_cli.models.company.products.savings.points import ModelPoints
from scr_cli.models.company.products.savings.settings import Lapses, Rounding
from scr_cli.numerics.arrays import Floats, Ints

TERM_NAMES = ("guaranteed_rate", "profit_share", "charge", "last_credited_rate", "surrender_penalty")
_FINER_STEPS = (0, 1 / 32, 1 / 8, 1 / 2)


def class_terms(points: ModelPoints, lapses: Lapses) -> dict[str, Floats]:
    """Seniority stops mattering once the lapse table and any penalty have run out."""
    terms = {name: getattr(points, name) for name in TERM_NAMES}
    terms["surrender_penalty"] = points.surrender_penalty * (points.seniority < lapses.penalty_years)
    ceiling = np.maximum(len(lapses.structural) - 1, lapses.penalty_years * (terms["surrender_penalty"] > 0))
    return terms | {"seniority": np.minimum(points.seniority, ceiling).astype(float)}


def assign_classes(terms: dict[str, Floats], rounding: Rounding) -> tuple[Ints, Ints]:
    """As `distinct_rows`, on the terms rounded to their steps."""
    steps = rounding.model_dump()
    keys = [np.round(column / steps[name]) if steps.get(name) else column for name, column in terms.items()]
    return distinct_rows(keys)


def finest_rounding(points: ModelPoints, lapses: Lapses, rounding: Rounding, most_classes: int) -> Rounding | None:
    """The finest of a few fractions of these steps, 0 among them, that gives at most so many classes."""
    terms = class_terms(points, lapses)
    for fraction in _FINER_STEPS:
        finer = Rounding(**{name: fraction * step for name, step in rounding})
        firsts, _ = assign_classes(terms, finer)
        if len(firsts) <= most_classes:
            return finer
    return None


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
