"""Inflation and credit as drivers of the paths."""

from dataclasses import replace

import numpy as np
import pytest
import QuantLib as ql

from scr_cli.market.curve import Curve
from scr_cli.market.drivers.credit import Credit
from scr_cli.market.drivers.driver import DriverPaths
from scr_cli.market.drivers.inflation import Inflation
from scr_cli.market.generator import Dynamics, Generator
from scr_cli.market.martingale import run_martingale_tests
from scr_cli.market.supplied import corrected
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

CREDIT = Credit(mean_reversion=0.3, long_intensity=0.02, volatility=0.08, intensity=0.01)
INFLATION = Inflation(break_even={1: 0.03, 10: 0.018, 30: 0.023}, volatility=0.012, mean_reversion=0.3)
CURVE = Curve.from_spot(0.02 + 0.01 * np.sin(np.arange(150) / 9))
SAMPLING = Sampling("sobol", 4_096, 16)


def table_of(sampling=SAMPLING, **drivers):
    generator = Generator(CURVE, Dynamics(**drivers), 20, 10)
    return generator.table(generator.draw(sampling, Stream(0, "test")))


@pytest.fixture(scope="module")
def table():
    return table_of(inflation=INFLATION, credit=CREDIT)


def test_survival_is_the_closed_form_of_cox_ingersoll_and_ross():
    assert CREDIT.survival(1, 10)[10] == pytest.approx(0.847505, abs=5e-7)
    for multiple in (0.36, 1, 3):
        # A multiple of the intensity is again such a process.
        peer = ql.CoxIngersollRoss(multiple * 0.01, multiple * 0.02, 0.3, multiple**0.5 * 0.08)
        expected = [peer.discountBond(0, year, multiple * 0.01) for year in (1, 10, 40)]
        assert CREDIT.survival(multiple, 40)[[1, 10, 40]] == pytest.approx(expected, rel=1e-10)


def test_with_no_volatility_survival_is_that_of_the_mean_intensity():
    integral = 0.02 * 10 - 0.01 * (1 - np.exp(-3)) / 0.3
    assert CREDIT.model_copy(update={"volatility": 0.0}).survival(2, 10)[10] == pytest.approx(np.exp(-2 * integral))


def test_the_yearly_step_has_the_mean_and_variance_of_the_process(table):
    surprises, kept = table.drivers["credit"].surprises[5], np.exp(-0.3 * 5)
    variance = 0.08**2 / 0.3 * (0.01 * (kept - kept**2) + 0.02 / 2 * (1 - kept) ** 2)
    for values, expected in ((surprises, 0), (surprises**2, variance)):
        estimate = SAMPLING.sample.estimate(values)
        assert abs(estimate.value - expected) < 3.5 * estimate.se


def test_mean_deflated_indices_are_todays_prices(table):
    real_price = CURVE.prices[10] * 1.018**10
    for name, price in (("inflation", real_price), ("credit", CURVE.prices[10] * 0.847505)):
        estimate = SAMPLING.sample.estimate(table.deflator[10] * table.drivers[name].levels()[10])
        assert abs(estimate.value - price) < 3 * estimate.se < 0.003


@pytest.mark.parametrize(("name", "power"), [("inflation", 1), ("credit", 0.6), ("credit", 3)])
def test_the_outlook_prices_later_surprises_on_bad_paths_and_on_good_ones(table, name, power):
    driver = table.drivers[name]
    outlook = driver.law.outlook(power, 20, 10)
    growth = np.exp((power * driver.surprises + outlook.drift[:, None])[6:16].sum(axis=0))
    foreseen = np.exp(outlook.intercept[5, 10] + outlook.slope[10] * driver.surprises[5])
    for side in (1, -1):
        gap = SAMPLING.sample.estimate((growth - foreseen) * (side * driver.surprises[5] > 0))
        assert abs(gap.value) < 3.5 * gap.se < 0.2 * foreseen.std()


@pytest.mark.parametrize(("name", "test"), [("inflation", "inflation"), ("credit", "survival")])
def test_the_martingale_tests_pass_and_catch_a_drift_which_correct_mends(table, name, test):
    assert run_martingale_tests(table, SAMPLING.sample, {}).passed
    driver = table.drivers[name]
    drifting = DriverPaths.from_levels(driver.law, driver.levels() * 1.002 ** np.arange(21)[:, None])
    wrong = replace(table, drivers={name: drifting})
    rows = run_martingale_tests(wrong, SAMPLING.sample, {}).rows
    assert set(rows["test"][~rows["passed"]]) == {test, driver.law.bond}
    assert run_martingale_tests(corrected(wrong, SAMPLING.sample), SAMPLING.sample, {}).passed


@pytest.mark.parametrize("method", ["sobol", "antithetic"])
def test_a_driver_moves_no_other_path(method):
    sampling = Sampling(method, 64)
    plain, one, both = (
        table_of(sampling, **drivers)
        for drivers in ({}, {"credit": CREDIT}, {"credit": CREDIT, "inflation": INFLATION})
    )
    assert np.array_equal(plain.deflator, both.deflator)
    assert np.array_equal(plain.indices["equity"], both.indices["equity"])
    assert np.array_equal(one.drivers["credit"].surprises, both.drivers["credit"].surprises)


def test_a_drivers_sobol_points_do_not_follow_those_of_rates():
    generator = Generator(CURVE, Dynamics(inflation=INFLATION), 1, 2)
    draws = generator.draw(Sampling("sobol", 1_024, 1), Stream(0, "test"))[0]
    assert abs(np.corrcoef(np.sign(draws[0]), np.sign(draws[-1]))[0, 1]) < 0.1


def test_an_intensity_that_could_turn_negative_is_refused():
    with pytest.raises(ValueError, match="expected at most"):
        Credit(volatility=0.2)
