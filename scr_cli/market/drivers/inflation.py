"""Inflation: today's break-even curve, and one Gaussian factor."""

from typing import Annotated, ClassVar

import numpy as np
from pydantic import Field

from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.market.drivers.driver import Driver
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate

_Maturity = Annotated[int, Field(ge=1, le=LONGEST_MATURITY)]


class Inflation(Driver):
    """The price index, which inflation-linked bonds and expenses follow."""

    column: ClassVar[str] = "inflation"
    bond: ClassVar[str] = "real_zero_coupon"

    break_even: Rate | Annotated[dict[_Maturity, Rate], Field(min_length=1)]
    """The rate of zero-coupon inflation swaps: one for all maturities, or by maturity, as `{5: 0.019, 30: 0.022}`.
    It is linear between them, and flat beyond.
    """
    volatility: float = Field(default=0.0, ge=0, le=0.03)
    """Of each year's new surprise in the rate of inflation. With 0, the index follows the break-even curve."""
    mean_reversion: float = Field(default=0.4, ge=0.05, le=5)
    """A surprise lingers: each year keeps exp(−mean_reversion) of the last one."""

    def expected(self, years: int) -> Floats:
        terms = np.arange(years + 1.0)
        quotes = self.break_even if isinstance(self.break_even, dict) else {1: self.break_even}
        maturities, rates = np.array(sorted(quotes.items())).T
        return np.asarray((1 + np.interp(terms, maturities, rates)) ** terms)

    def surprises(self, draws: Floats) -> Floats:
        from scr_cli.numerics.loops import running_totals  # slow to import

        return running_totals(self.volatility * draws, np.exp(-self.mean_reversion))

    def log_moments(self, power: float, years: int, terms: int) -> tuple[Floats, Floats]:
        lingering = np.append(0, np.cumsum(np.exp(-self.mean_reversion * np.arange(1, terms + 1))))
        return np.tile(power**2 * self.variance(terms) / 2, (years + 1, 1)), power * lingering

    def variance(self, terms: int) -> Floats:
        """Of the index's logarithm [years ahead], from 0."""
        total_effects = np.cumsum(np.exp(-self.mean_reversion * np.arange(terms)))
        return np.append(0, np.cumsum((self.volatility * total_effects) ** 2))
