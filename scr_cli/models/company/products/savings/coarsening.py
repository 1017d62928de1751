"""A few classes that stand for many, for the small model. They follow the fund closely, and never exactly."""

from functools import cache, partial

import numpy as np

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.grouping import LEAST, Groups, evaluated, like_groups, rolled_forward
from scr_cli.models.company.products.levels import polynomials
from scr_cli.models.company.products.savings.merging import TOTALS, Classes
from scr_cli.numerics.arrays import Columns, Floats, Ints, distinct_rows, take_rows

# Classes that differ in these take different ways through the kernel, or have different costs.
_NEVER_MIXED = ("product", "has_units", "has_euros", "has_floor")
_EARLY_YEARS = 10
# Of its savings, a year. A smaller policy costs as much, and so more of its own.
_COSTS_OF_A_MEAN_POLICY = 0.001
# The amount that weighs each yearly term. Other numbers go by savings.
_WEIGHED_BY = {
    "reserve": ("reserve_survival", "reserves_converted"),
    "policies": ("policy_survival", "policies_converted"),
    "unit_reserve": ("unit_survival", "units_converted", "unit_charge"),
    "floor": ("floor_survival", "covered_deaths"),
    "premium": ("premium_survival", "entry_charge", "premium_unit_share"),
}


def savings_groups(classes: Classes, most: int, apart: Ints | None = None) -> Ints:
    """At most so many, unless more are never mixed. Nor are classes that differ in `apart`."""
    table = classes.table
    keys = [table[name] for name in _NEVER_MIXED]
    kinds = distinct_rows(keys if apart is None else [*keys, apart])[1]
    return like_groups(kinds, _traits(classes), table["reserve"] + table["unit_reserve"] + table["premium"], most)


def coarsened(classes: Classes, groups: Groups, mortality_volatility: float) -> Classes:
    """A class for each group. Each year's terms are means over what is then in force."""
    table = classes.table
    in_force_at = cache(partial(_in_force, classes))
    in_force = in_force_at(1.0)

    def mean_share(shares: Floats, amount: str) -> Floats:
        """The frailest classes leave first, so the weights too depend on the level of mortality."""
        return polynomials(
            lambda level: groups.mean(evaluated(shares, level), in_force_at(level)[amount]), mortality_volatility
        )

    def merged(records: Records) -> Records:
        result = np.ascontiguousarray(records[:, groups.firsts])
        for name in records.dtype.names or ():
            values = records[name]
            amount = next((amount for amount, names in _WEIGHED_BY.items() if name in names), "savings")
            if values.dtype.kind != "f":
                result[name] = groups.reduced(np.minimum if name == "is_plain" else np.maximum, values)
            elif values.ndim == 2:
                result[name] = groups.mean(values, in_force[amount])
            elif values.any():
                result[name] = mean_share(values, amount)
        return result

    lifetime = in_force["reserve"].sum(axis=0)
    small: Columns = take_rows(table, groups.firsts) | {name: groups.total(table[name]) for name in TOTALS}
    small |= {name: groups.mean(table[name], lifetime) for name in ("profit_share", "charge")}
    small["last_credited_rate"] = groups.mean(table["last_credited_rate"], table["reserve"])
    guaranteed_rates = groups.mean(classes.guaranteed_rates, in_force["reserve"])
    small["guaranteed_rate"] = guaranteed_rates[0]
    members = groups.group_of[classes.members]
    return Classes(small, members, merged(classes.decrements), merged(classes.options), guaranteed_rates)


def expected_conversions(classes: Classes, annuity_classes: int) -> Floats:
    """Roughly, what buys each class of annuities at each year's end: [reserve or policies, year − 1, class]."""
    options, joining = classes.options, np.zeros((2, len(classes.options), annuity_classes))
    converts = options["annuity_class"] >= 0
    if converts.any():
        in_force, places = _in_force(classes, 1.0), (np.nonzero(converts)[0], options["annuity_class"][converts])
        reserves = in_force["reserve"] * options["reserves_converted"][..., 0]
        reserves += in_force["unit_reserve"] * options["units_converted"][..., 0]
        policies = in_force["policies"] * options["policies_converted"][..., 0]
        np.add.at(joining[0], places, reserves[converts])
        np.add.at(joining[1], places, policies[converts])
    return joining


def _in_force(classes: Classes, level: float) -> dict[str, Floats]:
    """Roughly, each amount as each year opens [year − 1, class], at that level of mortality."""
    table, decrements, options = classes.table, classes.decrements, classes.options
    staying = (1 - decrements["lapse_rate"]) * (1 - decrements["partial_rate"])

    def run_off(amount: Floats, survival: Floats, added: Floats | float = 0.0) -> Floats:
        return rolled_forward(amount, staying * evaluated(survival, level).clip(0, 1), added)

    premiums = run_off(table["premium"], options["premium_survival"])
    to_units = premiums * options["premium_unit_share"]
    euros = run_off(table["reserve"], decrements["reserve_survival"], premiums - to_units)
    units = run_off(table["unit_reserve"], options["unit_survival"], to_units)
    return {
        "reserve": euros,
        "policies": run_off(table["policies"], decrements["policy_survival"]),
        "unit_reserve": units,
        "floor": run_off(table["floor"], options["floor_survival"]),
        "premium": premiums,
        "savings": euros + units,
    }


def _traits(classes: Classes) -> Floats:
    """[class, trait], each scaled to about the yearly rate that it is worth. Guarantees are the least linear."""
    table, savings = classes.table, classes.table["reserve"] + classes.table["unit_reserve"] + LEAST
    policy_size = (table["reserve"] + table["unit_reserve"]).sum() / (table["policies"].sum() + LEAST)
    early = slice(_EARLY_YEARS)
    traits = [
        classes.guaranteed_rates[early].mean(axis=0),
        classes.guaranteed_rates[-1],
        0.02 * table["profit_share"],
        0.5 * table["charge"],
        0.2 * table["last_credited_rate"],
        0.05 * classes.decrements["lapse_rate"][early].mean(axis=0),
        0.5 * table["unit_charge"],
        0.005 * np.minimum(table["floor"] / savings, 3),
        0.005 * table["unit_reserve"] / savings,
        0.5 * np.minimum(table["policies"] / savings * policy_size * _COSTS_OF_A_MEAN_POLICY, 0.02),
    ]
    return np.column_stack(traits)
