"""Hull-White and G2++: r = φ(t) + Σ x, with each dx = −a x dt + σ dW stepped by its exact law."""

from abc import abstractmethod
from typing import ClassVar, Literal

import numpy as np
from pydantic import Field
from scipy import special

from scr_cli.market.curve import Curve
from scr_cli.market.rates.bond_options import bond_put
from scr_cli.market.rates.interface import RateModel, Swaps
from scr_cli.market.table import forward_prices
from scr_cli.numerics.arrays import Floats, Ints

# Integrals over a year go by quadrature: their closed forms lose every digit as mean reversion nears 0.
_nodes, _weights = np.polynomial.legendre.leggauss(16)
_NODES, _WEIGHTS = (_nodes + 1) / 2, _weights / 2


class GaussianRates(RateModel):
    """A year's shocks are one to each factor, then one to the integral of their sum."""

    @abstractmethod
    def factors(self) -> tuple[Floats, Floats, Floats]:
        """Mean reversions, volatilities and the correlation matrix."""

    def loadings(self, years: Floats) -> Floats:
        """B(t) = (1 − exp(−a t)) / a as [..., factor]: how far a t-year bond's log price falls as x rises by 1."""
        return np.asarray(years[..., None] * special.exprel(-self.factors()[0] * years[..., None]))

    def integral_variance(self, years: int) -> Floats:
        """V(t) = Var ∫₀ᵗ Σ x ds for t = 0 … years."""
        _, volatilities, correlation = self.factors()
        sizes = volatilities * self.loadings(np.add.outer(np.arange(years), _NODES))
        return np.append(0, np.cumsum(np.einsum("tni,ij,tnj,n->t", sizes, correlation, sizes, _WEIGHTS)))

    def shock_moments(self) -> tuple[Floats, Floats]:
        reversions, _, correlation = self.factors()
        decays = np.exp(-np.outer(_NODES, reversions))
        responses = np.stack([*(decays * unit for unit in np.eye(len(reversions))), self._mix * self.loadings(_NODES)])
        covariance = np.einsum("sni,ij,unj,n->su", responses, correlation, responses, _WEIGHTS)
        return covariance, np.einsum("sni,i,n->s", responses, correlation @ self._mix, _WEIGHTS)

    def one_year_rate_loadings(self) -> Floats:
        return np.append(self._mix * self.loadings(np.array(1.0)), 0)

    def deflator_moments(self, curve: Curve, years: int) -> tuple[float, Floats]:
        _, volatilities, correlation = self.factors()
        sizes = volatilities * self.loadings(np.add.outer(np.arange(years)[::-1], _NODES))
        return float(self.integral_variance(years)[-1]), np.asarray(sizes @ correlation @ self._mix @ _WEIGHTS)

    def simulate(self, curve: Curve, shocks: Floats, reaches: Ints, scale: Floats | float) -> tuple[Floats, Floats]:
        """D(t) = P(0, t) exp(−V(t)/2 − ∫Σx)

        P(t, T) = P(0, T) / P(0, t) × exp((V(T − t) − V(T) + V(t))/2 − Σ B(T − t) x(t))
        """
        from scr_cli.numerics.loops import affine_exponentials, mixed, running_totals  # slow to import

        reversions, volatilities, correlation = self.factors()
        (years, paths), maturities = shocks.shape[1:], int(reaches.max())
        terms = np.arange(1, maturities + 1)
        loadings, variance = self.loadings(terms.astype(float)), self.integral_variance(years + maturities)
        total = np.sqrt(volatilities @ correlation @ volatilities)
        forwards = forward_prices(curve, years, maturities)
        by_factor = zip(volatilities, np.exp(-reversions), shocks[:-1], strict=True)
        factors = np.stack([running_totals(own * (size * scale), kept) for size, kept, own in by_factor], axis=1)
        integrals = running_totals(mixed(loadings[:1], factors[:-1])[:, 0] + total * scale * shocks[-1])
        prices = np.zeros((years + 1, maturities, paths))
        prices[0] = forwards[0, :, None]
        dates, squares = np.arange(years + 1)[:, None], np.ones(paths) * scale**2
        levels, convexities = np.log(forwards), (variance[terms] - variance[dates + terms] + variance[dates]) / 2
        for year in range(1, years + 1):
            priced = prices[year, : reaches[year]]
            affine_exponentials(levels[year], convexities[year], squares, -loadings, factors[year], priced)
        deflators = np.exp(-variance[dates] / 2 * scale**2 - integrals)
        deflators *= curve.prices[dates]
        return deflators, prices

    def payer_swaptions(self, curve: Curve, swaps: Swaps, strikes: Floats) -> Floats:
        """Each is a put on a coupon bond, whose flows are jointly lognormal at expiry."""
        reversions, volatilities, correlation = self.factors()
        prices, expiries = swaps.payment_prices(curve), swaps.expiries[:, None, None]
        terms = np.arange(1, prices.shape[1] + 1)
        spans = expiries * special.exprel(-np.add.outer(reversions, reversions) * expiries)
        deviations = volatilities * self.loadings(terms.astype(float)) @ np.linalg.cholesky(correlation * spans)
        flows = (strikes[:, None] + (terms == swaps.tenors[:, None])) * prices
        return bond_put(curve.prices[swaps.expiries], flows, deviations)

    @property
    def _mix(self) -> Floats:
        """The short rate's Brownian motion, as a mix of the factors'."""
        _, volatilities, correlation = self.factors()
        sizes = volatilities / volatilities.max() if volatilities.any() else np.ones(len(volatilities))
        return np.asarray(sizes / np.sqrt(sizes @ correlation @ sizes))


class HullWhite(GaussianRates):
    model: Literal["hull_white"] = "hull_white"
    mean_reversion: float = Field(default=0.02, ge=0, le=3)
    """The yearly speed at which a shock to the short rate fades."""
    volatility: float = Field(default=0.0079, ge=0, le=0.05)
    """Of the short rate, as a decimal a year: 0.008 is 80 basis points."""

    FITTED: ClassVar = {"mean_reversion": (0.0, 1.0), "volatility": (1e-5, 0.05)}
    VOLATILITIES: ClassVar = ("volatility",)

    def factors(self) -> tuple[Floats, Floats, Floats]:
        return np.array([self.mean_reversion], float), np.array([self.volatility], float), np.eye(1)

    def vasicek_prices(self, short_rates: Floats, level: float, years: int) -> Floats:
        """P(0, t) as [short rate, t], when the short rate reverts to a constant risk-neutral level."""
        terms = np.arange(years + 1.0)
        mean_integral = level * terms + np.multiply.outer(short_rates - level, self.loadings(terms)[:, 0])
        return np.asarray(np.exp(self.integral_variance(years) / 2 - mean_integral))


class G2(GaussianRates):
    model: Literal["g2"] = "g2"
    mean_reversion: float = Field(default=0.025, ge=0, le=3)
    """The yearly speed at which the first factor fades."""
    volatility: float = Field(default=0.0085, ge=0, le=0.05)
    """Of the first factor, as a decimal a year."""
    second_mean_reversion: float = Field(default=0.5, ge=0, le=3)
    """The yearly speed at which the second factor fades."""
    second_volatility: float = Field(default=0.006, ge=0, le=0.05)
    """Of the second factor."""
    correlation: float = Field(default=-0.6, ge=-0.99, le=0.99)
    """Between the two factors."""

    FITTED: ClassVar = HullWhite.FITTED | {
        "second_mean_reversion": (0.0, 3.0),
        "second_volatility": (1e-5, 0.05),
        "correlation": (-0.99, 0.99),
    }
    VOLATILITIES: ClassVar = ("volatility", "second_volatility")

    def factors(self) -> tuple[Floats, Floats, Floats]:
        return (
            np.array([self.mean_reversion, self.second_mean_reversion], float),
            np.array([self.volatility, self.second_volatility], float),
            np.array([[1, self.correlation], [self.correlation, 1]]),
        )
