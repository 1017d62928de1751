"""For every config key and input file, a run after a change equals a fresh run.

A step whose fingerprint moves is computed afresh, so only the others can be wrong. For each step, every change that
its fingerprint ignores is made at once, and a fresh run must then give the very results that would have been reused.
"""

import json
import shutil
import types
from functools import cache
from pathlib import Path
from typing import Annotated, Literal, Union, get_args, get_origin
from unittest import mock

import pytest
from pydantic import BaseModel

from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.config.paths import paths_in
from scr_cli.errors import InputError
from scr_cli.inputs.source import ReadingOptions
from scr_cli.runner.plan import STEPS, plan
from scr_cli.steps.change import previous
from tests.conftest import ROOT

CONFIG = f"""\
extends: {ROOT}/configs/quarter_end.yaml
output: out
model:
  horizon: 6
  model_points: points.csv
  assets: assets.csv
  mortality: mortality.csv
  investment: {{ reinvestment_maturity: 28 }}
market:
  curve: {{ file: swap_rates.csv, ufr: 0.033, adjustment: 0.0014 }}
  real_world: {{ factors: [rate_level, equity] }}
calibrate: {{ swaptions: {{ file: swaptions.csv }}, equity_options: equity_options.csv }}
history: {{ indices: {{ equity: levels.csv }}, resamples: 40 }}
scenarios: {{ paths: 64, real_world: 20 }}
risks: {{ paths: 64, bad_years: 16 }}
nested: {{ outer: 200, inner: 8 }}
accelerate: {{ few_paths: 4 }}
anneal: {{ few_paths: 4, moves: 50 }}
lsmc: {{ fitting: 200, degree: 2, outer: 400, validation: {{ paths: 32 }} }}
adaptive: {{ budget: 20000, degree: 2, outer: 131072 }}
aggregate: {{ paths: 16 }}
standard_formula: {{ both_regimes: false, parameters: {{ 2016: regime.yaml }} }}
orsa: {{ years: 1, outer: 200, fitting: 100, degree: 1, validation_paths: 8, new_business: new.csv }}
sensitivities: {{ defaults: false, scenarios: {{ up: {{ rates: 0.01 }} }}, reverse: [], paths: 80 }}
change: {{ previous: previous.yaml, paths: 80 }}
ratio_proxy: {{ moves: 50, validation: 4, paths: 80 }}
optimise: {{ points: 2, paths: 80, property: [0.075, 0.075], reinvestment_maturity: [28, 28] }}
limits: {{ regulatory_ratio: 1, mcr_ratio: 1, solvency_ratio: 1 }}
calibration_study: {{ paths: 32, crosses: [], windows: [], models: [], weights: {{ hedging: swaption_weights.csv }} }}
"""
PREVIOUS = """\
valuation_date: 2025-12-31
seed: 2025
market: { curve: swap_rates.csv }
scenarios: { paths: 64 }
model:
  horizon: 6
  model_points: points.csv
  assets: cash.csv
  mortality: mortality.csv
  opening: { shareholders_equity: 1e8 }
"""
POINTS = """\
id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate
1,F,60,0,150000,5000000000,0.005,0.9,0.006,0.026
"""
LEVELS = "date,level\n" + "".join(f"{2015 + n}-12-31,{100 + 30 * (n * n % 5 % 4)}\n" for n in range(8))
FILE_EDITS = {
    "points.csv": (",60,", ",61,"),
    "new.csv": (",60,", ",41,"),
    "assets.csv": ("0.02,6,A", "0.021,7,A"),
    "mortality.csv": ("85538", "85500"),
    "swap_rates.csv": ("0.029270", "0.029370"),
    "swaptions.csv": ("2025-12-31,5Y,5Y,0.007", "2025-12-31,5Y,5Y,0.008"),
    "equity_options.csv": ("0.166", "0.168"),
    "swaption_weights.csv": ("2Y,1,", "2Y,9,"),
    "levels.csv": (",130", ",131"),
    "regime.yaml": ("25%", "30%"),
    "previous.yaml": ("horizon: 6", "horizon: 5"),
}
# Other values, where a tenth more or less of the present one would be refused or would change nothing.
GIVEN = {
    "valuation_date": "2025-12-30",
    "market.curve.volatility_adjustment": True,
    "market.real_world.factors": ["equity", "lapse"],
    "market.real_world.correlations": {"rate_level": {"equity": 0.3}},
    "market.equity": {"volatility": 0.2, "first_years": [0.3]},
    "accelerate.study": 1,
    "anneal.study": 1,
    "market.property.first_years": [0.1],
    "model.opening": {
        "ppb": [100e6, 90e6],
        "capitalisation_reserve": 70e6,
        "liquidity_provision": 5e6,
        "shareholders_equity": 310e6,
    },
    "model.rounding.charge": 0.001,
    "model.lapses.partial": [0.01],
    "model.unit_linked": {"fund_charge": 0.01},
    "model.products": {"savings": {"group_pension": True}},
    "standard_formula.sovereigns": {"Italy": "ordinary"},
    "standard_formula.volatility_adjustments": {"2027": 0.002},
    "standard_formula.adjustment_spreads": {"risk_corrected_spread": 0.004},
    "standard_formula.outside": {"term": {"kind": "protection", "assets": 1e6}},
    "calibration_study.crosses": [[5, 5]],
    "calibration_study.windows": [30],
    "calibration_study.models": ["g2"],
    "accepted_doubts": ["horizon"],
    "name": "Another",
    "history.until": "2021-12-31",
    "history.laws": {"equity": "empirical"},
    "orsa.shocks": ["property"],
    "sensitivities.reverse": [1.01],
    "orsa.stresses": {"up": {"1": {"equity": 0.1}}},
    "optimise": {"points": 3, "equity": [0.08, 0.1]},
    **{f"{section}.paths": 64 for section in ("sensitivities", "change", "ratio_proxy")},
    "lsmc.also": ["assets"],
}
# What a change needs beside it to be valid.
BESIDE = {
    "amount_unit": "change=false",
    "valuation_date": "market.curve.allow_other_date=true",
    "accelerate.study": "accelerate.compare=true",
    "anneal.study": "anneal.compare=true",
    "aggregate.cells": "aggregate.linking=rank",
}
# Any other value is refused on these files and this model, so there is no result to be stale.
REFUSED = {f"calibrate.swaptions.{name}" for name in ("unit", "type", "shift")}
REFUSED |= {"calibrate.equity_options.unit", "aggregate.on", "model.ring_fenced", "market.curve.compounding"}
# They place the run, and no result can depend on them. A reading option counts as its file does.
NOT_CHANGED = ("output", "execution", "data_quality", "keep_inputs")


def keys(settings, prefix=""):
    for name, field in type(settings).model_fields.items():
        key, value = prefix + name, getattr(settings, name)
        if key in NOT_CHANGED or (isinstance(settings, ReadingOptions) and name in ReadingOptions.model_fields):
            continue
        if key in GIVEN:
            yield key, [GIVEN[key]]
        elif isinstance(value, BaseModel):
            yield from keys(value, f"{key}.")
        elif others := list(other_values(value, field.annotation)):
            yield key, others


def other_values(value, annotation):
    if get_origin(annotation) in (Union, types.UnionType, Annotated):
        for each in get_args(annotation):
            yield from other_values(value, each)
    elif get_origin(annotation) is Literal:
        yield from (each for each in get_args(annotation) if each != value)
    elif annotation is bool:
        yield not value
    elif annotation is int:
        yield from (8, 20_000, 131_072) if value is None else (value + 2, value - 1)
    elif annotation is float:
        yield from (0.9 * value, 1.1 * value) if value else (0.01, 0.5, 4.0)
    elif isinstance(value, tuple) and value and isinstance(value[0], float):
        yield [0.9 * each for each in value]


def fingerprints(config, changes):
    try:
        closing = Closing(load_config(config, changes))
        return {each.step.name: each.fingerprint for each in plan(closing, "report")}
    except InputError:
        return None


def results(folder):
    """Without the times and the record of the command."""
    return json.loads((folder / "record.json").read_text())["outputs"]


@pytest.fixture(scope="module")
def base(tmp_path_factory):
    """The config, and for each step the changes of keys and the files that its fingerprint ignores."""
    folder = tmp_path_factory.mktemp("staleness")
    shutil.copytree(ROOT / "sample_data", folder, dirs_exist_ok=True)
    for name, text in {
        "points.csv": POINTS,
        "new.csv": POINTS,
        "regime.yaml": "property: 25%",
        "levels.csv": LEVELS,
        "c.yaml": CONFIG,
        "previous.yaml": PREVIOUS,
        "cash.csv": "id,kind,book_value,market_value\n1,cash,5.1e9,5.1e9\n",
    }.items():
        (folder / name).write_text(text)
    config = folder / "c.yaml"
    clean = fingerprints(config, [])
    ignored = {step: ([], []) for step in clean}
    unchangeable = []
    # No key of this closing reaches the earlier one, which is therefore read once.
    read_once = mock.patch.object(previous, "closing_at", cache(previous.closing_at))
    for key, values in keys(load_config(config)):
        extra = [BESIDE[key]] if key in BESIDE else []
        trials = (
            (change, fingerprints(config, [change, *extra]))
            for change in (f"{key}={json.dumps(each)}" for each in values)
        )
        with read_once:
            change, found = next((trial for trial in trials if trial[1]), (None, None))
        if found is None:
            unchangeable.append(key)
            continue
        for step in (step for step in clean if found.get(step) == clean[step]):
            ignored[step][0].extend([*extra, change])
    for name, (old, new) in FILE_EDITS.items():
        text = (folder / name).read_text()
        assert old in text
        (folder / name).write_text(text.replace(old, new))
        for step, fingerprint in fingerprints(config, []).items():
            if fingerprint == clean[step]:
                ignored[step][1].append(name)
        (folder / name).write_text(text)
    return config, ignored, unchangeable


def test_what_a_step_ignores_changes_none_of_its_results(scr, base, tmp_path):
    config, ignored, unchangeable = base
    assert set(ignored) == set(STEPS)
    assert {path.name for path in paths_in(load_config(config))} - {"out"} == set(FILE_EDITS)
    assert set(unchangeable) == REFUSED
    assert scr("run", config, "--out", "clean").code in (0, 3)
    # The report lists every setting and every file.
    assert ignored.pop("report") == ([], [])
    for step, (changes, file_names) in ignored.items():
        copy = Path(shutil.copytree(config.parent, tmp_path / step))
        for name in file_names:
            (copy / name).write_text((copy / name).read_text().replace(*FILE_EDITS[name]))
        flags = [part for change in compatible(copy / "c.yaml", changes) for part in ("--set", change)]
        outcome = scr(step, copy / "c.yaml", "--out", copy / "fresh", *flags)
        assert outcome.code in (0, 3), outcome.err
        assert results(copy / "fresh" / step) == results(tmp_path / "clean" / step), (step, changes, file_names)


def compatible(config, changes, kept=()):
    """Two changes may rule each other out, as two ways to set one size do. Halving finds the later, to drop it."""
    try:
        load_config(config, [*kept, *changes])
    except InputError:
        if len(changes) == 1:
            return kept
        half = len(changes) // 2
        return compatible(config, changes[half:], compatible(config, changes[:half], kept))
    return (*kept, *changes)
