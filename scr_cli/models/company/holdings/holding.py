"""What a fund asks of a kind of holding."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import ORDINARY, Assets
from scr_cli.models.columns import Number
from scr_cli.models.company.holdings.buckets import Buckets
from scr_cli.models.company.kernel.memory import Memory, Records
from scr_cli.models.company.kernel.records import Position
from scr_cli.models.company.part import Basis, Part
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class AssetKind:
    """A word of the asset list's column `kind`."""

    category: str
    """One of ASSET_KINDS, as which the standard formula shocks it. A bond's lines have a nominal and a maturity."""
    words: str = ""
    """Others that mean it, in lower case with no accent, and with spaces between them."""
    treatment: str = ORDINARY


class Holding(Part, ABC):
    """A holding says what it is worth and what it pays. The fund books that.

    Its state has the `value` and the `book` of its position, as [state].
    """

    kinds: ClassVar[Mapping[str, AssetKind]] = {}
    """The lines of the asset list that it models. It has none where another column than `kind` sends lines to it."""
    columns: ClassVar[Mapping[str, Number]] = {}
    """Columns of the asset list that its lines alone have. It finds them in `lines.terms`."""
    is_traded: ClassVar[bool] = False
    """Whether the fund buys and sells it pro rata at a target weight."""
    is_equity: ClassVar[bool] = False
    """Whether a decision to hold less equity sells it, and lowers its target weight."""
    is_bond: ClassVar[bool] = False
    """Whether it is a BondHolding. A holding that is neither traded nor a bond runs off."""
    is_capitalised: ClassVar[bool] = False
    """Whether the gains of those sales go to the capitalisation reserve."""
    has_control: bool = True
    """Whether its deflated gains have a mean of exactly 0, and so serve as a control variate."""
    control: ClassVar[str | None] = None
    """Another holding that it moves like. Their gains then make one control variate."""
    is_always_held: ClassVar[bool] = False
    """If not, a fund with no such line has no position in it, and is never asked for its state."""

    def __init__(self, lines: Assets, basis: Basis) -> None:
        self.lines, self.basis = lines, basis

    @property
    def is_held(self) -> bool:
        return self.is_always_held or len(self.lines.id) > 0

    @cached_property
    def buckets(self) -> Buckets | None:
        """None unless it is subject to lasting impairment."""
        accounting = self.basis.settings.accounting
        if self.is_traded and accounting.lasting_impairment:
            return Buckets.of(self.lines, accounting.impairment_threshold)
        return None

    def looked_through(self) -> dict[str, float]:
        """Today's value of the equity, property and cash inside it, which count towards their target weights."""
        return {}

    def position(self, memory: Memory) -> Records:
        """Its position in the kernel: an array of one, or of none if it is not held."""
        return memory.records(Position, self.name)

    @abstractmethod
    def for_kernel(self, memory: Memory, table: ScenarioTable) -> Any:
        """The named tuple that its jitted function takes."""

    @abstractmethod
    def book_income(self) -> float:
        """What it would earn in the first year if markets stayed still, for the book yield that `check` prints."""

    def value(self, state: States) -> Floats:
        """Its market value [state] on the state's own curve, which may just have been shocked."""
        return state["value"]

    def after_fall(self, state: States, share: Floats | float) -> Arrays:
        """The changes to its state when it loses that share [state] of its market value. Its book value stays."""
        return {"value": state["value"] * (1 - share)}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        """The same when each of today's lines loses its own share [line]."""
        return self.after_fall(today, self.share_lost(losses))

    def share_lost(self, losses: Floats) -> float:
        """Of all its lines together."""
        values = self.lines.market_value
        return float(losses @ values / values.sum()) if values.sum() else 0.0

    def hedging_gains(self, shocked: States) -> Floats:
        """What each line gains from today's state to that one, if it is a hedge."""
        return np.zeros(len(self.lines.id))


class BondHolding(Holding):
    """The fund sells it pro rata with its other bonds."""

    is_bond = True

    @abstractmethod
    def coming_income(self, state: States) -> Floats:
        """The book income [state] of the year that opens."""
