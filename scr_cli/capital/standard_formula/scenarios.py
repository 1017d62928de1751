"""The standard formula's scenarios, and the fund revalued under each."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula.exposures import Exposures
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import LifeShocks, Regime
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Paths, PathValues
from scr_cli.models.stress import DERIVATIVE, RegulatedModel, Stress
from scr_cli.numerics.arrays import Bools, Floats, Ints, distinct_rows
from scr_cli.numerics.executor import Executor

BASE = "base"
_MOST_GROUPS = 100
_TEST_PATHS = 512


@dataclass(frozen=True)
class Revaluation:
    assets: float
    guaranteed: Floats
    """The guaranteed part of the best estimate [path]."""
    unit_linked: Floats
    """The part of that which is of units."""
    before_tax: Floats
    """Assets less best estimate [path], in the shareholders' view: their flows and tax, which is the less noisy."""
    tax: Floats
    funds: Mapping[str, "Revaluation"]
    """For a company of several funds, what each would give alone."""

    @classmethod
    def of(cls, values: PathValues, paid_at_once: Mapping[str, float]) -> "Revaluation":
        """What was paid at once has left the state, and still counts among the assets and the guaranteed benefits."""
        assert values.guaranteed is not None and values.unit_linked is not None
        paid = sum(paid_at_once.values())
        funds = {name: cls.of(own, {name: paid_at_once[name]}) for name, own in values.funds.items()}
        assets, guaranteed = float(values.assets[0, 0]) + paid, values.guaranteed[0] + paid
        return cls(assets, guaranteed, values.unit_linked[0], values.before_tax[0], values.tax[0], funds)


def market_stresses(
    regime: Regime, curves: ShockedCurves, exposures: Exposures, symmetric_adjustment: float, currency: str
) -> dict[str, Stress]:
    assets = exposures.assets
    stresses = {"rate_up": Stress(curve=curves.up), "rate_down": Stress(curve=curves.down)}
    stresses |= equity_stresses(regime, exposures, symmetric_adjustment)
    stresses["property"] = property_stress(regime, exposures)
    stresses["spread"] = Stress(losses=lines.spread_losses(exposures, regime.spread))
    stresses["concentration"] = Stress(losses=lines.concentration_losses(exposures, regime.concentration))
    for name in sorted(set(assets.currency.tolist()) - {"", currency}):
        held = (assets.currency == name).astype(float)
        stresses[f"currency_up:{name}"] = Stress(losses=-regime.currency * held)
        stresses[f"currency_down:{name}"] = Stress(losses=regime.currency * held)
    return stresses


def equity_stresses(regime: Regime, exposures: Exposures, symmetric_adjustment: float) -> dict[str, Stress]:
    falls = lines.equity_falls(regime.equity, symmetric_adjustment)
    losses = lines.equity_losses(exposures, regime.equity, symmetric_adjustment)
    return {name: Stress(losses=own, falls={name: falls[name]}) for name, own in losses.items()}


def property_stress(regime: Regime, exposures: Exposures) -> Stress:
    losses = np.where(exposures.assets.of_kind("property"), regime.property, 0.0)
    return Stress(losses=losses, falls={"property": regime.property})


def mitigation(model: RegulatedModel, market: Mapping[str, Stress]) -> Floats:
    """The most that each derivative [line] can take off the market charge: its gain in each module that moves it."""
    if not model.assets.of_kind(DERIVATIVE).any():
        return np.zeros(len(model.assets.id))
    up, down, equity = (model.hedging_gains(market[name]).clip(0) for name in ("rate_up", "rate_down", "equity_type_1"))
    return np.asarray(np.maximum(up, down) + equity)


def lapse_stresses(life: LifeShocks) -> dict[str, Stress]:
    """On every class."""
    return {
        "lapse_up": Stress(lapse=1 + life.lapse),
        "lapse_down": Stress(lapse=1 - life.lapse, largest_lapse_fall=life.largest_lapse_fall),
        "lapse_mass": Stress(mass_lapse=life.mass_lapse, group_mass_lapse=life.group_mass_lapse),
    }


def death_stresses(life: LifeShocks) -> dict[str, Stress]:
    """On every class."""
    return {"mortality": Stress(mortality=1 + life.mortality), "longevity": Stress(mortality=1 - life.longevity)}


def life_stresses(life: LifeShocks, exposed: Mapping[str, Bools]) -> dict[str, Stress]:
    """`exposed` has, for each shock to lapses or deaths, the classes whose provision it raises."""
    stresses = {
        **death_stresses(life),
        "expenses": Stress(expenses=1 + life.expenses, expense_inflation=life.expense_inflation),
        **lapse_stresses(life),
        "catastrophe": Stress(first_year_deaths=life.catastrophe),
    }
    return {name: replace(stress, classes=exposed.get(name)) for name, stress in stresses.items()}


def life_exposures(
    model: RegulatedModel, life: LifeShocks, table: ScenarioTable, weights: Floats, executor: Executor
) -> dict[str, Bools]:
    """For each shock to lapses or deaths, the classes whose provision it raises.

    Where a death pays what a lapse does, each shock to deaths follows the shock to lapses that is most alike.
    """
    by_fund = []
    for fund in model.each_fund().values():
        tested = _tested_stresses(fund, life)
        own = {name: exposed_in_fund(fund, stress, table, weights, executor) for name, stress in tested.items()}
        if fund.needs_death_tests:
            own["catastrophe"] = own["mortality"]
        else:
            own |= {"mortality": own["lapse_up"], "longevity": own["lapse_down"], "catastrophe": own["lapse_mass"]}
        by_fund.append(own)
    return {name: np.concatenate([own[name] for own in by_fund]) for name in by_fund[0]}


def _tested_stresses(fund: RegulatedModel, life: LifeShocks) -> dict[str, Stress]:
    return lapse_stresses(life) | (death_stresses(life) if fund.needs_death_tests else {})


def class_test_paths(model: RegulatedModel, life: LifeShocks, table: ScenarioTable) -> int:
    """Those that `life_exposures` runs."""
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
    """The same in a company of one fund, as its today stands. Many classes are tested in groups."""
    if not model.class_count:
        return np.zeros(0, bool)
    groups = _groups(model)
    first = np.arange(min(len(table), _TEST_PATHS))
    task = partial(_before_tax, model, Paths(table.take(first)), weights[first])
    none_then_each = [replace(stress, classes=groups == group) for group in range(-1, groups[-1] + 1)]
    values = np.array(executor.map("classes", task, none_then_each))
    return np.asarray((values[1:] < values[0])[groups])


def _groups(model: RegulatedModel) -> Ints:
    """Each class's, from 0. Neighbours share one, but never across products."""
    count = model.class_count
    even = np.arange(count) * min(count, _MOST_GROUPS) // count
    products = np.searchsorted(model.product_starts(), np.arange(count), side="right")
    return distinct_rows([products, even])[1]


def _before_tax(model: RegulatedModel, paths: Paths, weights: Floats, stress: Stress) -> float:
    stressed = model.stressed(stress).model
    values = stressed.value(stressed.today(), paths)
    return float((values.before_tax * weights).sum())


def revalue(
    model: RegulatedModel, stresses: dict[str, Stress], table: ScenarioTable, executor: Executor
) -> dict[str, Revaluation]:
    """On the same paths, rebased where the curve moves."""
    results = {}
    for name, stress in ({BASE: Stress()} | stresses).items():
        stressed = model.stressed(stress)
        values = value_today(stressed.model, table, executor, label=name, guarantees=True)
        results[name] = Revaluation.of(values, stressed.paid_at_once)
    return results
