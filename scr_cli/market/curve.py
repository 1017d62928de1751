"""The risk-free curve, on whole years."""

from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats

LONGEST_MATURITY = 150


@dataclass(frozen=True)
class Curve:
    prices: Floats
    """Zero-coupon prices P(0, t) for t = 0, 1, 2, …"""

    @classmethod
    def from_spot(cls, spot: Floats) -> "Curve":
        """From annually compounded rates for 1, 2, … years."""
        return cls(np.concatenate([[1.0], (1 + spot) ** -np.arange(1.0, len(spot) + 1)]))

    @classmethod
    def flat(cls, continuous_rate: float) -> "Curve":
        return cls(np.exp(-continuous_rate * np.arange(LONGEST_MATURITY + 1.0)))

    @property
    def maturities(self) -> Floats:
        return np.arange(1.0, len(self.prices))

    @property
    def spot(self) -> Floats:
        """Annually compounded rates for 1, 2, … years."""
        return np.asarray(self.prices[1:] ** (-1 / self.maturities) - 1)

    def forward(self, year: int) -> "Curve":
        """The curve that today's prices imply for that year: P(0, year + t) / P(0, year)."""
        return Curve(self.prices[year:] / self.prices[year])

    def par_rate(self, maturity: int) -> float:
        """The annual coupon of a bond that is worth its nominal."""
        return float((1 - self.prices[maturity]) / self.prices[1 : maturity + 1].sum())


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
