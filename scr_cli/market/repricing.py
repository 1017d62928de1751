"""The market-consistency test: options repriced from a table, as implied volatilities with their errors."""

import numpy as np
from scipy import special

from scr_cli.market.rates.interface import Swaps
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample


def swaption_volatilities(table: ScenarioTable, sample: Sample, swaps: Swaps) -> tuple[Floats, Floats]:
    """Normal volatilities at the money, and their standard errors."""
    estimates = []
    for expiry, tenor, strike in zip(swaps.expiries, swaps.tenors, swaps.rates(table.curve), strict=True):
        prices = table.zero_coupon[expiry, :tenor]
        # A payer and a receiver have one price at the money, and their mean is less noisy than either.
        estimates.append(
            sample.estimate(table.deflator[expiry] * np.abs(1 - prices[-1] - strike * prices.sum(axis=0)) / 2)
        )
    values, errors = np.array([(each.value, each.se) for each in estimates]).T / swaps.vegas(table.curve)
    return values, errors


def equity_volatilities(table: ScenarioTable, sample: Sample, expiries: Ints) -> tuple[Floats, Floats]:
    """Black volatilities of puts struck at the forward, and their standard errors."""
    strikes = 1 / table.curve.prices[expiries, None]
    payoffs = table.deflator[expiries] * np.maximum(strikes - table.indices["equity"][expiries], 0)
    half_deviation = special.ndtri((1 + np.minimum(sample.mean(payoffs), 0.999)) / 2)
    vegas = np.sqrt(expiries / (2 * np.pi)) * np.exp(-(half_deviation**2) / 2)
    return 2 * half_deviation / np.sqrt(expiries), sample.standard_error(payoffs) / vegas
