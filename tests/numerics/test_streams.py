import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from scr_cli.numerics.streams import Stream


@settings(derandomize=True, deadline=None, max_examples=20)
@given(st.lists(st.integers(0, 10**6), min_size=1, max_size=6), st.sampled_from([1, 8, 5_000, 20_000]))
def test_a_scenario_has_the_same_draws_whatever_is_asked_with_it(scenarios, size):
    stream = Stream(1, "outer")
    alone = [stream.normals(np.array([scenario]), size)[0] for scenario in scenarios]
    np.testing.assert_array_equal(stream.normals(np.array(scenarios), size), alone)


def test_a_shuffled_subset_keeps_its_rows():
    stream, chosen = Stream(1, "outer"), np.random.default_rng(0).integers(5_000, size=300)
    np.testing.assert_array_equal(stream.normals(chosen, 8), stream.normals(np.arange(5_000), 8)[chosen])


def test_draws_are_standard_normal_and_never_repeat_across_generators():
    normals = Stream(1, "outer").normals(np.arange(10_000), 8).ravel()
    assert len(np.unique(normals)) == normals.size
    assert stats.kstest(normals, "norm").pvalue > 0.001


@pytest.mark.parametrize("other", [Stream(2, "outer"), Stream(1, "inner")])
def test_another_seed_or_purpose_is_independent(other):
    first, second = (stream.normals(np.arange(10_000), 1)[:, 0] for stream in (Stream(1, "outer"), other))
    assert stats.pearsonr(first, second).pvalue > 0.001
