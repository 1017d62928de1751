"""What must be valued to know the filed ratio of a state: each part's net assets, and its main scenarios' losses.

A *part* is a ring-fenced fund, or the rest of the company. Amounts and variables are named `PART/NAME`.
"""

from collections.abc import Collection, Iterator, Mapping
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
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.modules import RATE_SCENARIOS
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
MORE_LAPSES = "more_lapses"
"""Of the classes whose leaving is a loss. A part with units has none: there that charge follows the savings."""
# Of the basic SCR. Concentration is correlated with nothing, so at this size it adds half a percent.
_MATERIAL_SHARE = 0.1
Amounts = dict[str, Floats]


@dataclass(frozen=True)
class PartAmounts:
    """Parts do not affect each other before tax. So each is valued alone, under the scenarios that touch it."""

    today: Situation
    model: MovableModel
    """Its funds alone."""
    stresses: Mapping[str, AnyStress]
    """Apart from those of rates, which depend on the state."""
    with_other_lapses: Mapping[str, Model]
    is_company: bool

    @classmethod
    def of(
        cls, today: Situation, figures: Assembly, model: MovableModel, groups: LapseGroups, is_company: bool
    ) -> "PartAmounts":
        """`figures` are its own of today."""
        regime = today.regime
        stresses = market_stresses(model, regime, today.settings, ("equity", "property", "spread"), joined=True)
        if figures["modelled_net_losses"][CONCENTRATION] > _MATERIAL_SHARE * figures["net_bscr"]:
            losses = marginal_concentration(exposures_of(model, today.settings), regime.concentration)
            stresses[CONCENTRATION] = StateStress(losses=losses)
        lapses = scenarios.lapse_stresses(regime.life)
        leaving, count = model.mass_lapse_shares(lapses["lapse_mass"]), 0
        # With no gain, the other classes are those that cannot leave.
        members = (groups.is_large_loss, groups.is_loss, groups.is_loss | groups.is_gain.any())
        for name, is_member in zip(MASS_LAPSES, members, strict=True):
            if is_member.sum() > count:
                stresses[name], count = StateStress(mass_lapse=leaving * is_member), is_member.sum()
        lasting = {FEWER_LAPSES: replace(lapses["lapse_down"], classes=~groups.is_large_loss)}
        if groups.is_loss.any() and not model.variables(model.today())["units"].any():
            lasting[MORE_LAPSES] = replace(lapses["lapse_up"], classes=groups.is_loss)
        with_other_lapses = {name: model.stressed(stress).model for name, stress in lasting.items()}
        return cls(today, model, stresses, with_other_lapses, is_company)

    @property
    def losses(self) -> tuple[str, ...]:
        return (*RATE_SCENARIOS, *self.stresses, *self.with_other_lapses)

    def by_path(
        self, states: States, paths: Paths, stresses: Mapping[str, AnyStress], losses: Collection[str]
    ) -> Iterator[tuple[str, Floats, Floats]]:
        """Each amount's name, its values [state, path] and their control variates. `stresses` are those of rates."""
        if paths.draws is not None:
            # Its horizon may come before the company's.
            paths = replace(paths, draws=paths.draws[: self.model.generator.horizon - states.year])
        net_assets, tax, controls = self._totals(self.model.value(states, paths))
        yield BEFORE_TAX, net_assets, controls
        if self.today.settings.deferred_tax == "projected":
            yield TAX, tax, controls
        stresses = {**stresses, **self.stresses}
        for name in losses:
            if name in self.with_other_lapses:
                shocked = self.with_other_lapses[name].value(states, paths)
            else:
                shocked = self.model.value(under_stress(self.model, states, stresses[name]), paths)
            shocked_assets, _, shocked_controls = self._totals(shocked)
            yield name, net_assets - shocked_assets, controls - shocked_controls

    def _totals(self, values: PathValues) -> tuple[Floats, Floats, Floats]:
        """Net assets before tax, the tax, and the control variates. As today, a part's funds are taxed apart."""
        own = list(values.funds.values()) if values.funds and not self.is_company else [values]
        before_tax, tax = np.sum([each.before_tax for each in own], 0), np.sum([each.tax for each in own], 0)
        return before_tax, tax, np.concatenate([each.controls for each in own])


@dataclass(frozen=True)
class StateAmounts:
    today: Situation
    model: MovableModel
    """The one whose states are valued. It may be small, and open to new business."""
    parts: Mapping[str, PartAmounts]

    @classmethod
    def of(cls, today: Situation, formula: Formula, model: MovableModel, groups: LapseGroups) -> "StateAmounts":
        funds = model.each_fund()
        fund_of_class = np.repeat(list(funds), [fund.class_count for fund in funds.values()])
        parts = {}
        for name, figures in formula.parts.items():
            members = list(figures["funds"])
            own_groups = groups.take(np.flatnonzero(np.isin(fund_of_class, members)))
            parts[name] = PartAmounts.of(today, figures, model.only(members), own_groups, len(formula.parts) == 1)
        return cls(today, model, parts)

    @property
    def valuations(self) -> int:
        """Of one state, in the part that needs most."""
        return 1 + max(len(part.losses) for part in self.parts.values())

    def value(
        self, states: States, paths: Paths, weights: Floats, spared: Collection[str] = ()
    ) -> tuple[Amounts, Amounts]:
        """Means [state], and those of each one's control variates [control, state]. All are on the same paths.

        Losses that are `spared` are left out.
        """
        of_rates = rate_stresses(self.model, states, self.today.parts, self.today.regime)
        values: Amounts = {}
        controls: Amounts = {}
        for part, own in self.parts.items():
            losses = [name for name in own.losses if f"{part}/{name}" not in spared]
            for name, amount, noise in own.by_path(states, paths, of_rates, losses):
                values[f"{part}/{name}"] = (amount * weights).sum(axis=-1)
                controls[f"{part}/{name}"] = (noise * weights).sum(axis=-1)
        return values, controls


def of_part(amounts: Mapping[str, Floats], part: str) -> Amounts:
    """Without the part's name in front."""
    return {key.partition("/")[2]: values for key, values in amounts.items() if key.partition("/")[0] == part}
