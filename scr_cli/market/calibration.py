"""Fitting the market's dynamics to at-the-money options."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from scipy import optimize

from scr_cli.errors import InputError
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics, Index
from scr_cli.market.rates.interface import RateModel, Swaps
from scr_cli.numerics.arrays import Floats, Ints

Rates = TypeVar("Rates", bound=RateModel)

BASIS_POINT = 1e-4
# A faint pull toward the starting point settles what the quotes leave free, as a cross does.
_PULL_IN_BP = 0.01


@dataclass(frozen=True)
class SwaptionQuotes:
    swaps: Swaps
    volatilities: Floats
    """Normal, as decimals."""
    weights: Floats

    def weighted(self, weights: Floats) -> "SwaptionQuotes":
        """Only the quotes with some weight."""
        kept, swaps = weights > 0, self.swaps
        return SwaptionQuotes(Swaps(swaps.expiries[kept], swaps.tenors[kept]), self.volatilities[kept], weights[kept])

    def gaps(self, rates: RateModel, curve: Curve) -> Floats:
        """Model less market, in normal volatility."""
        return (
            rates.payer_swaptions(curve, self.swaps, self.swaps.rates(curve)) / self.swaps.vegas(curve)
            - self.volatilities
        )

    def error_bp(self, rates: RateModel, curve: Curve) -> float:
        """Root-mean-square, under the weights."""
        return float(np.sqrt(np.average(self.gaps(rates, curve) ** 2, weights=self.weights)) / BASIS_POINT)


@dataclass(frozen=True)
class EquityQuotes:
    """Implied volatilities at the money forward, by rising expiry."""

    expiries: Ints
    volatilities: Floats


def fit_rates(start: Rates, curve: Curve, quotes: SwaptionQuotes) -> Rates:
    """Weighted least squares in normal volatility, from the start's shape at the market's level."""
    level = (quotes.gaps(start, curve) + quotes.volatilities).mean()
    start = start.scaled(float(quotes.volatilities.mean() / level)) if level > 0 else start
    low, high = np.array(list(start.FITTED.values())).T
    first = np.clip([getattr(start, name) for name in start.FITTED], low, high)
    sizes, weights = np.maximum(np.abs(first), (high - low) / 100), np.sqrt(quotes.weights / quotes.weights.sum())

    def model(values: Floats) -> Rates:
        return start.model_copy(update=dict(zip(start.FITTED, values.tolist(), strict=True)))

    def residuals(values: Floats) -> Floats:
        return np.append(
            weights * quotes.gaps(model(values), curve) / BASIS_POINT, _PULL_IN_BP * (values - first) / sizes
        )

    return model(optimize.least_squares(residuals, first, bounds=(low, high), x_scale=sizes, ftol=1e-6, max_nfev=60).x)


def fit_equity(dynamics: Dynamics, curve: Curve, quotes: EquityQuotes) -> Index:
    """One volatility between each expiry and the next. Rates make part of an index's variance, and are allowed for."""
    fitted: tuple[float, ...] = ()

    def excess(volatility: float, expiry: int, implied: float) -> float:
        trial = dynamics.model_copy(update={"equity": Index(volatility=volatility, first_years=fitted)})
        return trial.equity_variance(curve, expiry) - implied**2 * expiry

    for expiry, implied in zip(quotes.expiries.tolist(), quotes.volatilities.tolist(), strict=True):
        if excess(0, expiry, implied) > 0 or excess(1, expiry, implied) < 0:
            raise InputError(
                f"calibrate.equity_options: no volatility from 0 to 1 gives {implied:.2%} at {expiry} years, "
                "once rates and the earlier expiries have made their part of the variance"
            )
        fitted += (optimize.brentq(excess, 0, 1, (expiry, implied)),) * (expiry - len(fitted))
    return Index(volatility=fitted[-1], first_years=fitted)


def calibrate(start: Dynamics, curve: Curve, swaptions: SwaptionQuotes, equity: EquityQuotes | None) -> Dynamics:
    dynamics = start.alone().model_copy(update={"rates": fit_rates(start.rates, curve, swaptions)})
    return dynamics.model_copy(update={"equity": fit_equity(dynamics, curve, equity)}) if equity else dynamics
