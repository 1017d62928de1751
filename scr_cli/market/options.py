"""Closed-form prices of European options on equity and on swaps."""

import numpy as np
from scipy import special

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics


def black_put(forward: float, strike: float, deviation: float) -> float:
    """Undiscounted. `deviation` is the standard deviation of the log forward at expiry."""
    if deviation == 0:
        return max(strike - forward, 0)
    high = np.log(strike / forward) / deviation + deviation / 2
    return float(strike * special.ndtr(high) - forward * special.ndtr(high - deviation))


def equity_put(curve: Curve, dynamics: Dynamics, spot: float, strike: float, expiry: int) -> float:
    """On the total-return index, whose forward varies with rates as well as by itself."""
    rates, volatility = dynamics.rates, dynamics.equity.volatility
    covariance = dynamics.correlations.rates_equity * volatility * rates.integral_covariance(expiry)
    variance = volatility**2 * expiry + 2 * covariance + rates.integral_variance(expiry)[-1]
    discount = float(curve.prices[expiry])
    return discount * black_put(spot / discount, strike, float(np.sqrt(variance)))


def annuity(curve: Curve, expiry: int, tenor: int) -> float:
    return float(curve.prices[expiry + 1 : expiry + tenor + 1].sum())


def swap_rate(curve: Curve, expiry: int, tenor: int) -> float:
    return curve.forward(expiry).par_rate(tenor)
