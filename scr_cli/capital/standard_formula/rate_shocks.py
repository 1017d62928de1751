"""The curves after a rise and a fall of interest rates (articles 166 and 167)."""

from dataclasses import dataclass

import numpy as np

from scr_cli.capital.standard_formula.regime import RateShocks, Regime, at_maturities
from scr_cli.market.curve import Curve
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class CurveParts:
    """What the valuation curve was made from."""

    curve: Curve
    basic: Curve
    """Without the volatility adjustment."""
    adjustment: float
    ufr: float | None
    liquid: Curve | None
    """Bootstrapped from swaps, out to the longest given."""


@dataclass(frozen=True)
class ShockedCurves:
    base: Curve
    basic: Curve
    up: Curve
    down: Curve
    approximate: bool = False
    """The long swap rates that the extrapolation needs were missing, so the curve's own long rates stood in."""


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
    return (
        spot
        if shocks.floor is None
        else np.maximum(spot, at_maturities(shocks.floor, np.arange(1.0, spot.shape[-1] + 1)))
    )


def shocked_curves(parts: CurveParts, regime: Regime) -> ShockedCurves:
    method, shocks = regime.extrapolation, regime.rates
    if method is None:
        added = parts.curve.spot - parts.basic.spot
        up, down = (Curve.from_spot(spot + added) for spot in shocked_spot(parts.basic.spot, shocks))
        return ShockedCurves(parts.curve, parts.basic, up, down)
    liquid = parts.liquid if parts.liquid and len(parts.liquid.spot) >= max(method.weights) else None
    spot = (liquid or parts.basic).spot
    ufr = float(parts.basic.forward(len(parts.basic.spot) - 1).spot[0]) if parts.ufr is None else parts.ufr
    risen, fallen = shocked_spot(spot, shocks)
    return ShockedCurves(
        method.curve(spot, ufr, parts.adjustment) if liquid else parts.curve,
        method.curve(spot, ufr) if liquid else parts.basic,
        method.curve(risen, ufr + shocks.ufr_shift, parts.adjustment),
        Curve.from_spot(floored(method.curve(fallen, ufr - shocks.ufr_shift, parts.adjustment).spot, shocks)),
        approximate=liquid is None,
    )
