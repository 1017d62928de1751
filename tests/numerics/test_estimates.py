import numpy as np
import pytest
from scipy import stats

from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.streams import Stream

RUNS, YEARS, VOLATILITY = 300, 4, 0.1
# Black and Scholes's call at the money, with no interest.
CALL = 2 * stats.norm.cdf(VOLATILITY * np.sqrt(YEARS) / 2) - 1


def call_payoff(draws):
    return np.maximum(np.exp((VOLATILITY * draws[:, 0] - VOLATILITY**2 / 2).sum(axis=0)) - 1, 0)


def assert_honest(sample, payoffs):
    """Independent runs [run, path] centre on the true price, and scatter as much as they claim to."""
    means, errors = sample.mean(payoffs), sample.standard_error(payoffs)
    assert abs(means.mean() - CALL) < 3 * stats.sem(means)
    excess = errors**2 - (means - CALL) ** 2
    assert abs(excess.mean()) < 3 * stats.sem(excess)


@pytest.mark.parametrize(
    "sampling",
    [Sampling("random", 512), Sampling("antithetic", 512), Sampling("sobol", 128), Sampling("sobol", 100)],
    ids=lambda sampling: f"{sampling.method}-{sampling.paths}",
)
def test_standard_errors_are_honest_over_many_seeds(sampling):
    payoffs = [call_payoff(sampling.draw(Stream(seed, "today"), YEARS, 1)) for seed in range(RUNS)]
    assert_honest(sampling.sample, np.array(payoffs))


@pytest.mark.parametrize("method", ["sobol", "antithetic", "random"])
def test_standard_errors_are_honest_over_the_sets_of_one_seed(method):
    sampling = Sampling(method, 256)
    draws = sampling.draw(Stream(1, "inner"), YEARS, 1, np.arange(RUNS))
    assert_honest(sampling.sample, call_payoff(draws).reshape(RUNS, -1))


@pytest.mark.parametrize(("method", "scrambles"), [("antithetic", 8), ("random", 8), ("sobol", 8), ("sobol", 16)])
def test_intervals_hold_the_true_price_95_times_in_100(method, scrambles):
    """On this payoff of one variable a Sobol set's mean is skewed, and Student's interval alone holds 92 times."""
    sampling, runs = Sampling(method, 512, scrambles), 3_000
    payoffs = call_payoff(sampling.draw(Stream(1, "inner"), YEARS, 1, np.arange(runs))).reshape(runs, -1)
    covered = sum(low <= CALL <= high for low, high in (sampling.sample.estimate(run).interval for run in payoffs))
    assert stats.binomtest(covered, runs, 0.95, alternative="less").pvalue > 0.001
    assert covered < 0.98 * runs


def test_sobol_beats_antithetic_which_beats_random():
    samplings = [Sampling(method, 4_096) for method in ("sobol", "antithetic", "random")]
    sobol, antithetic, random = (
        each.sample.standard_error(call_payoff(each.draw(Stream(1, "today"), YEARS, 1))) for each in samplings
    )
    assert sobol < antithetic < random


@pytest.mark.parametrize("unit_size", [1, 2])
def test_equal_units_give_students_interval_on_their_means(unit_size):
    values = np.random.default_rng(0).exponential(size=30)
    means = values.reshape(-1, unit_size).mean(axis=1)
    estimate = Sample.equally_weighted(np.arange(30) // unit_size).estimate(values)
    assert estimate.se == pytest.approx(stats.sem(means))
    assert estimate.interval == pytest.approx(list(stats.ttest_1samp(means, 0).confidence_interval()))


def test_unequal_weights_enter_the_mean_and_add_no_error_of_their_own():
    sample = Sample(np.array([0.1, 0.2, 0.3, 0.4]), np.array([0, 0, 1, 2]))
    assert sample.mean(np.array([10.0, 20, 30, 40])) == pytest.approx(30)
    assert sample.standard_error(np.full(4, 7.0)) == pytest.approx(0, abs=1e-14)


@pytest.mark.parametrize(("degrees", "confidence", "tabled"), [(7, 0.95, 2.365), (15, 0.95, 2.131), (15, 0.999, 4.073)])
def test_half_widths_follow_students_table(degrees, confidence, tabled):
    assert Estimate(5.0, 10.0, degrees).half_width(confidence) == pytest.approx(10 * tabled, abs=0.005)


def test_the_mean_of_sobol_sets_has_the_error_of_any_equal_units():
    values = np.random.default_rng(1).normal(size=(8, 16))
    expected = Sample.equally_weighted(np.repeat(np.arange(8), 16)).estimate(values.ravel())
    found = Estimate.of_sets(values.mean(axis=1), paths=values.size)
    assert (found.value, found.se, found.half_width()) == pytest.approx(
        (expected.value, expected.se, expected.half_width())
    )
