from dataclasses import replace

import numpy as np
import pytest

from scr_cli.capital.inner import InnerMeans
from scr_cli.capital.nested import NestedSettings, inner_noise_bias, inner_valuer, run_nested
from scr_cli.capital.outer import draw_outer
from scr_cli.capital.requirement import Today, one_year_discount
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream

PARTICIPATING = ParticipatingContract(ParticipatingSettings())
CLIQUET = CliquetContract(CliquetSettings())


def nested(model, own_funds, seed=1, **settings):
    settings = NestedSettings(**settings)
    today = Today(Estimate(own_funds, 0.0, 15), 0, one_year_discount(model))
    return run_nested(inner_valuer(model, settings, seed), draw_outer(model, seed, settings.outer), today, Threads(2))


def test_participating_contract_gives_the_scr_of_bauer_bergmann_and_reuss():
    low, high = nested(PARTICIPATING, 1876.6, outer=20_000, inner=128, view="policyholders").requirement.interval
    assert low < 1246.3 < high
    assert high - low < 0.1 * 1246.3


@pytest.mark.parametrize(
    ("view", "inner", "published"),
    [
        ("policyholders", 1, 1994.0),
        ("policyholders", 10, 1332.7),
        ("shareholders", 1, 3432.5),
        ("shareholders", 5, 1874.6),
    ],
)
def test_few_independent_paths_give_the_biased_figures_of_their_table_2(view, inner, published):
    result = nested(PARTICIPATING, 1876.6, outer=100_000, inner=inner, view=view, inner_paths="independent")
    # Both runs have this standard error.
    se = sum(result.requirement.errors["outer"]) / 2 / 1.96
    assert abs(result.requirement.scr - published) < 3 * 2**0.5 * se


def test_interval_holds_the_cliquets_closed_form_in_most_seeds():
    intervals = [nested(CLIQUET, -166.250323, seed, outer=2_000, inner=32).requirement.interval for seed in range(60)]
    assert sum(low < 232.323426 < high for low, high in intervals) >= 53


def test_jackknife_finds_the_bias_of_gaussian_noise():
    """Noise of variance v on standard normal values moves the quantile from z to z √(1 + v)."""
    generator, count, batches = np.random.default_rng(0), 200_000, 5
    totals = (generator.standard_normal((count, 1)) + generator.standard_normal((count, batches)) * 0.7) / batches
    valuations = InnerMeans(totals.sum(axis=1), None, None, totals, np.full(batches, 1 / batches), 1.0)
    bias = inner_noise_bias(valuations, 1.0, Stream(0, "test"))
    expected = 2.5758 * (np.sqrt(1 + 0.7**2 / batches) - 1)
    assert abs(bias.value - expected) < 3 * bias.se < expected / 2
    assert inner_noise_bias(replace(valuations, batch_weights=np.ones(1)), 1.0, Stream(0, "test")) is None


@pytest.mark.parametrize("inner_paths", ["common", "independent"])
def test_a_scenarios_value_does_not_depend_on_the_others(inner_paths):
    few, many = (nested(PARTICIPATING, 0, outer=outer, inner=24, inner_paths=inner_paths) for outer in (200, 700))
    assert np.array_equal(few.valuations.own_funds, many.valuations.own_funds[:200])
