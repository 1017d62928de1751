"""Equity and zero-coupon prices one real-world year from today, and the factors behind them."""

from dataclasses import dataclass

import numpy as np

from scr_cli.market.supplied import interpolation
from scr_cli.numerics.arrays import Floats, Ints, mix


@dataclass(frozen=True)
class YearPrices:
    equity: Floats
    """The total-return index [scenario], which is 1 today."""
    maturities: Ints
    """Rising whole years, perhaps with gaps."""
    zero_coupon: Floats
    """P(1, 1 + m) as [scenario, maturity]."""

    def take(self, scenarios: Ints) -> "YearPrices":
        return YearPrices(self.equity[scenarios], self.maturities, self.zero_coupon[scenarios])

    def curves(self, forward: Floats) -> Floats:
        """Prices [scenario, m] for every m from 0, given today's forward prices of the same shape."""
        inside = self.maturities < forward.shape[1]
        given = self.maturities[inside]
        moves = mix(
            interpolation(given, forward.shape[1] - 1), np.log(self.zero_coupon[:, inside] / forward[:, given]).T
        )
        return np.asarray(forward * np.exp(np.pad(moves.T, ((0, 0), (1, 0)))))


def recover_factors(prices: YearPrices) -> dict[str, Floats]:
    """Standardised log returns; for rates, their standardised mean over maturities.

    Bonds gain when rates fall, so that mean changes sign to become `rate_level`.
    """
    bonds = _standardised(_standardised(np.log(prices.zero_coupon)).mean(axis=1))
    return {"rate_level": -bonds, "equity": _standardised(np.log(prices.equity))}


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean(axis=0)) / values.std(axis=0))
