"""Which classes of policies a shock to lapses or deaths applies to: those whose provision it raises."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scr_cli.capital.standard_formula.regime import LifeShocks
from scr_cli.capital.standard_formula.scenarios import death_stresses, lapse_stresses
from scr_cli.market.table import ScenarioTable
from scr_cli.models.books import Contracts, FundBooks
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import RegulatedModel, Stress
from scr_cli.numerics.arrays import Bools, Floats, Ints, distinct_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor

_MOST_GROUPS = 100
_TEST_PATHS = 512


@dataclass(frozen=True)
class ClassTests:
    exposed: dict[str, Bools]
    """By shock, over the company's classes."""
    released: dict[str, Floats]
    """By fund, over its classes: the best estimate that a mass lapse frees, for 1 of savings."""


@dataclass(frozen=True)
class _Effects:
    """Of one shock on each class's group alone [class]."""

    loss: Floats
    paid_at_once: Floats


def tested_classes(
    model: RegulatedModel,
    books: Mapping[str, FundBooks],
    life: LifeShocks,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
) -> ClassTests:
    """Where a death pays what a lapse does, each shock to deaths follows the shock to lapses that is most alike."""
    table, weights = paths[0], paths[1].weights
    by_fund, released = [], {}
    for name, fund in model.each_fund().items():
        tested = _tested_stresses(fund, life)
        effects = {shock: _effects(fund, stress, table, weights, executor) for shock, stress in tested.items()}
        own = {shock: each.loss > 0 for shock, each in effects.items()}
        if fund.needs_death_tests:
            own["catastrophe"] = own["mortality"]
        else:
            own |= {"mortality": own["lapse_up"], "longevity": own["lapse_down"], "catastrophe": own["lapse_mass"]}
        by_fund.append(own)
        released[name] = _released(fund, books[name].contracts, tested["lapse_mass"], effects["lapse_mass"])
    return ClassTests({name: np.concatenate([own[name] for own in by_fund]) for name in by_fund[0]}, released)


def _released(fund: RegulatedModel, contracts: Contracts, mass_lapse: Stress, effects: _Effects) -> Floats:
    if not fund.class_count:
        return np.zeros(0)
    groups, leaving = _groups(fund), fund.mass_lapse_shares(mass_lapse)[contracts.classes] * contracts.savings
    of_group = np.bincount(groups[contracts.classes], leaving, groups[-1] + 1)[groups]
    return np.divide(effects.paid_at_once - effects.loss, of_group, out=np.zeros(len(groups)), where=of_group > 0)


def _tested_stresses(fund: RegulatedModel, life: LifeShocks) -> dict[str, Stress]:
    return lapse_stresses(life) | (death_stresses(life) if fund.needs_death_tests else {})


def class_test_paths(model: RegulatedModel, life: LifeShocks, table: ScenarioTable) -> int:
    """Those that `tested_classes` runs."""
    funds = [fund for fund in model.each_fund().values() if fund.class_count]
    valuations = sum(len(_tested_stresses(fund, life)) * (1 + len(np.unique(_groups(fund)))) for fund in funds)
    return valuations * min(len(table), _TEST_PATHS)


def exposed_classes(
    model: RegulatedModel, stress: Stress, table: ScenarioTable, weights: Floats, executor: Executor
) -> Bools:
    """Where the shock, on that class alone, raises the best estimate. That does not depend on the other funds."""
    funds = model.each_fund().values()
    return np.concatenate([exposed_in_fund(fund, stress, table, weights, executor) for fund in funds])


def exposed_in_fund(
    model: RegulatedModel, stress: Stress, table: ScenarioTable, weights: Floats, executor: Executor
) -> Bools:
    """The same in a company of one fund, as its today stands."""
    return _effects(model, stress, table, weights, executor).loss > 0


def _effects(
    model: RegulatedModel, stress: Stress, table: ScenarioTable, weights: Floats, executor: Executor
) -> _Effects:
    """Many classes are tested in groups."""
    if not model.class_count:
        return _Effects(np.zeros(0), np.zeros(0))
    groups = _groups(model)
    first = np.arange(min(len(table), _TEST_PATHS))
    task = partial(_under_stress, model, Paths(table.take(first)), weights[first] / weights[first].sum())
    none_then_each = [replace(stress, classes=groups == group) for group in range(-1, groups[-1] + 1)]
    values, paid = np.array(executor.map("classes", task, none_then_each)).T
    return _Effects((values[0] - values[1:])[groups], paid[1:][groups])


def _groups(model: RegulatedModel) -> Ints:
    """Each class's, from 0. Neighbours share one, but never across products."""
    count = model.class_count
    even = np.arange(count) * min(count, _MOST_GROUPS) // count
    products = np.searchsorted(model.product_starts(), np.arange(count), side="right")
    return distinct_rows([products, even])[1]


def _under_stress(model: RegulatedModel, paths: Paths, weights: Floats, stress: Stress) -> tuple[float, float]:
    """Assets less the best estimate, and what was paid at once."""
    stressed = model.stressed(stress)
    values = stressed.model.value(stressed.model.today(), paths)
    return float((values.before_tax * weights).sum()), sum(stressed.paid_at_once.values())
