"""Model points merged into classes.

Points with the same contract terms, last credited rate and lapse seniority share every random factor. They differ only
by deaths and maturities, which are known in advance, so a class needs just a few run-offs.
"""

from dataclasses import dataclass

import numpy as np

from scr_cli.errors import InputError
from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.levels import ratio
from scr_cli.models.company.products.savings import classing
from scr_cli.models.company.products.savings.classing import MOST_CLASSES, TERM_NAMES
from scr_cli.models.company.products.savings.lapse_laws import lapse_laws, rates_at
from scr_cli.models.company.products.savings.points import NOT_GIVEN, ModelPoints
from scr_cli.models.company.products.savings.records import DECREMENTS, OPTIONS
from scr_cli.models.company.products.savings.run_offs import PointKinds
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Columns, Floats, Ints

_SHARED_KEYS = ("product", "seniority", "guarantee_years", "has_units", "has_euros", "has_floor")
TOTALS = ("reserve", "policies", "unit_reserve", "floor", "premium")


@dataclass(frozen=True)
class Classes:
    table: Columns
    """One row a class: what its points share, and their totals."""
    members: Ints
    """The class of each model point."""
    decrements: Records
    """[year − 1, class], as are the next two."""
    options: Records
    guaranteed_rates: Floats

    def __len__(self) -> int:
        return len(self.table["reserve"])


def merge(points: ModelPoints, portfolio: Portfolio, basis: Basis, stress: Stress | None = None) -> Classes:
    """Under a `stress`, deaths are shocked life by life before they are merged. No class converts to an annuity yet."""
    table, members = _class_table(points, portfolio, basis)
    decrements = _lapses(table, portfolio, basis)
    options = np.zeros(decrements.shape, OPTIONS)
    for name in ("has_units", "has_floor", "unit_charge"):
        options[name] = table[name]
    options["annuity_class"] = -1
    is_full = table["has_units"] | table["has_floor"] | (table["premium"] > 0) | decrements["partial_rate"].any(axis=0)
    is_full |= basis.settings.crediting.leavers_share > 0 or basis.settings.converted_share > 0
    options["is_plain"] = ~is_full

    for product in np.unique(table["product"]).tolist():
        own = points.sold_as == product
        numbers, own_members = np.unique(members[own], return_inverse=True)
        death_rates = (stress or Stress()).death_rates(portfolio.death_rates_of(product, "mortality"))
        lives = PointKinds(points.take(own), own_members, len(numbers), death_rates, basis)
        for name, shares in lives.reserve_and_policy_survival().items():
            decrements[name][:, numbers] = shares
        if is_full[numbers].any():
            for name, shares in lives.options().items():
                options[name][:, numbers] = shares

    years = np.arange(1, basis.settings.horizon + 1)[:, None]
    has_ended = (table["guarantee_years"] != NOT_GIVEN) & (years > table["guarantee_years"])
    guaranteed_rates = np.where(has_ended, table["later_guaranteed_rate"], table["guaranteed_rate"])
    return Classes(table, members, decrements, options, guaranteed_rates)


def _class_table(points: ModelPoints, portfolio: Portfolio, basis: Basis) -> tuple[Columns, Ints]:
    keys = classing.class_keys(points, portfolio, basis.settings)
    alone = classing.merges_inexactly(points, basis) if basis.splits_inexact_points else None
    firsts, members = classing.assign_classes(keys, basis.settings.rounding, alone)
    if len(firsts) > MOST_CLASSES and not basis.is_reference:
        distinct = {name: len(np.unique(column)) for name, column in keys.items() if not name.startswith("has_")}
        counts = ", ".join(f"{count:,} of {name}" for name, count in distinct.items() if count > 1)
        raise InputError(
            f"model.model_points: found {len(firsts):,} classes after rounding, and the limit is {MOST_CLASSES:,}. "
            f"They have these distinct values: {counts}. Give model.rounding larger steps"
        )

    def mean(name: str, weights: Floats) -> Floats:
        """Of each class. Where its points agree, it is their value to the last digit."""
        column = keys[name].astype(float)
        gaps = np.bincount(members, weights * (column - column[firsts][members])).astype(float)
        return column[firsts] + ratio(gaps, np.bincount(members, weights).astype(float))

    table: Columns = {name: mean(name, points.reserve) for name in TERM_NAMES}
    table |= {name: keys[name][firsts] for name in _SHARED_KEYS}
    table["later_guaranteed_rate"] = mean("later_guaranteed_rate", points.reserve)
    table["unit_charge"] = mean("unit_charge", points.unit_reserve)
    table["lapse_age"] = np.round(mean("age", points.savings)).astype(np.int64)
    table |= {name: np.bincount(members, getattr(points, name)).astype(float) for name in TOTALS}
    return table, members


def _lapses(table: Columns, portfolio: Portfolio, basis: Basis) -> Records:
    """DECREMENTS [year − 1, class], but for deaths. A contract in units alone has no credited rate to respond to."""
    years = np.arange(basis.settings.horizon)[:, None]
    decrements = np.zeros((len(years), len(table["reserve"])), DECREMENTS)
    decrements["lapse_multiple"] = decrements["largest_lapse_fall"] = 1
    decrements["unit_lapse_multiple"] = decrements["largest_unit_lapse_fall"] = 1
    for own, law in lapse_laws(table["product"], portfolio, basis.settings):
        ages, seniorities = years + table["lapse_age"][own], years + table["seniority"][own]
        decrements["lapse_rate"][:, own] = rates_at(law.total, ages, seniorities)
        decrements["partial_rate"][:, own] = rates_at(law.partial, ages, seniorities)
        decrements["penalty"][:, own] = table["surrender_penalty"][own] * (seniorities < law.penalty_years)
        decrements["dynamic_weight"][:, own] = law.dynamic_weight * table["has_euros"][own]
    return decrements
