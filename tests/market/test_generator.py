from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from scr_cli.market.curve import Curve
from scr_cli.market.generator import DriverCorrelations, Dynamics, Generator, Index
from scr_cli.market.rates.gaussian import HullWhite
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

HORIZON, MATURITIES = 12, 8
CORRELATIONS = DriverCorrelations(rates_equity=0.4, rates_property=-0.3, equity_property=0.5)
DRAWS = Sampling("random", 6).draw(Stream(1, "today"), HORIZON, 4)


def generator_on(curve, reversion=0.1, rates=0.01, equity=0.2, real_estate=0.1):
    dynamics = Dynamics(
        rates=HullWhite(mean_reversion=reversion, volatility=rates),
        equity=Index(volatility=equity),
        property=Index(volatility=real_estate),
        correlations=CORRELATIONS,
    )
    return Generator(curve, dynamics, HORIZON, MATURITIES)


def assert_same(table, other):
    for name in ("deflator", "zero_coupon"):
        np.testing.assert_allclose(getattr(table, name), getattr(other, name), rtol=1e-11, err_msg=name)
    for name in ("equity", "property"):
        np.testing.assert_allclose(table.indices[name], other.indices[name], rtol=1e-11, err_msg=name)


@pytest.mark.parametrize("start", [0, 1])
def test_on_the_forward_path_every_asset_earns_the_forward_rate(odd_curve, start):
    table, prices = generator_on(odd_curve).forward_table(start), odd_curve.prices
    assert (len(table), table.years, table.maturities) == (1, HORIZON - start, MATURITIES)
    for year, date in enumerate(range(start, HORIZON + 1)):
        assert table.deflator[year, 0] == pytest.approx(prices[date] / prices[start])
        assert [index[year, 0] for index in table.indices.values()] == pytest.approx([prices[start] / prices[date]] * 2)
        assert table.zero_coupon[year, :, 0] == pytest.approx(prices[date + 1 : date + 1 + MATURITIES] / prices[date])


@pytest.mark.parametrize("start", [0, 1])
def test_without_volatility_every_path_is_the_forward_path(odd_curve, start):
    generator = generator_on(odd_curve, rates=0, equity=0, real_estate=0)
    assert_same(generator.table(DRAWS[start:]), generator.forward_table(start).take(np.zeros(6, int)))


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.one_of(st.just(0), st.floats(0, 3)), st.floats(0, 0.05))
def test_mean_deflated_prices_are_todays_exactly(odd_curve, reversion, volatility):
    """Log prices are linear in the draws, so one path for each draw gives their lognormal mean with no noise."""
    draws = np.eye(4 * HORIZON, 4 * HORIZON + 1, k=1).reshape(HORIZON, 4, -1)
    table = generator_on(odd_curve, reversion, volatility).table(draws)

    def mean(values):
        return values[..., 0] * np.exp((np.log(values / values[..., :1]) ** 2).sum(axis=-1) / 2)

    ends = np.add.outer(np.arange(HORIZON + 1), np.arange(1, MATURITIES + 1))
    np.testing.assert_allclose(mean(table.deflator), odd_curve.prices[: HORIZON + 1], rtol=1e-10)
    np.testing.assert_allclose(mean(table.deflator[:, None] * table.zero_coupon), odd_curve.prices[ends], rtol=1e-10)
    np.testing.assert_allclose(mean(table.deflator * np.stack([*table.indices.values()])), 1, rtol=1e-10)


@pytest.mark.parametrize(("name", "volatility", "correlation"), [("equity", 0.2, 0.4), ("property", 0.1, -0.3)])
def test_an_index_option_has_mertons_price_under_stochastic_rates(odd_curve, name, volatility, correlation):
    """Merton (1973): Black's formula, with the variance of the index in units of the bond."""
    a, sigma, sampling = 0.1, 0.02, Sampling("sobol", 8_192, scrambles=32)
    table = generator_on(odd_curve, a, sigma).table(sampling.draw(Stream(1, "today"), HORIZON, 4))
    loading = (1 - np.exp(-a * HORIZON)) / a
    variance = (
        volatility**2 * HORIZON
        + 2 * correlation * volatility * sigma * (HORIZON - loading) / a
        + (sigma / a) ** 2 * (HORIZON - loading - a * loading**2 / 2)
    )
    payoff = np.maximum(1 / odd_curve.prices[HORIZON] - table.indices[name][-1], 0)
    put = sampling.sample.estimate(table.deflator[-1] * payoff)
    assert abs(put.value - (2 * stats.norm.cdf(np.sqrt(variance) / 2) - 1)) < 3 * put.se


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.floats(-0.02, 0.1), st.floats(-0.01, 0.01), st.integers(0, 3))
def test_rebasing_equals_regenerating(odd_curve, level, wave, start):
    moved = Curve.from_spot(level + wave * np.cos(np.arange(150)))
    table = generator_on(odd_curve).table(DRAWS[start:])
    factors = table.rebasing(moved.forward(start).prices[:30])
    now = factors[: table.years + 1, None]
    later = factors[np.add.outer(np.arange(table.years + 1), np.arange(1, MATURITIES + 1))]
    rebased = replace(
        table,
        deflator=table.deflator * now,
        zero_coupon=table.zero_coupon * (later / now)[:, :, None],
        indices={name: index / now for name, index in table.indices.items()},
    )
    assert_same(rebased, generator_on(moved).table(DRAWS[start:]))


def test_a_table_restarted_at_year_1_starts_afresh_on_the_forward_curve(odd_curve):
    generator = generator_on(odd_curve)
    restarted = generator.table(DRAWS[1:])
    forward = Curve(odd_curve.prices[1:] / odd_curve.prices[1])
    assert_same(restarted, replace(generator, curve=forward, horizon=HORIZON - 1).table(DRAWS[1:]))
    np.testing.assert_allclose(restarted.zero_coupon[0].T, np.tile(forward.prices[1 : MATURITIES + 1], (6, 1)))


def test_a_restarted_table_shares_each_calendar_years_shocks_with_todays(odd_curve):
    today, restarted = (generator_on(odd_curve).table(draws) for draws in (DRAWS, DRAWS[1:]))
    deflated = today.deflator * today.indices["equity"]
    np.testing.assert_allclose(restarted.deflator * restarted.indices["equity"], deflated[1:] / deflated[1], rtol=1e-12)


def test_scaling_volatilities_by_path_equals_setting_them(odd_curve):
    scales = np.array([0, 0.5, 1, 1.3, 2, 3])
    table = generator_on(odd_curve).table(DRAWS, rate_scale=scales, equity_scale=scales[::-1])
    for path, (rates, equity) in enumerate(zip(0.01 * scales, 0.2 * scales[::-1], strict=True)):
        alone = generator_on(odd_curve, rates=rates, equity=equity).table(DRAWS[..., [path]])
        assert_same(table.take(np.array([path])), alone)


def test_impossible_driver_correlations_are_refused():
    with pytest.raises(ValidationError, match="positive definite"):
        DriverCorrelations(rates_equity=0.9, rates_property=0.9, equity_property=-0.9)
