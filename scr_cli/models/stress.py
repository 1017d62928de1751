"""The second seam: what the standard formula and the ORSA need of a model, beyond the Model protocol."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, Self, cast

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.real_world import Moves
from scr_cli.models.assets import Assets
from scr_cli.models.books import FundBooks
from scr_cli.models.decisions import Allocation, HedgeTerms, Restatement
from scr_cli.models.protocol import Model, SmallModel, States
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints

# A contract's savings in euros and in units are two *guarantees*, and a shock to lapses may take one alone.
EUROS, UNITS = GUARANTEES = range(2)


@dataclass(frozen=True)
class Stress:
    """One instant, lasting change to today's situation. The defaults change nothing."""

    curve: Curve | None = None
    losses: Floats | None = None
    """Each asset line's, as a share of its market value."""
    falls: Mapping[str, float] = field(default_factory=dict)
    """The same shock by ASSET_KINDS, for what is in no line: the assets behind units, and the index under a put."""
    defaults: Floats | None = None
    """The amount that each line's counterparty fails to pay."""
    classes: Bools | None = None
    """The classes of policies that the next six fields apply to, as [class] or [guarantee, class]. None for all."""
    mortality: float = 1.0
    first_year_deaths: float = 0.0
    lapse: float = 1.0
    largest_lapse_fall: float = 1.0
    mass_lapse: float = 0.0
    group_mass_lapse: float = 0.0
    """In its place, for group pensions."""
    expenses: float = 1.0
    expense_inflation: float = 0.0

    @property
    def moves_assets(self) -> bool:
        return bool(self.falls) or any(each is not None for each in (self.curve, self.losses, self.defaults))

    @property
    def moves_deaths(self) -> bool:
        return self.mortality != 1 or self.first_year_deaths != 0

    def death_rates(self, unshocked: Floats) -> Floats:
        """Rates [..., years from today] under this stress. The end of the table stays the end of life."""
        rates = unshocked * self.mortality
        rates[..., 0] += self.first_year_deaths
        return np.where(unshocked < 1, np.minimum(rates, 1), 1)


@dataclass(frozen=True)
class Stressed:
    model: Model
    """Its `today` is the stressed state."""
    paid_at_once: Mapping[str, float]
    """To policyholders, by fund. It has already left the state's assets."""
    changes_nothing: bool
    """Then it need not be valued: it has the values of a stress with all its defaults."""


@dataclass(frozen=True)
class StateStress:
    """A shock to states of any year, in which asset lines are no longer told apart.

    So each holding of each fund loses the share that today's mix of its lines would.
    """

    prices: Floats | None = None
    """New zero-coupon prices [state, maturity]."""
    losses: Floats | float = 0.0
    """The share that each of today's asset lines loses."""
    falls: Mapping[str, float] = field(default_factory=dict)
    """The same shock by ASSET_KINDS, as in a Stress, and for a holding that has no line today."""
    mass_lapse: Floats | float = 0.0
    """The share that leaves: one for all, [class] or [guarantee, class]."""


class RegulatedModel(Model, Protocol):
    """What the standard formula reads and shocks."""

    @property
    def assets(self) -> Assets: ...

    @property
    def class_count(self) -> int:
        """Of policies."""

    @property
    def tax_rate(self) -> float: ...

    @property
    def needs_death_tests(self) -> bool:
        """Whether a death may cost more or less than a lapse, as with annuities and death floors."""

    @property
    def has_both_guarantees(self) -> Bools:
        """The classes whose contracts hold both euros and units."""

    def books(self) -> Mapping[str, FundBooks]:
        """Of each fund, by its name."""

    def mass_lapse_shares(self, stress: Stress) -> Floats:
        """The share [class] that leaves at once."""

    def each_fund(self) -> Mapping[str, Self]:
        """Each fund as a company of its own, unstressed. Their asset lines and classes, in turn, are this one's."""

    def small_models(self, apart: Ints | None = None) -> Iterator[SmallModel]:
        """Each is a RegulatedModel too. Classes that differ in `apart` [class] never share one."""

    def coarsened(self, most: int) -> SmallModel:
        """With each product in about so many classes, however poorly that follows."""

    def durations(self) -> Floats:
        """Each asset line's modified duration to spreads, or 0."""

    def hedging_gains(self, stress: Stress) -> Floats:
        """What each line of a derivative gains under that stress. Other lines have 0."""

    def on_curve(self, curve: Curve) -> Self:
        """The same company and market values, on another valuation curve."""

    def stressed(self, stress: Stress) -> Stressed: ...


class MovableModel(RegulatedModel, Protocol):
    """One whose ratio can also be found after a move or a decision, and in states."""

    def only(self, names: Sequence[str]) -> Self:
        """Those funds as a company of their own, which can also describe this one's states."""

    def restated(self, move: Restatement) -> Self:
        """The company as a new closing would find it after that move."""

    def reallocated(self, name: str, wanted: Allocation, new_hedges: Mapping[str, HedgeTerms]) -> Self:
        """Once that fund has traded to the allocation. `new_hedges` are those of its derivatives that it lacks."""

    def asset_returns(self, name: str, factors: Floats) -> Floats:
        """The total return [scenario] of that fund's asset list over the first real-world year."""

    def reopened(self, states: States) -> States:
        """After a shock, with policyholders expecting the new market rate, as they do at any closing."""

    def equity_held(self, states: States) -> Floats:
        """What that can sell [state]."""

    def curves(self, states: States) -> Floats:
        """Zero-coupon prices [state, maturity], from maturity 0."""

    def stress_states(self, states: States, stress: StateStress) -> States: ...

    def selling_today(self, premiums: float) -> Mapping[str, Self]:
        """As `each_fund`, once the first year's new business has been sold for those premiums in all."""

    def first_year_classes(self) -> Ints:
        """For each class of new business, the like class of the first year's. It is −1 for a class in force."""


class PlannedModel(Model, Protocol):
    """What the years of a business plan need."""

    @property
    def tax_rate(self) -> float: ...

    def curves(self, states: States) -> Floats:
        """Zero-coupon prices [state, maturity], from maturity 0."""

    def year_moves(self, factors: Floats) -> Moves:
        """What those factors do over a year."""

    def advance_by(self, states: States, moves: Moves) -> tuple[States, Floats]:
        """As `advance`, for moves that are drawn or stated."""

    def sell(self, states: States, premiums: float) -> States:
        """Add the new business of the year that opens."""

    def acquisition_result(self, premiums: float) -> float:
        """The entry charges on those sales, less their commissions and expenses, before tax."""

    def sales_table(self) -> Columns | None:
        """The terms of what is sold, with each class's share of the premiums. None in run-off."""

    def with_equity_target(self, states: States, level: Floats) -> States:
        """Where its equity target is above that multiple [state] of today's, it is cut for good, and equity is sold."""

    def pay_in(self, states: States, capital: Floats) -> States:
        """Add capital [state] from shareholders, or pay a negative amount out."""


def regulated(small: SmallModel) -> MovableModel:
    """The small model of a company is a company too."""
    return cast(MovableModel, small.model)
