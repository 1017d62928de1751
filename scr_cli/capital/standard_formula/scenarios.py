"""The standard formula's scenarios, and the fund revalued under each."""

from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.capital.standard_formula import exposures as lines
from scr_cli.capital.standard_formula.exposures import Exposures
from scr_cli.capital.standard_formula.rate_shocks import ShockedCurves
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Paths
from scr_cli.models.stress import RegulatedModel, StateStress, Stress
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.numerics.executor import Executor, split

BASE = "base"
_MOST_GROUPS = 100
_TEST_PATHS = 1_024


@dataclass(frozen=True)
class Revaluation:
    assets: float
    guaranteed: float
    """The guaranteed part of the best estimate."""
    before_tax: Floats
    """Assets less best estimate [path], in the shareholders' view: their flows and tax, which is the less noisy."""
    tax: Floats


def equity_shocks(regime: Regime, symmetric_adjustment: float) -> dict[str, float]:
    adjustment = float(np.clip(symmetric_adjustment, -regime.equity.adjustment_bound, regime.equity.adjustment_bound))
    return {"equity_type_1": regime.equity.type_1 + adjustment, "equity_type_2": regime.equity.type_2 + adjustment}


def market_stresses(
    regime: Regime, curves: ShockedCurves, exposures: Exposures, symmetric_adjustment: float, currency: str
) -> dict[str, Stress]:
    assets = exposures.assets
    falls = equity_shocks(regime, symmetric_adjustment) | {"property": regime.property}
    losses = {kind: fall * assets.of_kind(kind).astype(float) for kind, fall in falls.items()}
    losses["spread"] = lines.spread_losses(exposures, regime.spread)
    losses["concentration"] = lines.concentration_losses(exposures, regime.concentration)
    losses["default"] = lines.default_losses(exposures, regime.default)
    for name in sorted(set(assets.currency.tolist()) - {"", currency}):
        held = (assets.currency == name).astype(float)
        losses |= {f"currency_up:{name}": -regime.currency * held, f"currency_down:{name}": regime.currency * held}
    stresses = {"rate_up": Stress(curve=curves.up), "rate_down": Stress(curve=curves.down)}
    return stresses | {name: Stress(losses=each) for name, each in losses.items()}


def life_stresses(regime: Regime, profitable: Bools) -> dict[str, Stress]:
    """More exits raise the provision of profitable classes, and fewer exits that of the others."""
    life, more, fewer = regime.life, Stress(classes=profitable), Stress(classes=~profitable)
    return {
        "mortality": replace(more, mortality=1 + life.mortality),
        "longevity": replace(fewer, mortality=1 - life.longevity),
        "expenses": Stress(expenses=1 + life.expenses, expense_inflation=life.expense_inflation),
        "lapse_up": replace(more, lapse=1 + life.lapse),
        "lapse_down": replace(fewer, lapse=1 - life.lapse, largest_lapse_fall=life.largest_lapse_fall),
        "lapse_mass": replace(more, mass_lapse=life.mass_lapse),
        "catastrophe": replace(more, first_year_deaths=life.catastrophe),
    }


def class_test_paths(model: RegulatedModel, table: ScenarioTable) -> int:
    return (1 + min(model.class_count, _MOST_GROUPS)) * min(len(table), _TEST_PATHS)


def profitable_classes(
    model: RegulatedModel, table: ScenarioTable, weights: Floats, leaving: float, executor: Executor
) -> Bools:
    """Where a mass lapse of one class alone raises the best estimate. Many classes are tested in groups."""
    count = model.class_count
    groups = np.arange(count) * min(count, _MOST_GROUPS) // count
    shares = leaving * (groups == np.arange(-1, groups[-1] + 1)[:, None])
    first = np.arange(min(len(table), _TEST_PATHS))
    task = partial(_after_exits, model, Paths(table.take(first)), weights[first], shares)
    values = np.concatenate(executor.map("classes", task, split(np.arange(len(shares)), len(first))))
    return np.asarray((values[1:] < values[0])[groups])


def _after_exits(model: RegulatedModel, paths: Paths, weights: Floats, shares: Floats, rows: Ints) -> Floats:
    values = model.value(
        model.stress_states(model.today().repeated(len(rows)), StateStress(mass_lapse=shares[rows])), paths
    )
    return np.asarray(((values.shareholders + values.tax) * weights).sum(axis=1))


def revalue(
    model: RegulatedModel, stresses: dict[str, Stress], table: ScenarioTable, executor: Executor
) -> dict[str, Revaluation]:
    """On the same paths, rebased where the curve moves."""
    results = {}
    for name, stress in ({BASE: Stress()} | stresses).items():
        stressed = model.stressed(stress)
        values = value_today(stressed.model, table, executor, label=name)
        assets = float(values.assets[0, 0]) + stressed.paid_at_once
        results[name] = Revaluation(
            assets, stressed.guaranteed_best_estimate, values.shareholders[0] + values.tax[0], values.tax[0]
        )
    return results
