"""Whether a table gives back today's prices, and those of the options that its model was calibrated to."""

import numpy as np
from scipy import special

from scr_cli.market.rates.interface import Swaps
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample, student_bound

SWAPTION_ERRORS = 3
"""How many standard errors the table may add to the model's own misfit."""
# In implied volatility. With the LIBOR market model, the rates' share of an equity option is approximate.
_EQUITY_ALLOWANCE = 0.001
_FALSE_ALARM = 0.001
# As a share of the quotes. A test that would let so large a gap through shows nothing.
_LARGEST_UNSEEN_GAP = 0.1


class RepricedSwaptions:
    """Figures in bp are root mean squares over the swaptions, in normal volatility."""

    def __init__(self, table: ScenarioTable, sample: Sample, swaps: Swaps, market: Floats, model: Floats) -> None:
        """`market` and `model` are normal volatilities [swaption]: the quotes, and the calibrated closed form."""
        self.volatilities, self.errors = swaption_volatilities(table, sample, swaps)
        """[swaption], as implied by the table, and their standard errors."""
        self.gap_bp = _in_bp(self.volatilities - market)
        self.fit_bp = _in_bp(model - market)
        self.noise_bp = _in_bp(self.errors)
        self.passed = self.gap_bp <= self.fit_bp + SWAPTION_ERRORS * self.noise_bp
        self.unsure = SWAPTION_ERRORS * self.noise_bp > _LARGEST_UNSEEN_GAP * _in_bp(market)
        """The table has too few paths for a pass to mean much."""


class RepricedEquityOptions:
    """The same, in Black volatility. Each quote in `market` [option] must be met within its own error."""

    def __init__(self, table: ScenarioTable, sample: Sample, expiries: Ints, market: Floats) -> None:
        self.volatilities, self.errors = equity_volatilities(table, sample, expiries)
        gaps = np.abs(self.volatilities - market)
        explained = student_bound(sample.unit_count - 1, 1 - _FALSE_ALARM / len(expiries)) * self.errors
        self.largest_gap = float(gaps.max())
        self.passed = bool(np.all(gaps <= explained + _EQUITY_ALLOWANCE))
        self.unsure = bool(np.median(explained / market) > _LARGEST_UNSEEN_GAP)


def _in_bp(gaps: Floats) -> float:
    return 1e4 * float(np.sqrt(np.mean(gaps**2)))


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
