"""Which model points share a class: exactly, or after rounding terms that are too varied."""

import numpy as np

from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.savings.lapse_laws import lapse_laws
from scr_cli.models.company.products.savings.points import NOT_GIVEN, ModelPoints
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.models.company.settings.savings import Rounding
from scr_cli.numerics.arrays import Bools, Columns, Ints, distinct_rows

TERM_NAMES = ("guaranteed_rate", "profit_share", "charge", "last_credited_rate", "surrender_penalty")
MOST_CLASSES = 5_000
# A floor of this many times the savings is a sure claim, however many more it is.
_DEEPEST_MONEYNESS = 10


def class_keys(points: ModelPoints, portfolio: Portfolio, settings: FundSettings) -> Columns:
    """What each point must share with the rest of its class, in the order by which classes are sorted.

    Seniority and age stop mattering once the lapse table and any penalty have run out.
    """
    seniority, age, has_penalty = np.zeros((3, len(points.id)), np.int64)
    for own, law in lapse_laws(points.sold_as, portfolio, settings):
        has_penalty[own] = (points.surrender_penalty[own] > 0) & (points.seniority[own] < law.penalty_years)
        last_age, last_seniority = np.maximum(law.total.shape, law.partial.shape) - 1
        ceiling = np.maximum(last_seniority, law.penalty_years * has_penalty[own])
        seniority[own] = np.minimum(points.seniority[own], ceiling)
        age[own] = np.minimum(points.age[own], last_age)
    first_rate = points.net_of_charges(points.guaranteed_rate)
    later_rate = points.net_of_charges(points.later_guaranteed_rate)
    first_rate = np.where(points.guarantee_years == 0, later_rate, first_rate)
    changes = (points.guarantee_years != NOT_GIVEN) & (first_rate != later_rate)
    has_floor = points.floor > 0
    return {
        "product": points.sold_as,
        "guaranteed_rate": first_rate,
        "profit_share": points.profit_share,
        "charge": points.charge,
        "last_credited_rate": points.last_credited_rate,
        "surrender_penalty": points.surrender_penalty * has_penalty,
        "seniority": seniority,
        "age": age,
        "guarantee_years": np.where(changes, points.guarantee_years, NOT_GIVEN),
        "later_guaranteed_rate": np.where(changes, later_rate, 0.0),
        "has_units": points.has_units,
        "has_euros": points.has_euros,
        "unit_charge": points.unit_charge * points.has_units,
        "has_floor": has_floor,
        "moneyness": np.minimum(
            points.floor / np.maximum(points.savings, 1e-9 * points.floor + 1e-300), _DEEPEST_MONEYNESS
        ),
        "unit_share": points.unit_share * has_floor,
    }


def merges_inexactly(points: ModelPoints, basis: Basis) -> Bools:
    """The points whose class could follow them exactly only if they were alone in it."""
    settings = basis.settings
    switches = points.has_units & settings.units.switches.are_on
    return (points.floor > 0) | (points.premium > 0) | switches | (settings.converted_share > 0)


def assign_classes(keys: Columns, rounding: Rounding, alone: Bools | None = None) -> tuple[Ints, Ints]:
    """As `distinct_rows`, on the keys rounded to their steps. The points that are `alone` each get a class."""
    steps = rounding.model_dump() | {"later_guaranteed_rate": rounding.guaranteed_rate}
    rounded = [np.round(column / steps[name]) if steps.get(name) else column for name, column in keys.items()]
    if alone is not None:
        rounded.append(np.cumsum(alone) * alone)
    return distinct_rows(rounded)
