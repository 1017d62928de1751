"""The valuation curve once its market rates, its ultimate forward rate or its volatility adjustment have moved."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.standard_formula.rate_shocks import ultimate_rate
from scr_cli.market import smith_wilson
from scr_cli.market.curve import Curve, CurveParts
from scr_cli.market.smoothing import Extrapolation, bootstrap
from scr_cli.numerics.arrays import Floats

_LONGEST_SWAP = 60


@dataclass(frozen=True)
class CurveRecipe:
    """How the curve is made from market rates."""

    is_from_swaps: bool
    """If not, its quotes are spot rates."""
    last_liquid: int
    method: Extrapolation | None
    """None for Smith-Wilson."""

    def moved(self, parts: CurveParts, rates: float, ultimate: float, adjustment: float) -> CurveParts:
        """The quotes and the ultimate forward rate rise by so much, and the adjustment becomes that size.

        A published curve is not rebuilt to the last digit, so it takes the difference between two rebuilt ones.
        """
        ufr = ultimate_rate(parts)
        if not (rates or ultimate) and adjustment == parts.adjustment:
            return parts
        quoted = parts.liquid or parts.basic
        old_basic, old_adjusted = self._rebuilt(quoted, ufr, parts.adjustment)
        new_basic, new_adjusted = self._rebuilt(self._shifted(quoted, rates), ufr + ultimate, adjustment)
        basic = Curve.from_spot(parts.basic.spot + new_basic - old_basic)
        curve = Curve.from_spot(parts.curve.spot + new_adjusted - old_adjusted) if adjustment else basic
        return CurveParts(curve, basic, adjustment, ufr + ultimate, parts.liquid and self._shifted(parts.liquid, rates))

    def extended_otherwise(self, parts: CurveParts, method: Extrapolation | None, ufr: float) -> CurveParts:
        """The same quotes, extrapolated by that method toward that ultimate forward rate."""
        if method == self.method and ufr == ultimate_rate(parts):
            return parts
        longest_read = max((max(each.weights) for each in (method, self.method) if each), default=0)
        quoted = parts.liquid if parts.liquid and len(parts.liquid.spot) >= longest_read else parts.basic
        old_basic, old_adjusted = self._rebuilt(quoted, ultimate_rate(parts), parts.adjustment)
        new_basic, new_adjusted = replace(self, method=method)._rebuilt(quoted, ufr, parts.adjustment)
        curve = Curve.from_spot(parts.curve.spot + new_adjusted - old_adjusted)
        return replace(parts, curve=curve, basic=Curve.from_spot(parts.basic.spot + new_basic - old_basic), ufr=ufr)

    def _shifted(self, curve: Curve, rates: float) -> Curve:
        if not (rates and self.is_from_swaps):
            return Curve.from_spot(curve.spot + rates)
        longest_used = max(self.last_liquid, *(self.method.weights if self.method else ()), _LONGEST_SWAP)
        maturities = np.arange(1, min(len(curve.spot), longest_used) + 1)
        return bootstrap(maturities, np.array([curve.par_rate(each) for each in maturities.tolist()]) + rates)

    def _rebuilt(self, quoted: Curve, ufr: float, adjustment: float) -> tuple[Floats, Floats]:
        """Spot rates, without the adjustment and with it."""
        if self.method:
            return self.method.extended(quoted.spot, ufr), self.method.extended(quoted.spot, ufr, adjustment)
        liquid = quoted.spot[: self.last_liquid]
        basic = smith_wilson.fit_spot(np.arange(1, len(liquid) + 1), liquid, ufr).curve
        if not adjustment:
            return basic.spot, basic.spot
        return basic.spot, smith_wilson.add_volatility_adjustment(basic, adjustment, self.last_liquid, ufr).curve.spot
