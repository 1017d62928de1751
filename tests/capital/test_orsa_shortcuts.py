"""What the ORSA leaves unvalued, against the whole calculation, on made-up amounts."""

from types import SimpleNamespace

import numpy as np
import pytest

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.need import CONSTRAINTS, Binding, OrsaSettings, Solvency
from scr_cli.capital.orsa.plan import PlanYear, Walker
from scr_cli.capital.orsa.proxies import fit_proxies
from scr_cli.capital.orsa.validation import validate
from scr_cli.numerics.executor import ONE_THREAD

SLOPES = {"own_funds": 10.0, "large": 5.0, "small": 0.2, "never_binds": 5.0}


class Linear:
    """Each amount is 50 plus a multiple of one variable, with noise."""

    def regressors(self, amount, variables):
        return ["x"]

    def cover(self, number, year):
        own = year.values
        scr = np.maximum(own["large"], own["never_binds"] - 100) + own["small"]
        return Coverage(own["own_funds"], own["own_funds"], scr)


def test_only_the_amounts_that_move_the_ratio_are_valued_on_every_fitting_path(monkeypatch):
    generator, counts = np.random.default_rng(1), dict.fromkeys(SLOPES, 0)

    def walk(self, ids, executor, label):
        x, values = generator.normal(size=len(ids)), {}
        for name in (name for name in SLOPES if name not in self.spared.get(1, ())):
            values[name] = 50 + SLOPES[name] * (x + 0.3 * generator.normal(size=len(ids)))
            counts[name] += len(ids)
        return [PlanYear({"x": x}, np.ones(len(ids)), 0 * x, values, dict.fromkeys(values, np.zeros((0, len(ids)))))]

    monkeypatch.setattr(Walker, "walk", walk)
    plan = SimpleNamespace(measure=Linear(), valuations=4)
    (proxies,) = fit_proxies(Walker(plan, None), OrsaSettings(fitting=8_000, degree=1), ONE_THREAD).proxies
    assert counts == {"own_funds": 8_000, "large": 8_000, "small": 2_000, "never_binds": 2_000}
    for name, slope in SLOPES.items():
        error = 0.3 * slope * np.sqrt(2 / counts[name])
        assert proxies[name]({"x": np.ones(1)}) == pytest.approx(50 + slope, abs=4 * error)


def test_the_years_that_are_validated_give_the_gaps_that_all_years_would():
    generator = np.random.default_rng(2)
    guessed = 100 * generator.normal(size=(5, 5_000)).cumsum(axis=0)
    true, valued = guessed + 20 * generator.normal(size=guessed.shape), []

    def short_by(amounts):
        return Solvency(-amounts[None], -amounts[None], np.zeros((1, len(amounts))), np.ones((1, len(amounts))))

    def on_small_model(stream, sampling, block):
        year, ids = block
        valued.extend((year, each) for each in ids)
        return short_by(true[year - 1, ids] - 5)

    plans = SimpleNamespace(
        valued=on_small_model,
        gaps=lambda stream, sampling, blocks, executor: [short_by(np.full(len(ids), 5.0)) for _, ids in blocks],
        paths=lambda states, sampling: states,
        gap_paths=lambda states, sampling: 0,
    )
    bindings = {name: Binding.of(guessed, name, 0.85) for name in CONSTRAINTS}
    found = validate(plans, OrsaSettings(validation_paths=100), guessed, bindings, None, ONE_THREAD)
    for name, binding in bindings.items():
        gaps, by_proxy = found.gaps[name], binding.measured(guessed)
        near = np.sort(np.argsort(np.abs(by_proxy - binding.capital.value))[: len(gaps)])
        whole = (by_proxy - binding.measured(true))[near]
        assert gaps.mean() == pytest.approx(whole.mean(), abs=0.1 * whole.std() / np.sqrt(len(gaps)))
    assert found.paths == len(valued) == len(set(valued)) < 0.4 * 5 * 200
