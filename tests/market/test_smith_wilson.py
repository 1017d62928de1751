"""Source of the CSV: EIOPA, euro risk-free rates of 2025-12-31, from the Term_Structures and Qb_SW workbooks."""

from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scr_cli.errors import InputError
from scr_cli.market.smith_wilson import add_volatility_adjustment, fit_spot, fit_swaps

EIOPA = np.genfromtxt(Path(__file__).with_name("eiopa_euro_2025-12-31.csv"), delimiter=",", names=True)
UFR, CREDIT_RISK_ADJUSTMENT = 0.033, 0.001
MATURITIES = np.array([*range(1, 14), 15, 20])
SWAPS_IN_PERCENT = np.array(
    [2.176, 2.2621, 2.3795, 2.48, 2.569, 2.651, 2.732, 2.8, 2.8631, 2.927, 2.979, 3.027, 3.0779, 3.143, 3.233]
)
SWAPS = SWAPS_IN_PERCENT / 100 - CREDIT_RISK_ADJUSTMENT
# EIOPA rounds its rates to five decimals.
ROUNDING = 0.5e-5 + 1e-12


def test_swap_rates_give_eiopas_basic_curve():
    fit = fit_swaps(MATURITIES, SWAPS, UFR)
    assert fit.alpha == 0.073632
    np.testing.assert_allclose(fit.qb, EIOPA["qb"][:20], rtol=0, atol=1e-6)
    np.testing.assert_allclose(fit.curve.spot, EIOPA["spot"], rtol=0, atol=ROUNDING)


def test_swap_rates_give_eiopas_curve_with_the_volatility_adjustment():
    fit = add_volatility_adjustment(fit_swaps(MATURITIES, SWAPS, UFR).curve, 0.0014, 20, UFR)
    assert fit.alpha == 0.0873
    np.testing.assert_allclose(fit.qb, EIOPA["qb_va"][:20], rtol=0, atol=1e-6)
    np.testing.assert_allclose(fit.curve.spot, EIOPA["spot_va"], rtol=0, atol=ROUNDING)


@settings(derandomize=True, deadline=None, max_examples=25)
@given(st.floats(-0.035, 0.03), st.floats(-0.0005, 0.0003))
def test_any_fit_reprices_its_swaps_and_reaches_the_ultimate_forward_rate(shift, tilt):
    rates = SWAPS + shift + tilt * MATURITIES
    curve = fit_swaps(MATURITIES, rates, UFR).curve
    np.testing.assert_allclose([curve.par_rate(term) for term in MATURITIES], rates, rtol=0, atol=1e-9)
    assert np.log(curve.prices[60] / curve.prices[61]) == pytest.approx(np.log1p(UFR), abs=1e-4)


def test_rates_already_at_the_ultimate_rate_stay_flat_with_the_smallest_alpha():
    fit = fit_spot(MATURITIES, np.full(15, UFR), UFR)
    assert fit.alpha == 0.05
    np.testing.assert_allclose(fit.curve.spot, UFR, rtol=1e-9)


def test_rates_that_give_a_negative_price_are_refused():
    with pytest.raises(InputError, match="not positive"):
        _ = fit_swaps(np.array([1, 10, 20]), np.array([0.01, 0.01, 0.2]), UFR).curve
