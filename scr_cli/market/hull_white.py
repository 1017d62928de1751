"""The Hull-White short rate, r = φ(t) + x with dx = −a x dt + σ dW, stepped by its exact law."""

from typing import Literal

import numpy as np
from pydantic import Field
from scipy import special

from scr_cli.market.bond_options import bond_put
from scr_cli.market.curve import Curve
from scr_cli.market.table import forward_prices
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Settings

# Integrals over a year go by quadrature: their closed forms lose every digit as mean reversion nears 0.
_nodes, _weights = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_nodes + 1) / 2, _weights / 2


class HullWhite(Settings):
    model: Literal["hull_white"] = "hull_white"
    mean_reversion: float = Field(default=0.02, ge=0, le=3)
    volatility: float = Field(default=0.008, ge=0, le=0.05)
    """Of the short rate, as a decimal a year: 0.008 is 80 basis points."""

    def loading(self, years: Floats) -> Floats:
        """B(t) = (1 − exp(−a t)) / a: the fall of a t-year bond's log price for a unit rise of x."""
        return np.asarray(years * special.exprel(-self.mean_reversion * years))

    def integral_variance(self, years: int) -> Floats:
        """V(t) = Var ∫₀ᵗ x ds for t = 0 … years."""
        each_year = (self.loading(np.add.outer(np.arange(years), _NODES)) ** 2 * _WEIGHTS).sum(axis=1)
        return self.volatility**2 * np.concatenate([[0.0], np.cumsum(each_year)])

    def integral_covariance(self, years: int) -> float:
        """Cov(∫₀ᵗ x ds, W(t))."""
        return self.volatility * float((self.loading(np.add.outer(np.arange(years), _NODES)) * _WEIGHTS).sum())

    def payer_swaption(self, curve: Curve, expiry: int, tenor: int, strike: float) -> float:
        """With annual payments. It is exercised above one level of the factor (Jamshidian, 1989)."""
        deviation = self.volatility * np.sqrt(expiry * special.exprel(-2 * self.mean_reversion * expiry))
        terms = np.arange(1, tenor + 1)
        flows = (strike + (terms == tenor)) * curve.prices[expiry + terms]
        return float(bond_put(curve.prices[expiry], flows, deviation * self.loading(terms.astype(float))))

    def shock_moments(self) -> tuple[Floats, Floats]:
        """A year's shocks to x and to ∫x, for σ = 1: their covariance [2, 2], and theirs with W [2]."""
        responses = np.stack([np.exp(-self.mean_reversion * _NODES), self.loading(_NODES)])
        return (responses * _WEIGHTS) @ responses.T, responses @ _WEIGHTS

    def simulate(self, curve: Curve, shocks: Floats, maturities: int, scale: Floats | float) -> tuple[Floats, Floats]:
        """Deflators [year, path] and bond prices [year, maturity, path] from those shocks [2, year, path].

        D(t) = P(0, t) exp(−V(t)/2 − ∫x)
        P(t, T) = P(0, T) / P(0, t) × exp((V(T − t) − V(T) + V(t))/2 − B(T − t) x(t))
        `scale` multiplies the volatility, path by path.
        """
        years, paths = shocks.shape[1:]
        terms = np.arange(1, maturities + 1)
        loadings = self.loading(terms.astype(float))
        factor, integral = np.zeros((2, years + 1, paths))
        for year in range(years):
            factor[year + 1] = np.exp(-self.mean_reversion) * factor[year] + self.volatility * shocks[0, year]
            integral[year + 1] = integral[year] + loadings[0] * factor[year] + self.volatility * shocks[1, year]

        variance = self.integral_variance(years + maturities)
        to_date = variance[: years + 1, None]
        convexity = (variance[terms] - variance[np.add.outer(np.arange(years + 1), terms)] + to_date) / 2
        prices = -loadings[:, None] * (scale * factor)[:, None, :]
        prices += convexity[:, :, None] * scale**2
        np.exp(prices, out=prices)
        prices *= forward_prices(curve, years, maturities)[:, :, None]
        return curve.prices[: years + 1, None] * np.exp(-to_date / 2 * scale**2 - scale * integral), prices

    def vasicek_prices(self, short_rates: Floats, level: float, years: int) -> Floats:
        """P(0, t) as [short rate, t], when the short rate reverts to a constant risk-neutral level."""
        terms = np.arange(years + 1.0)
        mean_integral = level * terms + np.multiply.outer(short_rates - level, self.loading(terms))
        return np.asarray(np.exp(self.integral_variance(years) / 2 - mean_integral))
