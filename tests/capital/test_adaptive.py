import numpy as np
import pytest
from scipy.stats import norm

from scr_cli.capital.adaptive import scouting
from scr_cli.capital.adaptive.estimator import AdaptiveSettings, run_adaptive
from scr_cli.capital.adaptive.extension import ExtendedSurface
from scr_cli.capital.adaptive.low_scenarios import LowScenarios
from scr_cli.capital.adaptive.paired import Paired
from scr_cli.capital.inner import Simulation
from scr_cli.models.reference.one_stock import CliquetContract, CliquetSettings
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream
from scr_cli.proxy.bases import PolynomialBasis
from scr_cli.proxy.terms import Proxy, Regressors
from tests.models.reference import cliquet_truth

CLIQUET, FEW_OUTER = CliquetContract(CliquetSettings()), 2**17


def with_paths(model, seed=1, **settings):
    simulation = Simulation(model, Stream(seed, "adaptive"), Threads())
    return run_adaptive(simulation, AdaptiveSettings(outer=FEW_OUTER, **settings))


def adaptive(model, seed=1, **settings):
    return with_paths(model, seed, **settings)[0]


def test_the_interval_holds_the_cliquets_closed_form_and_is_not_much_too_wide():
    runs = [adaptive(CLIQUET, seed, budget=20_000) for seed in range(30)]
    errors = np.array([run.standing.requirement.scr - 232.323426 for run in runs])
    widths = np.array([np.ptp(run.standing.requirement.interval) / 2 for run in runs])
    assert np.sum(np.abs(errors) <= widths) >= 26
    assert widths.mean() < 4 * errors.std()


@pytest.mark.parametrize("budget", [20_000, 33_333, 130_001])
def test_the_budget_is_never_exceeded_and_every_path_is_counted(monkeypatch, budget):
    counted, value = [], CliquetContract.value

    def counting(model, states, paths):
        counted.append(len(states) * paths.per_state(len(states)))
        return value(model, states, paths)

    monkeypatch.setattr(CliquetContract, "value", counting)
    assert 0.95 * budget < sum(with_paths(CLIQUET, budget=budget)[1].values()) == sum(counted) <= budget


def test_expected_shortfall_against_the_closed_form():
    terms, shortfall = CliquetSettings(), adaptive(CLIQUET, budget=100_000).expected_shortfall
    tail = cliquet_truth.own_funds_at_year_1(terms, norm.ppf((np.arange(100_000) + 0.5) / 100_000 * 0.005))
    assert abs(shortfall.value - (-166.250323 - np.exp(-0.05) * tail.mean())) < 3 * shortfall.se


def test_a_target_precision_is_met_or_the_budget_ends_the_search():
    met = adaptive(CLIQUET, precision=0.0015)
    assert met.standing.precision <= 0.0015
    capped, paths = with_paths(CLIQUET, precision=0.0001, budget=400_000)
    assert capped.standing.precision > 0.0001
    assert sum(paths.values()) <= 400_000


def test_a_linear_start_still_lands_on_the_published_scr():
    found = adaptive(ParticipatingContract(ParticipatingSettings()), budget=200_000, degree=1)
    low, high = found.standing.requirement.interval
    assert (low < 1246.3 < high, found.doubts) == (True, [])


class TwoSided(CliquetContract):
    """The stock falls whichever way the factor goes, which no linear proxy can see."""

    def advance(self, states, factors):
        return super().advance(states, -np.abs(factors))


def test_a_two_sided_tail_is_found_by_a_refit_or_else_doubted(monkeypatch):
    terms = CliquetSettings()
    truth = -166.250323 - np.exp(-0.05) * cliquet_truth.own_funds_at_year_1(terms, norm.ppf(0.0025))
    mended = adaptive(TwoSided(terms), budget=60_000, degree=1)
    assert abs(mended.standing.requirement.scr - truth) < 1.5 * mended.standing.precision * truth
    assert mended.doubts == []
    monkeypatch.setattr(scouting, "HIGHEST_DEGREE", 1)
    assert adaptive(TwoSided(terms), budget=60_000, degree=1).doubts


def test_scatter_widens_the_tail_as_a_sum_of_normals_does():
    values = norm.ppf((np.arange(50_000) + 0.5) / 1_000_000)
    low = LowScenarios(values[:, None], values, np.ones(50_000), np.arange(50_000) % 16, 1_000_000)
    quantile, deviation = low.quantile(scatter=0.2).value, np.hypot(1, 0.2)
    assert quantile == pytest.approx(deviation * norm.ppf(0.005), abs=1e-4)
    assert low.tail_mean(quantile, 0.2).value == pytest.approx(-deviation * norm.pdf(norm.ppf(0.005)) / 0.005, abs=1e-4)


def test_beyond_its_range_a_confined_proxy_goes_on_along_its_last_chord():
    regressors = Regressors(("a", "b"), np.array([0.0, 1]), np.array([4.0, 2]), PolynomialBasis("monomial"), True)
    surface = ExtendedSurface(Proxy(regressors, 0.0, [(2, 0), (0, 1)], np.array([16.0, 2])))
    # It is a² + (b − 1), whose chord from a = 3 to the edge at 4 has a slope of 7.
    factors = np.array([[2.0, 2], [6, 2], [-5, 1], [0, -9]])
    assert surface(factors) == pytest.approx([5, 16 + 2 * 7 + 1, 16 + 7, -10])


def test_slopes_from_other_folds_beat_a_small_pilots_and_hide_no_noise():
    random = np.random.default_rng(0)

    def pairs(count):
        controls = random.standard_normal((20, count, 2))
        return Paired(np.zeros((count, 1)), controls.sum(axis=0) + random.standard_normal((count, 2)), controls)

    runs = [pairs(100).controlled_after(pairs(30)) for _ in range(200)]
    measured, true = np.mean([run.variances for run in runs]), np.mean([run.own_funds**2 for run in runs])
    assert measured == pytest.approx(true, rel=0.05)
    # Slopes from n pairs multiply the variance of ½ by (n − 1) / (n − 21): by 3.2 for the pilot's.
    assert true == pytest.approx(0.5 * 86.5 / 66.5, rel=0.05)
