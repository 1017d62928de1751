import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from scr_cli.errors import ScrError
from scr_cli.numerics.quantiles import interval_ranks, lower_quantile, quantile_rank, ranks

quick = settings(derandomize=True, deadline=None, max_examples=50)


@pytest.mark.parametrize("level", [0.005, 1 - 0.995])
def test_the_quantile_of_5000_values_is_the_25th(level):
    """In floating point, (1 − 0.995) × 5000 rounds up to 26."""
    values = np.random.default_rng(0).permutation(5_000) + 1.0
    quantile = lower_quantile(values, level)
    assert quantile.value == values[quantile.index] == 25


@quick
@given(st.integers(200, 10**7))
def test_the_rank_is_the_count_over_200_rounded_up(count):
    assert quantile_rank(count, 1 - 0.995) == (count + 199) // 200


@pytest.mark.parametrize(("count", "level"), [(199, 0.005), (100, 0), (100, 1.5)])
def test_a_level_outside_the_sample_is_refused(count, level):
    with pytest.raises(ValueError, match="outside a sample"):
        quantile_rank(count, level)


@pytest.mark.parametrize("bad", [np.nan, np.inf])
def test_a_value_that_is_not_finite_is_refused(bad):
    with pytest.raises(ScrError, match="1 of 301 values"):
        lower_quantile(np.append(np.arange(300.0), bad), 0.005)


def test_ties_are_ranked_in_order_of_arrival():
    assert ranks(np.array([3.0, 1, 3, 2])).tolist() == [3, 1, 4, 2]


@quick
@given(st.integers(200, 10**6), st.sampled_from([0.005, 0.05, 0.5]))
def test_the_interval_is_the_narrowest_that_misses_at_most_1_in_40_each_side(count, level):
    low, high = interval_ranks(count, level)
    below = stats.binom(count, level)
    assert below.cdf(low - 1) <= 0.025 < below.cdf(low)
    assert below.sf(high - 1) <= 0.025 < below.sf(high - 2)
    assert low <= quantile_rank(count, level) <= high


def assert_covers(law, count, runs):
    truth = law.ppf(0.005)
    samples = law.rvs(size=(runs, count), random_state=np.random.default_rng(0))
    found = [lower_quantile(values, 0.005) for values in samples]
    covered = sum(each.low <= truth <= each.high for each in found)
    assert stats.binomtest(covered, runs, 0.95, alternative="less").pvalue > 0.001


@pytest.mark.parametrize("count", [736, 5_000])
@pytest.mark.parametrize("law", [stats.norm(), stats.t(2)], ids=["normal", "heavy"])
def test_the_interval_holds_the_true_quantile_95_times_in_100_whatever_the_law(law, count):
    assert_covers(law, count, runs=400)


@pytest.mark.parametrize("count", [200, 300, 700])
@pytest.mark.parametrize("law", [stats.norm(), stats.laplace()], ids=["normal", "exponential"])
def test_a_small_sample_does_as_well_on_tails_up_to_exponential(law, count):
    """Heavier tails get less: about 93 in 100 for 200 draws of Student's law with 4 degrees."""
    assert_covers(law, count, runs=1_000)


@pytest.mark.parametrize(("count", "extrapolated"), [(735, True), (736, False)])
def test_a_small_sample_says_that_its_lower_bound_is_extrapolated(count, extrapolated):
    """0.995ⁿ falls under 2.5% at n = 736."""
    quantile = lower_quantile(np.arange(float(count)), 0.005)
    assert quantile.extrapolated == extrapolated
    assert quantile.low <= 0


@pytest.mark.parametrize("law", [stats.norm, stats.expon])
def test_the_interval_of_a_high_quantile_reaches_beyond_a_small_sample(law):
    samples = law.rvs(size=(1_000, 200), random_state=np.random.default_rng(5))
    quantiles = [lower_quantile(sample, 0.995) for sample in samples]
    held = sum(each.low <= law.ppf(0.995) <= each.high for each in quantiles)
    assert all(each.extrapolated for each in quantiles)
    assert stats.binomtest(held, 1_000, 0.95, alternative="less").pvalue > 0.001
