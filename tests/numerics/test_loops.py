"""The compiled loops against SciPy and NumPy."""

import numpy as np
import pytest
from scipy import special

from scr_cli.numerics.loops import affine_exponentials, interpolated, mixed, running_totals, shifted_normals


def test_shifted_normals_are_scipys_out_to_the_last_point():
    random = np.random.default_rng(0)
    digits, shifts = random.integers(2**30, size=(3, 20_000)), random.integers(2**30, size=(4, 3))
    digits[:, :2], shifts[0] = [0, 2**30 - 1], 0
    sizes = np.array([15_000, 5_000, 15_000, 5_000])
    expected = special.ndtri(((np.tile(digits, 2) ^ np.repeat(shifts.T, sizes, axis=1)) + 0.5) / 2**30)
    assert shifted_normals(digits, shifts, sizes, 30) == pytest.approx(expected, abs=1e-11, rel=0)


def test_exponentials_are_numpys_and_ignore_their_neighbours():
    random = np.random.default_rng(0)
    levels, bends, slopes = np.linspace(-600, 600, 41), random.normal(size=41), random.normal(size=(41, 2))
    squares, factors, out = random.random(1_001), random.normal(size=(2, 1_001)), np.empty((41, 1_001))
    affine_exponentials(levels, bends, squares, slopes, factors, out)
    assert out / np.exp(levels[:, None] + np.outer(bends, squares) + slopes @ factors) == pytest.approx(1, rel=1e-12)
    alone = np.empty((41, 1))
    affine_exponentials(levels, bends, squares[5:6], slopes, factors[:, 5:6].copy(), alone)
    assert np.array_equal(alone[:, 0], out[:, 5])


def test_a_mix_is_the_matrix_product_and_ignores_its_neighbours():
    random = np.random.default_rng(0)
    matrix, rows = np.tril(random.normal(size=(4, 5))), random.normal(size=(3, 5, 1_300))
    assert mixed(matrix, rows) == pytest.approx(matrix @ rows, abs=1e-13)
    assert np.array_equal(mixed(matrix, rows[1, :, 700:701])[:, 0], mixed(matrix, rows)[1, :, 700])


def test_running_totals_keep_a_share_of_the_last():
    assert running_totals(np.array([[4.0, 8], [1, 0], [0, 1]]), 0.5).tolist() == [[0, 0], [4, 8], [3, 4], [1.5, 3]]


@pytest.mark.parametrize("count", [1, 7, 50_000])
def test_interpolation_is_numpys_between_uneven_and_repeated_points(count):
    random = np.random.default_rng(0)
    inputs, outputs = np.sort(random.standard_t(2, 3_000).round(2)), random.normal(size=3_000)
    for values in (random.standard_t(1, (2, count)), inputs[1:], np.array([-np.inf, np.inf, np.nan])):
        expected = np.interp(values, inputs, outputs)
        assert interpolated(values, inputs, outputs) == pytest.approx(expected, abs=1e-12, nan_ok=True)
