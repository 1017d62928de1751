"""A few classes of annuities that stand for many, for the small model."""

from dataclasses import dataclass

import numpy as np

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.grouping import Groups, evaluated, like_groups, rolled_forward
from scr_cli.models.company.products.levels import polynomials
from scr_cli.numerics.arrays import Columns, Floats, Ints, distinct_rows, take_rows

# Each term, with what scales it to about the yearly rate that it is worth.
_TERMS = {"guaranteed_rate": 1.0, "profit_share": 0.02, "charge": 0.5, "last_credited_rate": 0.2}


def annuity_groups(classes: Columns, most: int, apart: Ints) -> Ints:
    """At most so many, but products are never mixed, nor are classes that differ in `apart`."""
    traits = np.column_stack([scale * classes[name] for name, scale in _TERMS.items()])
    return like_groups(distinct_rows([classes["product"], apart])[1], traits, classes["reserve"], most)


@dataclass(frozen=True)
class Coarsening:
    classes: Columns
    """Before they are merged."""
    groups: Groups
    joining: Floats
    """What is expected to join them at each year's end: [reserve or policies, year − 1, class]."""
    longevity_volatility: float

    def table(self) -> Columns:
        """A row for each group."""
        classes, groups = self.classes, self.groups
        totals = {name: groups.total(classes[name]) for name in ("reserve", "policies")}
        terms = {name: groups.mean(classes[name], classes["reserve"]) for name in _TERMS}
        return take_rows(classes, groups.firsts) | totals | terms

    def yearly_shares(self, years: Records) -> Records:
        """From ANNUITY_YEAR [year − 1, class] to [year − 1, group], as means over what is then in force."""

        def shares(level: float) -> Floats:
            paid, closing, surviving = (evaluated(years[name], level) for name in years.dtype.names or ())
            unrevalued = closing / (1 + self.classes["guaranteed_rate"])
            reserves = rolled_forward(self.classes["reserve"], unrevalued.clip(0), self.joining[0])
            policies = rolled_forward(self.classes["policies"], surviving.clip(0), self.joining[1])
            mean = self.groups.mean
            return np.stack([mean(paid, reserves), mean(closing, reserves), mean(surviving, policies)])

        merged = np.ascontiguousarray(years[:, self.groups.firsts])
        merged["paid"], merged["closing_reserve"], merged["policy_survival"] = polynomials(
            shares, self.longevity_volatility
        )
        return merged
