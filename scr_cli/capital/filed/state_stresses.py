"""The standard formula's scenarios as they apply to states, in which asset lines are no longer told apart."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from scr_cli.capital.standard_formula import scenarios, symmetric_adjustment
from scr_cli.capital.standard_formula.class_tests import Effort, mass_lapse_costs
from scr_cli.capital.standard_formula.exposures import Exposures, concentration_losses, exposures_of, spread_losses
from scr_cli.capital.standard_formula.rate_shocks import shocked_later
from scr_cli.capital.standard_formula.regime import Concentration, Regime
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.market.curve import CurveParts
from scr_cli.market.table import ScenarioTable
from scr_cli.models.assets import EQUITY_KINDS
from scr_cli.models.books import EQUITY_PRICES
from scr_cli.models.protocol import States
from scr_cli.models.stress import GUARANTEES, MovableModel, StateStress, Stress
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor

Shock = Literal["equity", "rates", "property", "spread", "mass_lapse"]
TYPE_1, OTHER_EQUITY = "equity_type_1", "other_equity"
ADJUSTMENT = "symmetric_adjustment"
_SMALL_RISE = 1e-4


def rate_stresses(model: MovableModel, states: States, parts: CurveParts, regime: Regime) -> dict[str, StateStress]:
    prices = model.curves(states)
    terms = np.arange(1.0, prices.shape[1])
    spots = shocked_later(prices[:, 1:] ** (-1 / terms) - 1, parts, regime)
    up, down = (StateStress(np.pad((1 + spot) ** -terms, ((0, 0), (1, 0)), constant_values=1)) for spot in spots)
    return {"rate_up": up, "rate_down": down}


@dataclass(frozen=True)
class EquityStress:
    """A shock to equity whose symmetric adjustment is each state's own."""

    lowest: StateStress
    highest: StateStress
    """With the adjustment at each of its bounds."""
    bound: float
    today: float
    """The adjustment, before its bounds."""

    def adjustment(self, states: States) -> Floats:
        """The one that a story has stated, or else the one that follows the index."""
        following = symmetric_adjustment.in_year(self.today, states.year, states[EQUITY_PRICES])
        return np.clip(states.arrays.get(ADJUSTMENT, following), -self.bound, self.bound)

    def applied(self, model: MovableModel, states: States) -> States:
        """Each fall is linear in the adjustment, so a state lies between its two at the bounds."""
        lowest, highest = (model.stress_states(states, each) for each in (self.lowest, self.highest))
        share = (self.adjustment(states) + self.bound) / (2 * self.bound)
        between = {
            name: low + ((highest[name] - low).T * share).T
            for name, low in lowest.arrays.items()
            if not np.array_equal(low, highest[name])
        }
        # A put's value is not linear, so holdings are priced again.
        return model.stress_states(lowest.changed(between), StateStress())


AnyStress = StateStress | EquityStress


def under_stress(model: MovableModel, states: States, stress: AnyStress) -> States:
    return stress.applied(model, states) if isinstance(stress, EquityStress) else model.stress_states(states, stress)


def adjustment_variable(stresses: Mapping[str, AnyStress], states: States) -> dict[str, Floats]:
    """The symmetric adjustment [state] under its name, if any of the stresses follows it."""
    following = [each for each in stresses.values() if isinstance(each, EquityStress)]
    return {ADJUSTMENT: following[0].adjustment(states)} if following else {}


def market_stresses(
    model: MovableModel, regime: Regime, formula: FormulaSettings, shocks: Collection[Shock], joined: bool = False
) -> dict[str, AnyStress]:
    """By scenario, for those of equity, property and spreads that are among the `shocks`.

    If `joined`, all equity but type 1 falls in one scenario.
    """
    exposures = exposures_of(model, formula)

    def of_equity(adjustment: float) -> dict[str, StateStress]:
        not_held = set(EQUITY_KINDS) - set(_equity_kinds(model))
        by_type = scenarios.equity_stresses(regime, exposures, adjustment)
        held = {name: _on_states(stress) for name, stress in by_type.items() if name not in not_held}
        return _with_others_joined(held) if joined else held

    stresses: dict[str, AnyStress] = {}
    if "equity" in shocks:
        bound, today = regime.equity.adjustment_bound, formula.equity_adjustment
        if formula.symmetric_adjustment_follows_equity and bound:
            lowest, highest = of_equity(-bound), of_equity(bound)
            stresses |= {name: EquityStress(lowest[name], highest[name], bound, today) for name in lowest}
        else:
            stresses |= of_equity(today)
    if "property" in shocks:
        stresses["property"] = _on_states(scenarios.property_stress(regime, exposures))
    if "spread" in shocks:
        stresses["spread"] = StateStress(losses=spread_losses(exposures, regime.spread))
    return stresses


def _on_states(stress: Stress) -> StateStress:
    return StateStress(losses=0.0 if stress.losses is None else stress.losses, falls=stress.falls)


def _with_others_joined(by_type: Mapping[str, StateStress]) -> dict[str, StateStress]:
    stresses = {TYPE_1: by_type[TYPE_1]} if TYPE_1 in by_type else {}
    if others := [stress for name, stress in by_type.items() if name != TYPE_1]:
        falls = {kind: fall for stress in others for kind, fall in stress.falls.items()}
        stresses[OTHER_EQUITY] = StateStress(losses=sum(stress.losses for stress in others), falls=falls)
    return stresses


def marginal_concentration(exposures: Exposures, rules: Concentration) -> Floats:
    """What 1 more of each line's kind adds to the charge. As shares of their values, these lose the whole charge."""
    assets = exposures.assets

    def charge(values: Floats) -> float:
        return float(
            concentration_losses(replace(exposures, assets=replace(assets, market_value=values)), rules) @ values
        )

    shares, todays = np.zeros(len(assets.id)), charge(assets.market_value)
    for kind in np.unique(assets.kind):
        added = _SMALL_RISE * assets.market_value * (assets.kind == kind)
        if added.sum() > 0:
            shares[assets.kind == kind] = (charge(assets.market_value + added) - todays) / added.sum()
    return shares


def _equity_kinds(model: MovableModel) -> list[str]:
    """Those that any fund holds. A fund with no equity today is taken to buy type 1, which units hold too."""
    kinds = {"equity_type_1"} if model.variables(model.today())["units"].any() else set()
    for fund in model.each_fund().values():
        held = {kind for kind in EQUITY_KINDS if fund.assets.market_value[fund.assets.of_kind(kind)].any()}
        kinds |= held or {"equity_type_1"}
    return sorted(kinds)


@dataclass(frozen=True)
class LapseGroups:
    """Classes by what their leaving today would cost, each as [guarantee, class]."""

    is_gain: Bools
    is_loss: Bools
    is_large_loss: Bools
    """For each 1 that is paid, more than the mean of their fund's losses."""

    def take(self, classes: Ints) -> "LapseGroups":
        return LapseGroups(*(each[:, classes] for each in vars(self).values()))


def lapse_groups(
    in_force: MovableModel,
    opened: MovableModel,
    premiums: float,
    stress: Stress,
    paths: tuple[ScenarioTable, Sample],
    executor: Executor,
    effort: Effort,
) -> LapseGroups:
    """Today's classes are tested as the standard formula does, and each year's sales as if they were made today.

    `opened` is the model `in_force` with classes for any new business, and `premiums` the most that a year sells.
    """
    like_class = opened.first_year_classes()
    is_new, is_first_years = like_class >= 0, like_class == np.arange(len(like_class))
    costs, means, first = np.zeros((len(GUARANTEES), len(is_new))), np.zeros(len(is_new)), 0
    for fund, selling in zip(in_force.each_fund().values(), opened.selling_today(premiums).values(), strict=True):
        own = slice(first, first + selling.class_count)
        if is_new[own].any():
            costs[:, own], _ = mass_lapse_costs(selling, stress, paths, executor, effort, is_first_years[own])
        costs[:, own][:, ~is_new[own]], means[own] = mass_lapse_costs(fund, stress, paths, executor, effort)
        first = own.stop
    costs[:, is_new] = costs[:, like_class[is_new]]
    return LapseGroups(costs < 0, costs > 0, costs > means)
