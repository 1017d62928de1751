"""What products and holdings have in common: each is a part of a fund, with its own state and kernel memory."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import ClassVar

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import Moves, RealWorld
from scr_cli.models.company.kernel.memory import Block
from scr_cli.models.company.settings.fund import FundSettings
from scr_cli.models.company.settings.products import USUAL_INFLATION
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Columns, Floats


@dataclass(frozen=True)
class Basis:
    """What a part is built on, beside its own table."""

    settings: FundSettings
    curve: Curve
    real_world: RealWorld
    dynamics: Dynamics
    yearly_reach: int
    """The longest maturity that the fund needs the price of in every year."""
    last_year: int
    """The latest calendar year in which anything that the fund holds, or may buy, pays."""
    is_reference: bool = False
    """Whether the fund is built only to measure the effect of merging, on a few paths."""
    splits_inexact_points: bool = False
    """Whether each model point that does not merge exactly then has a class of its own."""
    levels: Mapping[str, float] = field(default_factory=dict)
    """By risk factor: what its assumption is multiplied by from the start."""

    @property
    def cost_index(self) -> Floats:
        """What the first year's costs per policy, and the fixed ones, are expected to grow to [year − 1]."""
        rate, horizon = self.settings.expenses.inflation, self.settings.horizon
        if rate is None and self.dynamics.inflation:
            return self.dynamics.inflation.expected(horizon - 1)
        return (1 + (USUAL_INFLATION if rate is None else rate)) ** np.arange(float(horizon))


class Part:
    """A part's `state` holds its own arrays [state, ...] by field, and those that the company shares: `curve`, the
    zero-coupon prices [state, maturity] from the state's date, and the level of each risk factor that has one.

    Methods return only the arrays that they change.
    """

    name: ClassVar[str]
    """Also its field in the kernel's `Products` or `Holdings`."""
    accounts: ClassVar[Mapping[str, str]] = {}
    """Columns of the trace, each with the field that it shows."""

    @property
    def indices(self) -> tuple[str, ...]:
        """The indices of the scenario table that it follows."""
        return ()

    def blocks(self) -> list[Block]:
        """The kernel memory that it needs, beyond the classes or the position that the fund gives it."""
        return []

    def opening_state(self) -> Arrays:
        """Today's value of each `Balance` of those blocks, with no axis for the state. It may add arrays of its own."""
        return {}

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """What the risk factors do to it: at an instant (`years` is 0), or before the kernel runs a year (1)."""
        return {}

    def after_market_shock(self, state: States, falls: Mapping[str, float], prices: Floats) -> Arrays:
        """For what it follows and is in no asset line: ASSET_KINDS fall by those shares, and the curve moves."""
        return {}

    def tables(self, first_class: int) -> dict[str, Columns]:
        """For an auditor: how its inputs were prepared. A product's classes are the fund's from `first_class` on."""
        return {}
