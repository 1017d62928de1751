"""What a fund asks of a product."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar, Self

import numpy as np

from scr_cli.models.columns import Column, Number
from scr_cli.models.company.kernel.memory import Memory
from scr_cli.models.company.part import Basis, Part
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats


@dataclass(frozen=True)
class RunOff:
    """A product's future on one path that is known today. Amounts are totals over its classes, as [year − 1]."""

    benefits: Floats
    opening_policies: Floats
    opening_reserves: Floats
    left: float
    """The reserves at the horizon."""


class Product(Part, ABC):
    """A product merges its policies into classes, and pays those who leave. The fund credits the classes.

    Its state has the `reserve`, `policies` and `credited_rate` of its classes, as [state, class].
    """

    table: ClassVar[str]
    """The fund's config key that names its file."""
    columns: ClassVar[Mapping[str, Column]]
    """Of that file, beside `id`. Two of them are `reserve` and `policies`."""
    classes: Columns
    """One row a class, with at least `guaranteed_rate`, `profit_share`, `charge`, `last_credited_rate`, `reserve`
    and `policies`.
    """

    def __init__(self, portfolio: Portfolio, basis: Basis) -> None:
        """A subclass then sets `classes`, also where the fund has no such policies."""
        self.basis = basis
        self.rows = portfolio.policies.get(self.name) or self._no_rows()
        """Its table, as it was read."""

    @property
    def class_count(self) -> int:
        return len(self.classes["reserve"])

    @abstractmethod
    def for_kernel(self, memory: Memory, first_class: int) -> Any:
        """The named tuple that its jitted function takes. Its classes are the fund's from `first_class` on."""

    @abstractmethod
    def stressed(self, stress: Stress, chosen: Bools) -> Self:
        """A copy under the standard formula's shocks to deaths and lapses, which apply to the `chosen` classes."""

    @abstractmethod
    def run_off(self, reserves: Floats, policies: Floats, rates: Floats) -> RunOff:
        """Of classes that open with those amounts and are credited those rates for good, with no dynamic lapse."""

    def surrendered(self, state: States, shares: Floats) -> tuple[Arrays, Floats]:
        """If those shares [class] leave at once: the changes to its state, and what the fund pays [state].

        By default it cannot be surrendered.
        """
        return {}, np.zeros(len(state))

    def _no_rows(self) -> Columns:
        kinds = {name: float if isinstance(column, Number) else np.int64 for name, column in self.columns.items()}
        return {"id": np.zeros(0, np.str_)} | {name: np.zeros(0, kind) for name, kind in kinds.items()}
