"""What a fund asks of a kind of holding."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.columns import Number
from scr_cli.models.company.kernel.memory import Memory, Records
from scr_cli.models.company.kernel.records import Position
from scr_cli.models.company.part import Basis, Part
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Assets
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class AssetKind:
    """A word of the asset list's column `kind`."""

    category: str
    """One of ASSET_KINDS, as which the standard formula shocks it. A bond's lines have a nominal and a maturity."""
    words: str = ""
    """Others that mean it, in lower case with no accent, and with spaces between them."""


class Holding(Part, ABC):
    """A holding says what it is worth and what it pays. The fund books that.

    Its state has the `value` and the `book` of its position, as [state].
    """

    kinds: ClassVar[Mapping[str, AssetKind]]
    """The lines of the asset list that it models."""
    columns: ClassVar[Mapping[str, Number]] = {}
    """Columns of the asset list that its lines alone have. It finds them in `lines.terms`."""
    is_traded: ClassVar[bool] = False
    """Whether the fund buys and sells it pro rata at a target weight. If not, it runs off."""
    is_always_held: ClassVar[bool] = False
    """If not, a fund with no such line has no position in it, and is never asked for its state."""

    def __init__(self, lines: Assets, basis: Basis) -> None:
        self.lines, self.basis = lines, basis

    @property
    def is_held(self) -> bool:
        return self.is_always_held or len(self.lines.id) > 0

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

    def after_fall(self, state: States, share: float) -> Arrays:
        """The changes to its state when it loses that share of its market value. Its book value stays."""
        return {"value": state["value"] * (1 - share)}

    def after_losses(self, today: States, losses: Floats) -> Arrays:
        """The same when each of today's lines loses its own share [line]."""
        return self.after_fall(today, self.share_lost(losses))

    def share_lost(self, losses: Floats) -> float:
        """Of all its lines together."""
        values = self.lines.market_value
        return float(losses @ values / values.sum()) if values.any() else 0.0

    def durations(self) -> Floats:
        """Each line's modified duration, for the shock to spreads."""
        return np.zeros(len(self.lines.id))
