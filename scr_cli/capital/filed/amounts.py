"""What must be valued to know the filed ratio of a state: each part's net assets, and its main scenarios' losses.

A *part* is a ring-fenced fund, or the rest of the company. Amounts and variables are named `PART/NAME`.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.state_stresses import (
    AnyStress,
    LapseGroups,
    marginal_concentration,
    market_stresses,
    rate_stresses,
    under_stress,
)
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.calculation import Formula, Situation
from scr_cli.capital.standard_formula.exposures import exposures_of
from scr_cli.models.protocol import Model, Paths, PathValues, States
from scr_cli.models.stress import MovableModel, StateStress
from scr_cli.numerics.arrays import Floats

BEFORE_TAX, TAX = "before_tax", "tax"
CONCENTRATION = "concentration"
MASS_LAPSES = ("mass_lapse_of_large_losses", "mass_lapse_of_losses", "mass_lapse_of_all")
"""Of ever more classes, by what their leaving would be today. In each state, the one that loses most counts."""
FEWER_LAPSES = "fewer_lapses"
"""Of the classes whose leaving is no large loss, which low rates make costly to keep."""
# Of the basic SCR. Concentration is correlated with nothing, so at this size it adds half a percent.
_MATERIAL_SHARE = 0.1
Amounts = dict[str, Floats]


@dataclass(frozen=True)
class StateAmounts:
    today: Situation
    model: MovableModel
    """The one whose states are valued. It may be small, and open to new business."""
    funds: Mapping[str, tuple[str, ...]]
    """By part."""
    stresses: Mapping[str, AnyStress]
    """Apart from those of rates, which depend on the state."""
    with_fewer_lapses: Model

    @classmethod
    def of(cls, today: Situation, formula: Formula, model: MovableModel, groups: LapseGroups) -> "StateAmounts":
        regime = today.regime
        stresses = market_stresses(model, regime, today.settings, ("equity", "property", "spread"), joined=True)
        if (concentrated := _concentration_losses(today, formula, model)).any():
            stresses[CONCENTRATION] = StateStress(losses=concentrated)
        lapses = scenarios.lapse_stresses(regime.life)
        leaving, count = model.mass_lapse_shares(lapses["lapse_mass"]), 0
        members = (groups.is_large_loss, groups.is_loss, np.ones_like(groups.is_loss))
        for name, is_member in zip(MASS_LAPSES, members, strict=True):
            if is_member.sum() > count:
                stresses[name], count = StateStress(mass_lapse=leaving * is_member), is_member.sum()
        with_fewer_lapses = model.stressed(replace(lapses["lapse_down"], classes=~groups.is_large_loss)).model
        funds = {name: tuple(part["funds"]) for name, part in formula.parts.items()}
        return cls(today, model, funds, stresses, with_fewer_lapses)

    @property
    def valuations(self) -> int:
        """Of one state: its own, two for rates, one for fewer lapses, and the others."""
        return 4 + len(self.stresses)

    def value(self, states: States, paths: Paths, weights: Floats) -> tuple[Amounts, Amounts]:
        """Means [state], and those of each one's control variates [control, state]. All are on the same paths."""
        model, base = self.model, self.model.value(states, paths)
        stresses = {**rate_stresses(model, states, self.today.parts, self.today.regime), **self.stresses}
        values: Amounts = {}
        controls: Amounts = {}

        def keep(key: str, amount: Floats, noise: Floats) -> None:
            values[key], controls[key] = (amount * weights).sum(axis=-1), (noise * weights).sum(axis=-1)

        def keep_loss(name: str, shocked: PathValues) -> None:
            for part, (before_tax, _, noise) in self._by_part(shocked).items():
                keep(f"{part}/{name}", unshocked[part][0] - before_tax, unshocked[part][2] - noise)

        unshocked = self._by_part(base)
        for part, (before_tax, tax, noise) in unshocked.items():
            keep(f"{part}/{BEFORE_TAX}", before_tax, noise)
            if self.today.settings.deferred_tax == "projected":
                keep(f"{part}/{TAX}", tax, noise)
        for name, stress in stresses.items():
            keep_loss(name, model.value(under_stress(model, states, stress), paths))
        keep_loss(FEWER_LAPSES, self.with_fewer_lapses.value(states, paths))
        return values, controls

    def _by_part(self, values: PathValues) -> dict[str, tuple[Floats, Floats, Floats]]:
        """Net assets before tax, the tax, and the control variates."""
        found = {}
        for part, names in self.funds.items():
            own = [values.funds[name] for name in names] if len(self.funds) > 1 else [values]
            before_tax, tax = np.sum([each.before_tax for each in own], 0), np.sum([each.tax for each in own], 0)
            found[part] = before_tax, tax, np.concatenate([each.controls for each in own])
        return found


def _concentration_losses(today: Situation, formula: Formula, model: MovableModel) -> Floats:
    """Shares of each line's value, in the parts where that charge is large enough to be worth a valuation."""
    exposures, losses = exposures_of(model, today.settings), np.zeros(len(model.assets.id))
    for part in formula.parts.values():
        if part["modelled_net_losses"][CONCENTRATION] > _MATERIAL_SHARE * part["net_bscr"]:
            lines = np.r_[tuple(fund.books.lines for fund in part["funds"].values())]
            losses[lines] = marginal_concentration(exposures.take(lines), today.regime.concentration)
    return losses


def of_part(amounts: Mapping[str, Floats], part: str) -> Amounts:
    """Without the part's name in front."""
    return {key.partition("/")[2]: values for key, values in amounts.items() if key.partition("/")[0] == part}
