"""The kernel's own forms of the library's functions, compiled as they are there."""

import numba
import numpy as np
import pytest

from scr_cli.market.black import black_put
from scr_cli.models.company.kernel.arithmetic import exponential, logarithm
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.models.company.kernel.options import put_price
from scr_cli.models.company.kernel.pipeline import WholeKernel
from scr_cli.numerics.compiling import OPTIONS


@numba.njit(pipeline_class=WholeKernel, **OPTIONS)
def in_lanes(x, strike, deviation, exponentials, logarithms, puts):
    for i in range(LANES):
        exponentials[i] = exponential(x[i])
        logarithms[i] = logarithm(x[i])
        puts[i] = put_price(x[i], strike, deviation)


def results(x, strike=1.0, deviation=0.0):
    found = np.empty((3, LANES))
    in_lanes(x, strike, deviation, *found)
    return found


def test_the_exponential_and_the_logarithm():
    x = np.linspace(-16, 16, LANES)
    assert results(x)[0] == pytest.approx(np.exp(x), rel=1e-12, abs=0)
    for x in (np.geomspace(1e-200, 1e200, LANES), np.linspace(0.5, 2, LANES)):
        assert results(x)[1] == pytest.approx(np.log(x), rel=1e-15, abs=1e-16)


@pytest.mark.parametrize("deviation", [0.0, 1e-9, 0.003, 0.05, 0.4, 3.0, 20.0])
def test_a_put_has_blacks_price(deviation):
    for x in (np.geomspace(1e-9, 1e9, LANES), 0.9 * np.exp(deviation * np.linspace(-8, 7.75, LANES))):
        assert results(x, 0.9, deviation)[2] == pytest.approx(black_put(x, 0.9, deviation), abs=1e-12)


def test_a_put_with_nothing_on_one_side_has_its_payoff_and_hides_no_nan():
    x = np.linspace(-1, 0, LANES)
    assert results(x, 0.9, 0.2)[2] == pytest.approx(0.9 - x, abs=1e-14)
    assert results(x + 2, 0.0, 0.2)[2] == pytest.approx(0, abs=1e-14)
    for arguments in ((x * np.nan, 1.0, 0.2), (x + 2, np.nan, 0.2), (x + 2, 1.0, np.nan)):
        assert np.isnan(results(*arguments)[2]).all()


def test_a_loop_over_lanes_has_no_test_of_overlap():
    """It would have one if a new Numba no longer let the pipeline find such loops."""
    results(np.ones(LANES))
    code = in_lanes.inspect_llvm(in_lanes.signatures[0])
    assert "vector.body" in code
    assert "LVerDomain" not in code  # LLVM names the two forms of a loop after it.
