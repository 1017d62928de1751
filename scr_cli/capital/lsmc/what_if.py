"""A figure after an instant market move, from a stored proxy; and hedges."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.capital.lsmc.joint_moves import trusted_ends
from scr_cli.errors import InputError
from scr_cli.market.black import black_put
from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.rates.interface import Swaps
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.bounds import at_least, at_most, outside_range
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy.terms import SCALED_PREFIX
from scr_cli.settings import Rate, Settings

Excess = Callable[[Floats], Floats]
"""How far a figure is above some level, after each move [move, factor]."""
_GRID = 2_001
RATE_GAP = "rate_gap"
"""A target of the ratio's proxy. Where it is positive, those that end in `_up` hold, and else those in `_down`."""


@dataclass(frozen=True)
class InstantProxy:
    """A proxy rebuilt from its stored formulas. Factor arrays are [scenario, factor]."""

    units: Mapping[str, FactorUnit]
    centres: Floats
    half_widths: Floats
    terms: Sequence[Expression]
    coefficients: Floats
    reach: float
    """Of several moves together, in standard deviations: as far as the proxy was tried against full valuations."""

    @property
    def _ends(self) -> Floats:
        return trusted_ends(self.centres, self.half_widths)

    @property
    def effects(self) -> Floats:
        """For each factor alone, the larger change in own funds at the two ends of its range."""
        return np.asarray(np.max([np.abs(self.change(np.diag(end))) for end in self._ends], axis=0))

    def __call__(self, factors: Floats) -> Floats:
        scaled = (factors - self.centres) / self.half_widths
        variables = {SCALED_PREFIX + name: column for name, column in zip(self.units, scaled.T, strict=True)}
        variables |= dict(zip(self.units, factors.T, strict=True))
        return np.asarray(self.coefficients @ np.stack([term(variables) for term in self.terms]))

    def change(self, factors: Floats) -> Floats:
        """From the proxy's own value for no move."""
        values = self(np.vstack([np.zeros(len(self.units)), factors]))
        return np.asarray(values[1:] - values[0])

    def factors(self, moves: Mapping[str, float]) -> Floats:
        """From moves in plain units. One beyond the fitted range is refused: a polynomial says nothing there."""
        factors, names = np.zeros(len(self.units)), list(self.units)
        for name, move in moves.items():
            if name not in names:
                raise InputError(f"--move: found {name!r}, expected one of {', '.join(names)}")
            place, unit = names.index(name), self.units[name]
            low, high = sorted(unit.move(self._ends[:, place], years=0))
            if not low <= move <= high or not unit.scale:
                raise InputError(f"--move {name}: {outside_range(move, low, high)}, as fitted")
            factors[place] = unit.factor(move)
        if (size := float(np.linalg.norm(factors))) > self.reach:
            raise InputError(
                f"--move: found {at_least(size, 2):g} standard deviations in all, "
                f"expected at most {at_most(self.reach, 2):g}, as far as "
                f"this proxy was checked. {self.reach / size - 0.005:.0%} of each move would do"
            )
        return factors

    def _crossing(self, direction: Floats, excess_at: Excess) -> dict[str, float] | None:
        """The moves at the first point, going that way from no move, where the excess is nil. None in range."""
        moving = direction != 0
        room = np.where(direction < 0, *self._ends)[moving] / direction[moving]
        steps = np.linspace(0, np.clip(room.min(), 0, self.reach / np.linalg.norm(direction)), _GRID)
        excess = excess_at(np.outer(steps, direction))
        crossed = np.flatnonzero(np.sign(excess) != np.sign(excess[0]))
        if not len(crossed):
            return None
        before, after = excess[crossed[0] - 1], excess[crossed[0]]
        point = direction * (steps[crossed[0] - 1] + steps[1] * before / (before - after))
        by_factor = zip(self.units.items(), point, moving, strict=True)
        return {name: float(unit.move(factor, years=0)) for (name, unit), factor, is_moved in by_factor if is_moved}

    def crossings(self, given: Floats, excess_at: Excess) -> dict[str, dict[str, float] | None]:
        """By direction, the moves in plain units at which the excess is nil; None if there are none in range.

        The directions are each factor alone, down and up, and then the `given` factors scaled together.
        """
        directions = {}
        for (name, unit), axis in zip(self.units.items(), np.eye(len(given)), strict=True):
            upwards = -axis if unit.scale < 0 else axis
            directions[f"{name} down"] = -upwards
            directions[f"{name} up"] = upwards
        if np.count_nonzero(given) > 1:
            directions["the given moves together"] = given
        return {name: self._crossing(direction, excess_at) for name, direction in directions.items()}


def filed_by_proxy(values: Mapping[str, Floats]) -> dict[str, Floats]:
    """Eligible own funds, the SCR and their ratio, from the value of each target of the ratio's proxy."""
    rises = values[RATE_GAP] >= 0
    found = {
        name: np.where(rises, values[f"{name}_up"], values[f"{name}_down"]) for name in ("eligible_own_funds", "scr")
    }
    return found | {"regulatory_ratio": found["eligible_own_funds"] / np.maximum(found["scr"], 1e-100)}


@dataclass(frozen=True)
class MarketState:
    curve: Curve
    equity: float
    """As a multiple of today's level."""
    dynamics: Dynamics

    def moved(self, real_world: RealWorld, factors: Floats) -> "MarketState":
        """The market just after the factors have moved by so many standard deviations [factor]."""
        moves = real_world.moves(factors[None], len(self.curve.prices) - 1, years=0)
        dynamics = self.dynamics.scaled(float(moves["rate_volatility"][0]), float(moves["equity_volatility"][0]))
        return MarketState(
            Curve(self.curve.prices * moves.prices[0]), self.equity * float(moves["equity"][0]), dynamics
        )


class Put(Settings):
    notional: float = Field(gt=0)
    """Today's value of the equity that it covers."""
    strike: float = Field(default=1.0, gt=0, le=2)
    """As a share of today's level."""
    expiry: int = Field(default=1, ge=1, le=30)

    def price(self, market: MarketState, today: MarketState) -> float:
        discount = market.curve.prices[self.expiry]
        variance = market.dynamics.equity_variance(market.curve, self.expiry)
        return float(self.notional * discount * black_put(market.equity / discount, self.strike, variance**0.5))


class Swaption(Settings):
    notional: float = Field(gt=0)
    side: Literal["payer", "receiver"] = "payer"
    expiry: int = Field(default=5, ge=1, le=50)
    tenor: int = Field(default=10, ge=1, le=50)
    strike: Rate | None = None
    """Today's forward swap rate, if left out."""

    def price(self, market: MarketState, today: MarketState) -> float:
        swap, curve = Swaps(np.array([self.expiry]), np.array([self.tenor])), market.curve
        strike = swap.rates(today.curve) if self.strike is None else np.array([self.strike])
        price = market.dynamics.rates.payer_swaptions(curve, swap, strike)
        if self.side == "receiver":
            price -= swap.annuities(curve) * (swap.rates(curve) - strike)
        return float(self.notional * price[0])


@dataclass(frozen=True)
class HedgeOutcome:
    price: float
    """Today."""
    gain: float
    loss_offset: float | None
    """The gain as a share of the fall in own funds. None if they do not fall."""
    notional_to_offset_all: float | None


def try_hedge(hedge: Put | Swaption, before: MarketState, after: MarketState, change: float) -> HedgeOutcome:
    """What a hedge gains on a move that changes own funds by `change`.

    It is bought at its fair price and held outside the fund, so its gain is neither shared nor taxed.
    """
    price = hedge.price(before, before)
    gain = hedge.price(after, before) - price
    loss = -change
    offset = gain / loss if loss > 0 else None
    notional = hedge.notional * loss / gain if loss > 0 and gain > 0 else None
    return HedgeOutcome(price, gain, offset, notional)
