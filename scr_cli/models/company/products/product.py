"""What a fund asks of a product."""

import copy
from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.columns import Column, no_rows
from scr_cli.models.company.kernel.memory import Memory, Records
from scr_cli.models.company.kernel.records import CLASS_TERMS
from scr_cli.models.company.part import Basis, Part
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.grouping import Groups
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints, Texts


@dataclass(frozen=True)
class RunOff:
    """A product's future on one path that is known today. Amounts are totals over its classes, as [year − 1]."""

    benefits: Floats
    opening_policies: Floats
    opening_reserves: Floats
    left: float
    """The reserves at the horizon."""

    @classmethod
    def of(cls, reserves: Floats, policies: Floats, paid: Floats, kept: Floats, policies_kept: Floats) -> "RunOff":
        """From today's amounts [class], and from the shares of them that each year pays and keeps [year − 1, class]."""
        reserves_left = np.cumprod(np.vstack([reserves, kept]), axis=0, dtype=np.float64)
        policies_left = np.cumprod(np.vstack([policies, policies_kept]), axis=0, dtype=np.float64)
        benefits, totals = (reserves_left[:-1] * paid).sum(axis=1), reserves_left.sum(axis=1)
        return cls(benefits, policies_left[:-1].sum(axis=1), totals[:-1], float(totals[-1]))


class Product(Part, ABC):
    """A product merges its policies into classes, and pays those who leave. The fund credits the classes.

    Its state has the `reserve` and the `policies` of its classes, as [state, class].
    """

    table: ClassVar[str | None]
    """The fund's config key that names its file. None if its policies come from another product."""
    columns: ClassVar[Mapping[str, Column]]
    """Of that file, beside `id`. Two of them are `reserve` and `policies`."""
    mortality: ClassVar[str] = "mortality"
    """The fund's config key that names the table of its lives."""
    classes: Columns
    """One row a class, with at least `guaranteed_rate`, `profit_share`, `charge`, `last_credited_rate`, `reserve`
    and `policies`. A column `product` may give the names under which they are sold, with those alike side by side.
    """
    has_incoming: bool = False
    """Whether anything joins a class after the valuation date."""
    needs_death_tests: bool = False
    """Whether a death may cost more or less than a lapse, so that the standard formula must test it by itself."""

    def __init__(self, portfolio: Portfolio, basis: Basis) -> None:
        """A subclass then sets `classes`, also where the fund has no such policies."""
        self.basis = basis
        self.rows = portfolio.policies.get(self.name) or no_rows(self.columns)
        """Its table, as it was read."""

    def on(self, basis: Basis) -> Self:
        """The same classes, in a fund whose market, costs or management rules have changed."""
        same = copy.copy(self)
        same.basis = basis
        return same

    @property
    def class_count(self) -> int:
        return len(self.classes["reserve"])

    @property
    def sold_as(self) -> Texts:
        """The name [class] under which costs are set and results are given."""
        return self.classes.get("product", np.full(self.class_count, self.name))

    @abstractmethod
    def for_kernel(self, memory: Memory, table: ScenarioTable, first_class: int) -> Any:
        """The named tuple that its jitted function takes. Its classes are the fund's from `first_class` on."""

    @abstractmethod
    def stressed(self, stress: Stress, chosen: Bools) -> Self:
        """A copy under the standard formula's shocks to deaths and lapses, on the `chosen` [guarantee, class]."""

    @abstractmethod
    def run_off(self, reserves: Floats, policies: Floats, rates: Floats) -> RunOff:
        """From those opening amounts, if those rates [year − 1, class] are credited and no lapse is dynamic.

        It serves as a control variate and for what `check` prints, so it may leave out details.
        """

    def class_terms(self) -> Records:
        """CLASS_TERMS [year − 1, class]. By default they never change, and interest bears social levies."""
        terms = np.zeros((self.basis.settings.horizon, self.class_count), CLASS_TERMS)
        for name in ("guaranteed_rate", "profit_share", "charge"):
            terms[name] = self.classes[name]
        terms["levy_rate"] = self.basis.settings.yearly_levy_rate
        return terms

    def coarse_groups(self, most: int, apart: Ints) -> Ints:
        """The class that each of its classes joins in a small model of about so many. By default each stays alone.

        Classes that differ in `apart` never share one.
        """
        return np.arange(self.class_count)

    def coarsened(self, groups: Groups, joining: Floats) -> Self:
        """With a class for each group. `joining` is what other products are expected to bring to its classes at each
        year's end, as [reserve or policies, year − 1, class].
        """
        return self

    def surrendered(self, state: States, shares: Floats) -> tuple[Arrays, Floats]:
        """If those shares [guarantee, ..., class] leave at once: the changes to its state, and what is paid [state].

        By default it cannot be surrendered.
        """
        return {}, np.zeros(len(state))

    def has_units(self) -> Bools:
        """Which classes may have reserves in units, whose assets are their own and not in the asset list."""
        return np.zeros(self.class_count, bool)

    def has_both_guarantees(self) -> Bools:
        """Which classes hold both euros and units."""
        return np.zeros(self.class_count, bool)

    def units(self, state: States) -> Floats:
        """What those are worth [state]."""
        return np.zeros(len(state))
