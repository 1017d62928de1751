"""Searches on made-up own funds whose whole tail is known."""

import numpy as np
import pytest

from scr_cli.capital.nested import NestedSettings, inner_valuer
from scr_cli.capital.outer import draw_outer
from scr_cli.capital.tail import diagnostics
from scr_cli.capital.tail.accelerator import AcceleratorSettings, accelerate, published_batches
from scr_cli.capital.tail.annealing import AnnealingSettings, anneal
from scr_cli.capital.tail.criteria import rank_scenarios, standard_norm
from scr_cli.capital.tail.search import ModelOracle, Ranking, Search
from scr_cli.market.correlation import RiskFactors
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream

METHODS = {
    "accelerate": lambda search, **settings: accelerate(search, AcceleratorSettings(**settings)),
    "anneal": lambda search, **settings: anneal(search, AnnealingSettings(moves=300, **settings), Stream(1, "test"))[0],
}


def two_sided_fund(seed, criterion):
    """Loses on lapses when rates rise, which the criterion `blind` sees, and on guarantees when they fall."""
    generator = np.random.default_rng(seed)
    factors = generator.standard_normal((5_000, 2))
    rate, equity = factors.T
    blind = 100 + 10 * equity - 6 * np.logaddexp(0, 2 * rate - 1)
    own_funds = blind - 8 * np.logaddexp(0, -2 * rate - 1 - 0.3 * equity)
    scores = {"blind": blind, "useless": generator.standard_normal(5_000), "perfect": own_funds}[criterion]
    asked = []

    def oracle(places):
        asked.extend(places)
        return own_funds[places]

    search = Search(factors, Ranking(scores, is_value=True), oracle, np.zeros(5_000, bool))
    return search, set(np.argsort(own_funds)[:25]), asked


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("criterion", ["blind", "useless"])
@pytest.mark.parametrize(("name", "stop"), [("learned", "sure"), ("forward_npv", "sure"), ("forward_npv", "published")])
def test_a_wrong_tail_is_seldom_called_sure(method, criterion, name, stop):
    fooled = 0
    for seed in range(20):
        search, tail, asked = two_sided_fund(seed, criterion)
        METHODS[method](search, criterion=name, stop=stop)
        sure = not len(search.doubtful())
        assert sure or stop == "published"
        assert len(asked) == len(set(asked)) < 2_500
        fooled += sure and set(search.tail) != tail
    assert fooled <= 1


@pytest.mark.parametrize("method", METHODS)
def test_the_published_rule_misses_the_side_that_its_criterion_cannot_see(method):
    search, tail, _ = two_sided_fund(0, "blind")
    assert not METHODS[method](search, criterion="forward_npv", stop="published").found(tail)
    assert len(search.doubtful())


def test_published_batches_stop_after_the_first_that_changes_nothing():
    values = np.array([5.0, 6, 7, 4, 9, 9, 8, 8, 8, 0])
    stopped = published_batches(np.arange(10), batch=3, tail_size=2, value=values.__getitem__)
    assert (stopped.valuations, stopped.tail.tolist()) == (9, [3, 0])


def test_annealing_on_perfect_ranks_removes_the_minima_in_order():
    search, tail, _ = two_sided_fund(0, "perfect")
    runs = anneal(search, AnnealingSettings(criterion="forward_npv", repeats=3), Stream(1, "test"))
    assert len({tuple(run.first_visits) for run in runs}) == 3
    for run in runs:
        assert run.found(tail)
        assert np.all(np.diff(search.own_funds[run.tail]) > 0)
        assert len(run.first_visits) == run.valuations


def test_the_check_overrules_a_wrong_non_execution_region():
    search, tail, _ = two_sided_fund(0, "perfect")
    settings = AcceleratorSettings(criterion="forward_npv", non_execution=[{"rate": {"below": -1}}])
    search.excluded = settings.excluded({"rate": search.factors[:, 0]}, "accelerate")
    published = accelerate(search, settings)
    assert not search.excluded[published.tail].any()
    assert not published.found(tail)
    assert set(search.tail) == tail


def test_standard_norm_orders_as_equation_8_of_belin_gerboud_and_vedani():
    factors, rho = np.random.default_rng(0).standard_normal((50, 2)), 0.4
    scores = standard_norm(RiskFactors(("a", "b"), np.array([[1, rho], [rho, 1]])), factors).scores
    published = np.sqrt((factors**2).sum(axis=1) - 2 * rho * factors.prod(axis=1))
    assert -scores == pytest.approx(published / np.sqrt(1 - rho**2))


def test_sensitivity_norms_ignore_a_factor_that_moves_nothing():
    model = ParticipatingContract(ParticipatingSettings(rate_volatility=0, correlation=0))
    outer, valuer = draw_outer(model, 1, 200), inner_valuer(model, NestedSettings(inner=64), 1)
    equity = outer.factors[:, 1]
    symmetric, asymmetric = (
        rank_scenarios(name, ModelOracle(valuer, outer, Threads()), AcceleratorSettings())
        for name in ("sensitivity_norm", "asymmetric_norm")
    )
    assert -symmetric.scores == pytest.approx(np.abs(equity))
    assert (symmetric.valuations, symmetric.paths) == (5, 5 * 64)
    # Shareholders bear all of a fall, and share a rise.
    weights = -asymmetric.scores / np.abs(equity)
    assert weights[equity < 0].min() > weights[equity > 0].max()


def test_diagnostics_by_hand():
    scores, tail = np.array([3.0, 1, 9, 2, 5]), np.array([1, 4, 3])
    assert diagnostics.deepest_rank(scores, tail) == 4
    assert diagnostics.crossed_share(scores, tail) == pytest.approx(1 / 3)
    assert set(diagnostics.deepest_ranks_under_noise(scores, np.array([1, 3]), 1e-9, Stream(1, "test"))) == {2}
