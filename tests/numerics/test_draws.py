import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import special, stats

from scr_cli.numerics.draws import Sampling, _brownian_bridge, sobol_points
from scr_cli.numerics.streams import Stream

STREAM = Stream(1, "inner")
METHODS = ["sobol", "antithetic", "random"]


@settings(derandomize=True, deadline=None, max_examples=30)
@given(st.integers(1, 100))
def test_the_bridge_keeps_increments_independent_and_sets_the_end_point_first(years):
    bridge = _brownian_bridge(years)
    np.testing.assert_allclose(bridge @ bridge.T, np.eye(years), atol=1e-12)
    np.testing.assert_allclose(bridge.sum(axis=0), np.sqrt(years) * np.eye(years)[0], atol=1e-12)


def test_the_second_normal_of_the_bridge_sets_the_midpoint():
    """Given both ends of 16 years, W(8) has variance 8 × 8 / 16."""
    np.testing.assert_allclose(_brownian_bridge(16)[:8].sum(axis=0), [2, 2] + [0] * 14, atol=1e-12)


@pytest.mark.parametrize("method", METHODS)
def test_draws_have_the_moments_of_independent_standard_normals(method):
    sampling = Sampling(method, 4_096, scrambles=32)
    draws = sampling.draw(STREAM, years=5, drivers=3)
    assert draws.shape == (5, 3, 4_096)
    flat = draws.reshape(15, -1)
    products = flat[:, None] * flat
    gaps = (sampling.sample.mean(products) - np.eye(15)) / sampling.sample.standard_error(products)
    # One bound for 120 distinct products, which a correct sampler breaks 1 time in 1,000.
    assert np.abs(gaps).max() < stats.t.isf(0.001 / 240, sampling.sample.unit_count - 1)
    assert stats.kstest(flat[:, ::2].ravel(), "norm").pvalue > 0.001


@pytest.mark.parametrize("sets", [None, np.array([3, 11])])
def test_antithetic_paths_mirror_their_neighbour(sets):
    sampling = Sampling("antithetic", 6)
    draws = sampling.draw(STREAM, 4, 2, sets)
    np.testing.assert_array_equal(draws[..., 1::2], -draws[..., ::2])
    assert len(np.unique(draws)) == draws.size
    assert sampling.sample.units.tolist() == [0, 0, 1, 1, 2, 2]


@pytest.mark.parametrize("sets", [None, np.array([7])])
def test_each_scramble_has_one_end_point_in_each_stratum(sets):
    ends = Sampling("sobol", 256, scrambles=4).draw(STREAM, 10, 3, sets).sum(axis=0) / np.sqrt(10)
    strata = np.floor(64 * special.ndtr(ends)).reshape(12, 64)
    np.testing.assert_array_equal(np.sort(strata), np.tile(np.arange(64), (12, 1)))
    assert len(np.unique(ends)) == ends.size


def test_sobol_points_come_in_any_number_inside_the_cube():
    points = sobol_points(STREAM.generator(), 1_000, 20)
    assert points.shape == (1_000, 20)
    assert np.isfinite(special.ndtri(points)).all()


@pytest.mark.parametrize("method", METHODS)
def test_a_set_of_paths_depends_only_on_its_id(method):
    sampling = Sampling(method, 10, scrambles=4)
    first, second = np.split(sampling.draw(STREAM, 3, 2, np.array([900, 4])), 2, axis=-1)
    np.testing.assert_array_equal(second, sampling.draw(STREAM, 3, 2, np.array([4])))
    assert not np.isin(first, second).any()


@pytest.mark.parametrize(("paths", "scrambles", "sizes"), [(1_000, 16, {62, 63}), (64, 8, {8}), (3, 8, {1})])
def test_scrambles_share_the_paths_evenly(paths, scrambles, sizes):
    assert set(np.bincount(Sampling("sobol", paths, scrambles).sample.units)) == sizes
