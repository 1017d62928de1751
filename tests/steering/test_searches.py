"""The three searches and the attribution, on functions whose answers are known."""

from itertools import permutations, product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize

from scr_cli.capital.steering import attribution
from scr_cli.capital.steering.frontier import Bounds, Trials, search_frontier
from scr_cli.capital.steering.reverse import likeliest_zero
from scr_cli.market.real_world import RealWorld


def test_the_published_example():
    """S goes from 100 to 120 and X from 1 to 0.9."""
    values = {mix: (120 if "S" in mix else 100) * (0.9 if "X" in mix else 1) for mix in attribution.mixes(["S", "X"])}
    assert attribution.contributions(["S", "X"], values) == pytest.approx({"S": 19, "X": -11})


@given(st.integers(1, 7), st.integers(0, 1000))
def test_contributions_add_up_flip_and_are_the_mean_over_all_orders_for_pairs_that_act_on_each_other(count, seed):
    causes, random = list("abcdefg"[:count]), np.random.default_rng(seed)
    any_values = {mix: random.normal() for mix in attribution.mixes(causes)}
    found = attribution.contributions(causes, any_values)
    assert sum(found.values()) == pytest.approx(any_values[frozenset(causes)] - any_values[frozenset()])
    swapped = attribution.contributions(causes, {mix: any_values[frozenset(causes) - mix] for mix in any_values})
    assert swapped == pytest.approx({cause: -part for cause, part in found.items()})

    pairs = random.normal(size=(count, count))

    def value(mix):
        return np.isin(causes, list(mix)) @ pairs @ np.isin(causes, list(mix))

    found = attribution.contributions(causes, {mix: value(mix) for mix in any_values})
    assert list(found.values()) == pytest.approx((pairs.sum(axis=0) + pairs.sum(axis=1)) / 2)


def test_up_to_four_causes_take_every_order():
    assert set(attribution.orders("abcd")) == set(permutations("abcd"))


def test_the_likeliest_move_to_a_plane_is_along_the_covariance_of_its_slopes():
    law = RealWorld(
        factors=["rate_level", "equity", "spread"], correlations={"equity": {"spread": -0.6}}
    ).risk_factors()
    slopes = np.array([-1.0, 3.0, 0.0])
    point, _ = likeliest_zero(law, lambda factors: 8 + factors @ slopes)
    assert point == pytest.approx(-8 * law.correlation @ slopes / (slopes @ law.correlation @ slopes), abs=0.01)
    assert likeliest_zero(law, lambda factors: 100 + factors @ slopes) is None


def test_a_coarse_start_and_few_slopes_lead_to_the_likeliest_move():
    law = RealWorld(factors=["rate_level", "equity", "spread", "lapse"]).risk_factors()
    moves = []

    def surplus(factors):
        return 10 + factors @ [-2.0, 3.0, -0.1, -0.05] - 0.1 * factors[:, 0] ** 2

    def counted(factors):
        moves.append(len(factors))
        return surplus(factors)

    point, _ = likeliest_zero(law, counted, coarse=lambda factors: 10 + 1.1 * (surplus(factors) - 10))
    on_limit = {"type": "eq", "fun": lambda each: surplus(each[None])[0]}
    exact = optimize.minimize(
        lambda each: each @ np.linalg.solve(law.correlation, each), np.ones(4), constraints=on_limit
    )
    assert point == pytest.approx(exact.x, abs=0.05)
    assert set(moves) == {5}


def test_no_point_of_a_grid_is_likelier_under_fat_tails_and_a_risk_that_is_flat_today():
    law = RealWorld(factors=["equity", "mass_lapse"], equity={"degrees": 4}, copula_degrees=5).risk_factors()

    def surplus(factors):
        return 10 + 1.5 * factors[:, 0] - 0.6 * np.maximum(factors[:, 1], 0) ** 3

    point, _ = likeliest_zero(law, surplus)
    grid = np.array(list(product(np.linspace(-6, 6, 241), repeat=2)))
    nearest = np.linalg.norm(law.uncorrelated(grid[surplus(grid) <= 0]), axis=1).min()
    assert abs(surplus(point[None])[0]) < 0.1
    assert np.linalg.norm(law.uncorrelated(point[None])) < 1.01 * nearest


def test_no_point_of_a_grid_beats_the_frontier_of_a_known_function():
    def tried(points):
        equity, buildings, years = points.T
        charge = (
            np.sqrt(1 + (8 * equity) ** 2 + (4 * buildings) ** 2 + 48 * equity * buildings) + ((years - 9) / 20) ** 2
        )
        return Trials(points, 0.04 * equity + 0.025 * buildings, 2.5 / charge)

    bounds = Bounds(np.array([0, 0, 5.0]), np.array([0.2, 0.15, 15]), np.array([False, False, True]))
    trials, best = search_frontier(tried, bounds, 6, 1.7, np.random.default_rng(0))
    grid = tried(bounds.at(np.array(list(product(np.linspace(0, 1, 21), repeat=3)))))
    assert len(best) >= 5
    assert len(trials.points) < 40
    for place in best:
        assert not np.any((grid.ratios > trials.ratios[place] + 0.01) & (grid.returns >= trials.returns[place]))
    assert np.abs(trials.ratios[best] - 1.7).min() < 0.01
