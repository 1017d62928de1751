"""Criteria that rank outer scenarios by adversity, at little cost."""

from functools import partial
from typing import get_args

import numpy as np

from scr_cli.capital.inner import Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.small_model import small_model_for
from scr_cli.capital.tail.search import ModelOracle, Ranking
from scr_cli.capital.tail.settings import CriterionName, Norm, SearchSettings, Valuation
from scr_cli.market.correlation import RiskFactors
from scr_cli.models.protocol import Model, Paths
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Executor

# Sensitivities are measured at each factor's own 1-in-200 move.
_SHOCK = 2.576


def standard_norm(law: RiskFactors, factors: Floats) -> Ranking:
    return Ranking(-np.linalg.norm(law.decorrelate(factors), axis=1), is_value=False)


def rank_scenarios(name: Norm | Valuation, oracle: ModelOracle, settings: SearchSettings) -> Ranking:
    """A criterion only orders the work, so a small model may give it. The search regresses full values on it."""
    outer, valuer, executor = oracle.outer, oracle.valuer, oracle.executor
    if name == "standard_norm":
        return standard_norm(outer.law, outer.factors)
    if name in ("sensitivity_norm", "asymmetric_norm"):
        return _weighted_norm(outer, valuer, executor, symmetric=name == "sensitivity_norm")
    inner = valuer.inner.first(settings.few_paths)
    paths = len(outer) * (1 if name == "forward_npv" else len(inner.sample))
    choice = small_model_for(valuer.model, paths, settings.small_model)
    model = choice.small.model if choice.small else valuer.model
    if name == "forward_npv":
        scores = forward_npv(model, outer, executor)
    else:
        scores = Valuer(model, inner, valuer.view).value(outer, executor, "criterion").own_funds
    return Ranking(scores, is_value=True, paths=paths + choice.paths, small_classes=choice.classes)


def every_ranking(own: Ranking, oracle: ModelOracle, settings: SearchSettings) -> dict[CriterionName, Ranking]:
    """The scenarios as each criterion ranks them. The search's `own` ranking is not computed again."""
    rankings: dict[CriterionName, Ranking] = {}
    for name in (*get_args(Norm), *get_args(Valuation)):
        rankings[name] = own if name == settings.ranked_by else rank_scenarios(name, oracle, settings)
    rankings["learned"] = rankings[settings.learn_from]
    return rankings


def forward_npv(model: Model, outer: Outer, executor: Executor) -> Floats:
    task = partial(_forward_block, model, Paths(model.generator.forward_table(1)))
    return np.concatenate(executor.map("forward NPV", task, outer.blocks(paths_each=4)))


def _forward_block(model: Model, forward: Paths, outer: Outer) -> Floats:
    states, flows = outer.advance(model)
    return flows + model.value(states, forward).shareholders[:, 0]


def _weighted_norm(outer: Outer, valuer: Valuer, executor: Executor, symmetric: bool) -> Ranking:
    """√Σ s ζ², with s the relative absolute effect on own funds of a rise, or a fall, of each independent factor ζ."""
    count = len(outer.law)
    shocks = _SHOCK * np.vstack([np.zeros(count), np.eye(count), -np.eye(count)])
    # One id for all, so that even independent inner paths are the same for every shock.
    shocked = Outer(np.zeros(len(shocks), np.int64), outer.law.correlate(shocks), outer.law)
    values = valuer.value(shocked, executor, "sensitivities").own_funds
    effects = np.abs(values[1:] - values[0]).reshape(2, count) + np.finfo(float).tiny
    rise, fall = (effects.mean(axis=0),) * 2 if symmetric else effects
    independent = outer.law.decorrelate(outer.factors)
    weights = np.where(independent >= 0, rise, fall) / effects.mean(axis=0).sum()
    scores = -np.sqrt((weights * independent**2).sum(axis=1))
    return Ranking(scores, is_value=False, paths=len(shocks) * len(valuer.inner.sample), valuations=len(shocks))
