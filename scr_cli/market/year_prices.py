"""Equity and zero-coupon prices one real-world year from today, and the factors behind them."""

from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints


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
        """Prices [scenario, m] for every m from 0, given today's forward prices of the same shape.

        The log move away from the forward curve is linear between the maturities given. Beyond them, spot rates
        move as the last one did.
        """
        inside = self.maturities < forward.shape[1]
        knots = np.append(0, self.maturities[inside])
        moves = np.pad(np.log(self.zero_coupon[:, inside] / forward[:, knots[1:]]), ((0, 0), (1, 0)))
        terms = np.arange(forward.shape[1])
        beyond = np.maximum(terms / knots[-1], 1)
        return np.asarray(forward * np.exp(np.stack([np.interp(terms, knots, move) for move in moves]) * beyond))


def recover_factors(prices: YearPrices) -> dict[str, Floats]:
    """Standardised log returns; for rates, their standardised mean over maturities.

    Bonds gain when rates fall, so that mean changes sign to become `rate_level`.
    """
    bonds = _standardised(_standardised(np.log(prices.zero_coupon)).mean(axis=1))
    return {"rate_level": -bonds, "equity": _standardised(np.log(prices.equity))}


def _standardised(values: Floats) -> Floats:
    return np.asarray((values - values.mean(axis=0)) / values.std(axis=0))
