import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pydantic import ValidationError
from scipy import stats

from scr_cli.capital.design import design_points
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.draws import sobol_points

PAIR = {"factors": ["equity", "property"], "correlations": {"equity": {"property": 0.5}}}
SKEWED = {0.005: -3.5, 0.1: -1.2, 0.5: 0.1, 0.9: 1.1, 0.995: 2.0}


def law(**changes):
    return RealWorld(**PAIR | changes).risk_factors()


def sobol_normals(count, dimensions):
    return stats.norm.ppf(sobol_points(np.random.default_rng(0), count, dimensions))


def test_four_degrees_put_the_one_in_200_point_at_3_2556():
    scores = np.full((1, 2), stats.norm.ppf(0.995))
    assert law(equity={"degrees": 4}).at_scores(scores)[0] == pytest.approx([3.2556, 2.5758], abs=5e-5)


def tail_dependence():
    """The chance of one factor beyond its 1 in 100,000, and then of the other too. By quadrature in polar form."""
    edges, angles = np.linspace(4, 7.5, 701), np.linspace(0, 2 * np.pi, 1_500, endpoint=False)
    radii, masses = (edges[1:] + edges[:-1]) / 2, -np.diff(stats.chi.sf(edges, 2))
    normals = (radii[:, None, None] * np.column_stack([np.cos(angles), np.sin(angles)])).reshape(-1, 2)
    beyond = law(copula_degrees=4).correlate(normals).reshape(700, -1, 2) > stats.norm.isf(1e-5)
    first, both = (masses @ each.mean(axis=1) for each in (beyond[..., 0], beyond.all(axis=2)))
    return first, both / first


def test_the_student_copulas_tail_dependence_is_0_2532():
    first, second_too = tail_dependence()
    assert first == pytest.approx(1e-5, rel=0.003)
    assert second_too == pytest.approx(0.2532, abs=0.002)


def test_each_factor_keeps_its_own_law_under_the_copula_and_they_keep_kendalls_tau():
    factors = law(copula_degrees=3, equity={"degrees": 5}, property={"quantiles": SKEWED}).correlate(
        sobol_normals(2**16, 2)
    )
    levels = list(SKEWED)
    assert np.quantile(factors[:, 0], levels) == pytest.approx(stats.t.ppf(levels, 5) / stats.t.std(5), abs=0.02)
    assert np.quantile(factors[:, 1], levels) == pytest.approx(list(SKEWED.values()), abs=0.02)
    assert stats.kendalltau(*factors.T).statistic == pytest.approx(2 / np.pi * np.arcsin(0.5), abs=0.002)


@given(st.floats(2.5, 200), st.floats(2.5, 200), st.lists(st.floats(-3, 3), min_size=2, max_size=2))
def test_factors_go_back_to_their_normals(degrees, copula_degrees, normals):
    fat = law(copula_degrees=copula_degrees, equity={"degrees": degrees}, property={"quantiles": SKEWED})
    assert fat.decorrelate(fat.correlate(np.array([normals])))[0] == pytest.approx(normals, abs=1e-6)


@pytest.mark.parametrize(("design", "reach"), [("box", 4), ("real_world", 1.5)])
def test_a_design_reaches_a_fat_factors_one_in_10_000_and_no_further(design, reach):
    points = design_points(law(equity={"degrees": 4}), design, 2**14, reach, np.random.default_rng(0))
    assert points[:, 0].max() == pytest.approx(stats.t.isf(1e-4, 4) / stats.t.std(4), rel=1e-3)


@pytest.mark.parametrize(
    ("tails", "message"),
    [
        ({"degrees": 2}, "greater than 2"),
        ({"degrees": 4, "quantiles": SKEWED}, "one law"),
        ({"quantiles": {0.1: 1, 0.5: 0, 0.9: 2}}, "rise"),
        ({"quantiles": {0.005: -0.43, 0.5: 0, 0.995: 0.4}}, "standard deviations"),
        ({"quantiles": {0.005: -5, 0.5: -2.5, 0.995: 0}}, "1-in-200 value"),
    ],
)
def test_an_impossible_law_is_refused(tails, message):
    with pytest.raises(ValidationError, match=message):
        RealWorld(mass_lapse=tails)
