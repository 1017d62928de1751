"""The second seam: what the standard formula and the ORSA need of a model, beyond the Model protocol."""

from dataclasses import dataclass
from typing import Literal, Protocol

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.models.protocol import Model, States
from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

BOND_KINDS = ("government_bond", "corporate_bond")
EQUITY_KINDS = ("equity_type_1", "equity_type_2")
ASSET_KINDS = (*BOND_KINDS, *EQUITY_KINDS, "property", "cash")
UNRATED = 7
# Of a government bond, under article 180: an EEA state in its own currency or a listed supranational body, another
# state in its own currency, or any other issuer.
Treatment = Literal["exempt", "own_currency", "ordinary"]


@dataclass(frozen=True)
class Assets:
    """Amounts are in the config's currency. Nominal, coupon and maturity matter for bonds alone."""

    id: Texts
    kind: Texts
    book_value: Floats
    market_value: Floats
    nominal: Floats
    coupon: Floats
    maturity: Ints
    """Whole years left."""
    rating: Ints
    """Credit quality step 0 to 6, or UNRATED."""
    issuer: Texts
    currency: Texts
    treatment: Texts
    """One of Treatment."""

    def of_kind(self, *kinds: str) -> Bools:
        return np.isin(self.kind, kinds)


@dataclass(frozen=True)
class Stress:
    """One instant, lasting change to today's situation. The defaults change nothing."""

    curve: Curve | None = None
    losses: Floats | None = None
    """Each asset line's, as a share of its market value."""
    classes: Bools | None = None
    """The classes of policies that the next five fields apply to. None for all."""
    mortality: float = 1.0
    first_year_deaths: float = 0.0
    lapse: float = 1.0
    largest_lapse_fall: float = 1.0
    mass_lapse: float = 0.0
    expenses: float = 1.0
    expense_inflation: float = 0.0


@dataclass(frozen=True)
class Stressed:
    model: Model
    """Its `today` is the stressed state."""
    paid_at_once: float
    """To policyholders. It has already left the state's assets."""


@dataclass(frozen=True)
class StateStress:
    """A shock to states of any year, in which asset lines are no longer told apart."""

    prices: Floats | None = None
    """New zero-coupon prices [state, maturity]."""
    equity: float = 0.0
    """A share lost, as are the next two."""
    real_estate: float = 0.0
    bonds: float = 0.0
    mass_lapse: Floats | float = 0.0
    """The share that leaves: one for all, or by class."""


class RegulatedModel(Model, Protocol):
    @property
    def assets(self) -> Assets: ...

    @property
    def class_count(self) -> int:
        """Of policies. Classes with like contract terms stand next to each other."""

    @property
    def tax_rate(self) -> float: ...

    def durations(self) -> Floats:
        """Each asset line's modified duration, or 0."""

    def on_curve(self, curve: Curve) -> "RegulatedModel":
        """The same fund and market values, on another valuation curve."""

    def stressed(self, stress: Stress) -> Stressed: ...

    def curves(self, states: States) -> Floats:
        """Zero-coupon prices [state, maturity], from maturity 0."""

    def stress_states(self, states: States, stress: StateStress) -> States: ...

    def sell(self, states: States, premiums: float) -> States:
        """Add the new business of the year that opens."""

    def pay_in(self, states: States, capital: Floats) -> States:
        """Add capital [state] from shareholders."""
