"""The curves after a rise and a fall of interest rates (articles 166 and 167)."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.standard_formula.regime import RateShocks, Regime, at_maturities
from scr_cli.market.curve import LONGEST_MATURITY, Curve, CurveParts
from scr_cli.market.smith_wilson import add_volatility_adjustment
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class ShockedCurves:
    base: Curve
    basic: Curve
    up: Curve
    down: Curve


def shocked_spot(spot: Floats, shocks: RateShocks) -> tuple[Floats, Floats]:
    """Basic annual rates [..., maturity − 1] after a rise and after a fall, before any floor."""
    maturities = np.arange(1.0, spot.shape[-1] + 1)
    up, down, up_shift, down_shift = (
        at_maturities(table, maturities) for table in (shocks.up, shocks.down, shocks.up_shift, shocks.down_shift)
    )
    if shocks.floor is None:
        return spot + np.maximum(shocks.minimum_rise, up * np.abs(spot)), spot - down * np.maximum(spot, 0)
    return spot * (1 + up) + up_shift, spot * (1 - down) - down_shift


def floored(spot: Floats, shocks: RateShocks) -> Floats:
    if shocks.floor is None:
        return spot
    return np.maximum(spot, at_maturities(shocks.floor, np.arange(1.0, spot.shape[-1] + 1)))


def shocked_curves(parts: CurveParts, regime: Regime) -> ShockedCurves:
    method, liquid = regime.extrapolation, _liquid(parts, regime)
    base, up, down = _spots(parts, regime, np.zeros(LONGEST_MATURITY))
    if method and liquid:
        curve, basic = Curve.from_spot(base), Curve.from_spot(method.extended(liquid.spot, ultimate_rate(parts)))
    else:
        # The valuation curve stays, though the regime may extrapolate it otherwise. It takes the shocks' moves alone.
        curve, basic = parts.curve, parts.basic
        up, down = curve.spot + (up - base), curve.spot + (down - base)
    return ShockedCurves(curve, basic, Curve.from_spot(up), Curve.from_spot(floored(down, regime.rates)))


def with_adjustment(parts: CurveParts, adjustment: float, last_liquid: int) -> CurveParts:
    """The same basic curve under another volatility adjustment."""
    curve = parts.basic
    if adjustment:
        curve = add_volatility_adjustment(parts.basic, adjustment, last_liquid, ultimate_rate(parts)).curve
    return replace(parts, curve=curve, adjustment=adjustment)


def shocked_later(spot: Floats, parts: CurveParts, regime: Regime) -> tuple[Floats, Floats]:
    """The rise and the fall of later valuation curves [state, maturity − 1], which may be short.

    The rates behind today's curve are taken to have moved as the curve did, and beyond its end as its last rate.
    """
    reach = spot.shape[-1]
    move = np.pad(spot - parts.curve.spot[:reach], ((0, 0), (0, LONGEST_MATURITY - reach)), mode="edge")
    base, up, down = (each[:, :reach] for each in _spots(parts, regime, move))
    return spot + up - base, floored(spot + down - base, regime.rates)


def _spots(parts: CurveParts, regime: Regime, move: Floats) -> tuple[Floats, Floats, Floats]:
    """Unshocked, up, and down before its floor, once the basic rates have moved by so much."""
    method, shocks = regime.extrapolation, regime.rates
    spot = (_liquid(parts, regime) or parts.basic).spot
    spot = spot + move[..., : len(spot)]
    risen, fallen = shocked_spot(spot, shocks)
    if method is None:
        added = parts.curve.spot - parts.basic.spot
        return spot + added, risen + added, fallen + added
    ufr = ultimate_rate(parts)
    return (
        method.extended(spot, ufr, parts.adjustment),
        method.extended(risen, ufr + shocks.ufr_shift, parts.adjustment),
        method.extended(fallen, ufr - shocks.ufr_shift, parts.adjustment),
    )


def lacks_long_swaps(parts: CurveParts, regime: Regime) -> bool:
    """The curve's own long rates then stand in for those that the extrapolation needs."""
    return regime.extrapolation is not None and _liquid(parts, regime) is None


def _liquid(parts: CurveParts, regime: Regime) -> Curve | None:
    """The swap curve, if the regime extrapolates from it and it is long enough."""
    method, liquid = regime.extrapolation, parts.liquid
    return liquid if method and liquid and len(liquid.spot) >= max(method.weights) else None


def ultimate_rate(parts: CurveParts) -> float:
    """As given, or else the curve's last forward rate."""
    return float(parts.basic.forward(LONGEST_MATURITY - 1).spot[0]) if parts.ufr is None else parts.ufr
