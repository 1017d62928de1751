"""Closed forms for the cliquet contract of Boumezoued et al. (2025, arXiv 2510.18995), at a positive volatility."""

import numpy as np
from scipy import stats

from scr_cli.models.protocol import SmallModel
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings


def reserve_value(settings: CliquetSettings, years: int) -> float:
    """What policyholders get from a reserve of 1 with that many years to run."""
    volatility, staying = settings.asset_volatility, 1 - settings.exit_rate
    d = (settings.rate - volatility**2 / 2) / volatility
    mean_credit = settings.participation * volatility * (stats.norm.pdf(d) + d * stats.norm.cdf(d))
    discounted_growth = np.exp(-settings.rate) * (1 + mean_credit)
    value = discounted_growth
    for _ in range(years - 1):
        value = discounted_growth * (settings.exit_rate + staying * value)
    return float(value)


def own_funds_today(settings: CliquetSettings) -> float:
    return settings.reserve * (1 - reserve_value(settings, settings.term))


def own_funds_at_year_1(settings: CliquetSettings, factor):
    """`factor` is the stock's standard normal draw: a number, or an array of any shape."""
    log_return = _mean_log_return(settings) + settings.asset_volatility * np.asarray(factor)
    credited = 1 + settings.participation * np.maximum(log_return, 0)
    return settings.reserve * (np.exp(log_return) - credited * _credited_value(settings))


def own_funds_quantile(settings: CliquetSettings, level: float = 0.005) -> float:
    """Refuses settings under which the worst years are not simply those of the lowest stock."""
    degrees = settings.asset_degrees
    factor = stats.t.ppf(level, degrees) / stats.t.std(degrees) if degrees else stats.norm.ppf(level)
    quantile = float(own_funds_at_year_1(settings, factor))
    # Own funds rise with the stock, except for log returns from 0 up to this one.
    trough = np.log(max(settings.participation * _credited_value(settings), 1))
    trough_factor = (trough - _mean_log_return(settings)) / settings.asset_volatility
    if trough > 0 and (trough_factor < factor or own_funds_at_year_1(settings, trough_factor) < quantile):
        raise ValueError("own funds are not monotone enough in the stock for this closed form")
    return quantile


def exact_scr(settings: CliquetSettings) -> float:
    return own_funds_today(settings) - float(np.exp(-settings.rate)) * own_funds_quantile(settings)


def _mean_log_return(settings: CliquetSettings) -> float:
    return settings.asset_drift - settings.asset_volatility**2 / 2


def _credited_value(settings: CliquetSettings) -> float:
    """Of a reserve of 1 at year 1, just before the exits."""
    return settings.exit_rate + (1 - settings.exit_rate) * reserve_value(settings, settings.term - 1)


class WithPoorSmallModel(CliquetContract):
    """Its small model is another contract, whose SCR is far from its own."""

    def __init__(self, terms):
        super().__init__(terms)
        self._other = CliquetContract(terms.model_copy(update={"participation": 0.8 * terms.participation}))

    def small_models(self):
        yield SmallModel(self._other, classes=1, speed_up=2.0, class_of=np.zeros(1, int))
