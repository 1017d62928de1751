"""What gives a company new opening books: a move of markets or assumptions, or a new allocation.

A regulator's shock leaves last year's expectations and the target weights as they were. These do not: the result is
what a closing on the new inputs would give.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import Moves


@dataclass(frozen=True)
class Restatement:
    curve: Curve
    """The new valuation curve."""
    market_curves: tuple[Curve, Curve]
    """Those on which bonds and derivatives are priced, before and after."""
    dynamics: Dynamics
    moves: Moves
    """One scenario. What it does to rates and to volatilities is already in the other fields."""


@dataclass(frozen=True)
class HedgeTerms:
    """Of a derivative that is not held yet, as the asset list would give them."""

    kind: str
    strike: float
    maturity: int
    tenor: int
    rating: int


@dataclass(frozen=True)
class Allocation:
    """Of one fund."""

    equity: float
    """Its target weight, with what investment funds hold. So is the next."""
    property: float
    reinvestment_maturity: int
    """Of a mix of purchases, their mean."""
    hedges: Mapping[str, float]
    """The nominal of each derivative, by its id."""
