"""A few classes that stand for many, for the small model. They follow the fund closely, and never exactly."""

from functools import cache, partial

import numpy as np

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.levels import polynomials
from scr_cli.models.company.products.savings.merging import TOTALS, Classes
from scr_cli.numerics.arrays import Columns, Floats, Ints, distinct_rows, take_rows

# Classes that differ in these take different ways through the kernel, or have different costs.
_NEVER_MIXED = ("product", "has_units", "has_euros", "has_floor")
_EARLY_YEARS = 10
_LEAST = 1e-300
# The amount that weighs each yearly term. Other numbers go by savings.
_WEIGHED_BY = {
    "reserve": ("reserve_survival", "reserves_converted"),
    "policies": ("policy_survival", "policies_converted"),
    "unit_reserve": ("unit_survival", "units_converted", "unit_charge"),
    "floor": ("floor_survival", "covered_deaths"),
    "premium": ("premium_survival", "entry_charge", "premium_unit_share"),
}


def coarsened(classes: Classes, most: int, mortality_volatility: float) -> Classes:
    """At most so many, unless more are never mixed. Each year's terms are means over what is then in force."""
    table, groups = classes.table, _groups(classes, most)
    firsts = np.unique(groups, return_index=True)[1]
    members = [np.flatnonzero(groups == group) for group in range(len(firsts))]
    in_force_at = cache(partial(_in_force, classes))
    in_force = in_force_at(1.0)

    def mean(values: Floats, weights: Floats) -> Floats:
        """From [year, class] to [year, group]."""
        return np.stack([np.average(values[:, own], 1, weights[:, own] + _LEAST) for own in members], axis=1)

    def mean_share(shares: Floats, amount: str) -> Floats:
        """The frailest classes leave first, so the weights too depend on the level of mortality."""
        return polynomials(lambda level: mean(_at(shares, level), in_force_at(level)[amount]), mortality_volatility)

    def merged(records: Records) -> Records:
        result = np.ascontiguousarray(records[:, firsts])
        for name in records.dtype.names or ():
            values = records[name]
            amount = next((amount for amount, names in _WEIGHED_BY.items() if name in names), "savings")
            if values.dtype.kind != "f":
                pick = np.min if name == "is_plain" else np.max
                result[name] = np.stack([pick(values[:, own], axis=1) for own in members], axis=1)
            else:
                result[name] = mean_share(values, amount) if values.ndim == 3 else mean(values, in_force[amount])
        return result

    decrements, lifetime = merged(classes.decrements), in_force["reserve"].sum(axis=0, keepdims=True)
    # A mean of ones need not be 1 to the last digit, which the kernel would take for a shock.
    decrements["lapse_multiple"] = decrements["largest_lapse_fall"] = 1
    small: Columns = take_rows(table, firsts) | {name: np.bincount(groups, table[name]) for name in TOTALS}
    small |= {name: mean(table[name][None], lifetime)[0] for name in ("profit_share", "charge")}
    small["last_credited_rate"] = mean(table["last_credited_rate"][None], table["reserve"][None])[0]
    guaranteed_rates = mean(classes.guaranteed_rates, in_force["reserve"])
    small["guaranteed_rate"] = guaranteed_rates[0]
    return Classes(small, groups[classes.members], decrements, merged(classes.options), guaranteed_rates)


def _at(shares: Floats, level: float) -> Floats:
    """From polynomials [..., power]."""
    return np.asarray(np.polynomial.polynomial.polyval(level - 1, np.moveaxis(shares, -1, 0)))


def _in_force(classes: Classes, level: float) -> dict[str, Floats]:
    """Roughly, each amount as each year opens [year − 1, class], at that level of mortality."""
    table, decrements, options = classes.table, classes.decrements, classes.options
    staying = (1 - decrements["lapse_rate"]) * (1 - decrements["partial_rate"])

    def run_off(amount: Floats, survival: Floats, added: Floats | float = 0.0) -> Floats:
        amounts, joining = [amount], np.broadcast_to(added, staying.shape)
        kept = staying * _at(survival, level).clip(0, 1)
        for year in range(len(staying) - 1):
            amounts.append(amounts[-1] * kept[year] + joining[year])
        return np.array(amounts)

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


def _groups(classes: Classes, most: int) -> Ints:
    """Each class's, from 0, with products side by side. The most varied group is cut in two, again and again."""
    table = classes.table
    traits, sizes = _traits(classes), table["reserve"] + table["unit_reserve"] + table["premium"] + _LEAST
    kinds = distinct_rows([table[name] for name in _NEVER_MIXED])[1]
    groups = kinds.copy()

    def offsets(group: int) -> Floats:
        own = groups == group
        return np.asarray((traits - np.average(traits[own], 0, sizes[own])) * own[:, None])

    spreads = [sizes @ offsets(group) ** 2 for group in range(groups.max() + 1)]
    while len(spreads) < most:
        group, trait = divmod(int(np.argmax(spreads)), traits.shape[1])
        above = offsets(group)[:, trait] > 1e-12
        if not 0 < above.sum() < (groups == group).sum():
            break
        groups[above] = len(spreads)
        spreads[group] = sizes @ offsets(group) ** 2
        spreads.append(sizes @ offsets(len(spreads)) ** 2)
    return distinct_rows([kinds, groups])[1]


def _traits(classes: Classes) -> Floats:
    """[class, trait], each scaled to about the yearly rate that it is worth. Guarantees are the least linear."""
    table, savings = classes.table, classes.table["reserve"] + classes.table["unit_reserve"] + _LEAST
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
    ]
    return np.column_stack(traits)
