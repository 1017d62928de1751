"""Whether a table gives back today's prices, and those of the options that its model was calibrated to."""

from dataclasses import dataclass

import numpy as np

from scr_cli.market.rates.interface import Swaps
from scr_cli.market.repricing import equity_volatilities, swaption_volatilities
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


@dataclass(frozen=True)
class Repriced:
    volatilities: Floats
    """[option], as implied by the table."""
    errors: Floats
    """[option], their standard errors."""
    passed: bool
    unsure: bool
    """The table has too few paths for a pass to mean much."""


@dataclass(frozen=True)
class RepricedSwaptions(Repriced):
    """Figures in bp are root mean squares over the swaptions, in normal volatility."""

    gap_bp: float
    """From the table to the market."""
    fit_bp: float
    """From the model's closed form to the market."""
    noise_bp: float
    """Of the standard errors."""


@dataclass(frozen=True)
class RepricedEquityOptions(Repriced):
    largest_gap: float
    """To the market, in Black volatility."""


def reprice_swaptions(
    table: ScenarioTable, sample: Sample, swaps: Swaps, market: Floats, model: Floats
) -> RepricedSwaptions:
    """`market` and `model` are normal volatilities [swaption]: the quotes, and the calibrated closed form."""
    volatilities, errors = swaption_volatilities(table, sample, swaps)
    gap = _in_bp(volatilities - market)
    fit = _in_bp(model - market)
    noise = _in_bp(errors)
    passed = gap <= fit + SWAPTION_ERRORS * noise
    unsure = SWAPTION_ERRORS * noise > _LARGEST_UNSEEN_GAP * _in_bp(market)
    return RepricedSwaptions(volatilities, errors, passed, unsure, gap, fit, noise)


def reprice_equity_options(
    table: ScenarioTable, sample: Sample, expiries: Ints, market: Floats
) -> RepricedEquityOptions:
    """`market` are Black volatilities [option]. Each must be met within its own error."""
    volatilities, errors = equity_volatilities(table, sample, expiries)
    gaps = np.abs(volatilities - market)
    explained = student_bound(sample.unit_count - 1, 1 - _FALSE_ALARM / len(expiries)) * errors
    passed = bool(np.all(gaps <= explained + _EQUITY_ALLOWANCE))
    unsure = bool(np.median(explained / market) > _LARGEST_UNSEEN_GAP)
    return RepricedEquityOptions(volatilities, errors, passed, unsure, float(gaps.max()))


def _in_bp(gaps: Floats) -> float:
    return 1e4 * float(np.sqrt(np.mean(gaps**2)))
