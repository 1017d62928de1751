"""Skewed prices must not raise false alarms, and the allowance for them must not hide a wrong table."""

from dataclasses import replace

import numpy as np
import pytest

from scr_cli.market.generator import Dynamics, Generator, Index
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.market.rates.gaussian import HullWhite
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

SOBOL = Sampling("sobol", 1_000, scrambles=16)
RANDOM = Sampling("random", 200)


@pytest.fixture
def generator(odd_curve):
    return Generator(odd_curve, Dynamics(), horizon=40, maturities=30)


def table_of(generator, sampling, seed=1):
    return generator.table(sampling.draw(Stream(seed, "today"), generator.horizon, generator.drivers))


def failures(table, sampling, generator):
    tests = run_martingale_tests(table, sampling.sample, generator.shock_correlations())
    assert tests.passed == (tests.worst <= tests.bound)
    return set(tests.rows["test"][~tests.rows["passed"]])


def test_skewed_prices_fail_at_most_1_correct_table_in_100(generator):
    """This index is about as skewed after 5 years as a long bond is after 40."""
    skewed = replace(generator, dynamics=Dynamics(equity=Index(volatility=0.75)), horizon=5, maturities=2)
    alarms = sum(bool(failures(table_of(skewed, RANDOM, seed), RANDOM, skewed)) for seed in range(300))
    assert alarms <= 3


@pytest.mark.parametrize("drift", [0.002, -0.002])
def test_a_deflator_that_drifts_either_way_fails(generator, drift):
    table = table_of(generator, SOBOL)
    drifting = replace(table, deflator=table.deflator * np.exp(drift * np.arange(41))[:, None])
    assert "deflator" in failures(drifting, SOBOL, generator)


@pytest.mark.parametrize("name", ["equity", "property"])
def test_an_index_that_loses_its_income_fails_alone(generator, name):
    table = table_of(generator, SOBOL)
    prices_only = table.indices[name] * 0.97 ** np.arange(41)[:, None]
    assert failures(replace(table, indices=table.indices | {name: prices_only}), SOBOL, generator) == {name}


def test_mispriced_bonds_fail_alone(generator):
    table = table_of(generator, SOBOL)
    cheap = table.zero_coupon * np.exp(-0.002 * np.arange(1, 31))[:, None]
    assert failures(replace(table, zero_coupon=cheap), SOBOL, generator) == {"zero_coupon"}


def test_a_table_far_too_small_for_its_volatility_fails(generator):
    """Its mean deflated index ends near 0."""
    wild = replace(generator, dynamics=Dynamics(equity=Index(volatility=1)), horizon=100, maturities=2)
    assert "equity" in failures(table_of(wild, RANDOM), RANDOM, wild)


def test_a_table_without_volatility_passes_despite_rounding(generator):
    still = Dynamics(rates=HullWhite(volatility=0), equity=Index(volatility=0), property=Index(volatility=0))
    generator = replace(generator, dynamics=still)
    assert not failures(table_of(generator, RANDOM), RANDOM, generator)
