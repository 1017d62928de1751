"""Smith-Wilson extrapolation to the ultimate forward rate (Directive 2009/138/EC, article 77a)."""

from bisect import bisect_left
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import InputError
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.numerics.arrays import Floats, Ints

_MILLIONTHS = 1_000_000
_SMALLEST_ALPHA = 50_000
_LARGEST_ALPHA = 1_000_000
_FORWARD_TOLERANCE = 1e-4
_CONVERGENCE_YEARS = 40
_EARLIEST_CONVERGENCE = 60


@dataclass(frozen=True)
class SmithWilson:
    """P(t) = exp(−ωt) (1 + Σ_j H(t, u_j) Qb_j), with ω = ln(1 + UFR)."""

    ufr: float
    alpha: float
    dates: Floats
    """Cash-flow dates u, up to the last liquid point."""
    qb: Floats

    @property
    def curve(self) -> Curve:
        years = np.arange(LONGEST_MATURITY + 1.0)
        prices = (1 + self.ufr) ** -years * (1 + _heart(years, self.dates, self.alpha) @ self.qb)
        if not np.all(prices > 0):
            raise InputError("these rates extrapolate to a zero-coupon price that is not positive")
        return Curve(prices)

    def forward_gap(self) -> float:
        """Distance between ω and the forward intensity at the convergence point."""
        point = max(self.dates[-1] + _CONVERGENCE_YEARS, _EARLIEST_CONVERGENCE)
        fading = np.exp(-self.alpha * point) * np.sinh(self.alpha * self.dates) @ self.qb
        return float(abs(self.alpha * fading / (1 + self.alpha * self.dates @ self.qb - fading)))


def fit_swaps(maturities: Ints, par_rates: Floats, ufr: float) -> SmithWilson:
    """Fit swaps with annual coupons, each worth 1. The rates are already net of the credit risk adjustment."""
    dates = np.arange(1.0, maturities.max() + 1)[:, None]
    flows = par_rates * (dates <= maturities) + (dates == maturities)
    return _fit(dates[:, 0], flows, np.ones(len(maturities)), ufr)


def fit_spot(maturities: Ints, spot: Floats, ufr: float) -> SmithWilson:
    """Fit annually compounded zero-coupon rates, in order of maturity."""
    dates = maturities.astype(float)
    return _fit(dates, np.eye(len(dates)), (1 + spot) ** -dates, ufr)


def add_volatility_adjustment(basic: Curve, adjustment: float, last_liquid: int, ufr: float) -> SmithWilson:
    """Raise the liquid spot rates and extrapolate again, so that the adjustment fades after them."""
    return fit_spot(np.arange(1, last_liquid + 1), basic.spot[:last_liquid] + adjustment, ufr)


def _fit(dates: Floats, flows: Floats, prices: Floats, ufr: float) -> SmithWilson:
    """Take the smallest alpha from 0.05 up, to six decimals, that converges. `flows` is [date, instrument]."""
    discounted = (1 + ufr) ** -dates[:, None] * flows

    def solve(millionths: int) -> SmithWilson:
        alpha = millionths / _MILLIONTHS
        system = discounted.T @ _heart(dates, dates, alpha) @ discounted
        return SmithWilson(ufr, alpha, dates, discounted @ np.linalg.solve(system, prices - discounted.sum(0)))

    def converges(millionths: int) -> bool:
        return solve(millionths).forward_gap() <= _FORWARD_TOLERANCE

    if converges(_SMALLEST_ALPHA):
        return solve(_SMALLEST_ALPHA)
    if not converges(_LARGEST_ALPHA):
        raise InputError(f"no alpha up to 1 brings these rates to the ultimate forward rate of {ufr}")
    return solve(bisect_left(range(_LARGEST_ALPHA), True, lo=_SMALLEST_ALPHA, key=converges))


def _heart(years: Floats, dates: Floats, alpha: float) -> Floats:
    """H(t, u) = α min(t, u) − exp(−α max(t, u)) sinh(α min(t, u))."""
    low, high = alpha * np.minimum.outer(years, dates), alpha * np.maximum.outer(years, dates)
    return np.asarray(low - np.exp(-high) * np.sinh(low))
