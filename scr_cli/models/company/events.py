"""What the real-world year does to a fund as a whole: losses on its lines, a mass lapse and the adjustment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scr_cli.market.factors.law import LineLoss, LineTraits
from scr_cli.market.real_world import Moves
from scr_cli.models.assets import CASH
from scr_cli.models.company import stresses
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.repricing import line_traits
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class Events:
    """Lines are not told apart in a state, so each holding loses the share that today's mix of its lines would."""

    fund: Fund

    def after(self, state: States, moves: Moves) -> Arrays:
        """The changes to the fund's state, by those of the factors that are on."""
        changes: Arrays = {}
        for name, law in self.fund.basis.real_world.line_losses(moves.on).items():
            changes |= self._after_losses(state.changed(changes), law, moves[name])
        if "mass_lapse" in moves.on:
            shares = np.outer(moves["mass_lapse"], np.ones(self.fund.class_count))
            changes |= stresses.after_mass_lapse(self.fund, state.changed(changes), np.stack([shares, shares]))
        return changes

    def _after_losses(self, state: States, law: LineLoss, move: Floats) -> Arrays:
        assets, exposures = self.fund.portfolio.assets, law.exposures(self._traits)
        changes: Arrays = {}
        for name, holding in self.fund.held.items():
            if exposure := holding.share_lost(exposures[assets.holding == name]):
                changes |= owned_by(name, holding.after_fall(inside(state, name), law.share_lost(exposure, move)))
        exposed_cash = (assets.market_value * exposures)[assets.holding == CASH].sum()
        cash_lost = exposed_cash * law.share_lost(1.0, move)
        return changes | stresses.after_defaults(self.fund, state.changed(changes), cash_lost)

    @cached_property
    def _traits(self) -> LineTraits:
        return line_traits(self.fund.portfolio, self.fund.basis)

    def at_the_same_values(self, before: States, after: States) -> Arrays:
        """The changes that keep the assets' market values where the valuation curve alone has moved."""
        fund = self.fund
        changes: Arrays = {}
        values = fund.revalued(before)
        for name, holding in fund.held.items():
            own = inside(after, name)
            repriced = holding.value(own)
            kept = np.divide(values[f"{name}/value"], repriced, out=np.ones(len(after)), where=repriced > 0)
            changes |= owned_by(name, holding.after_fall(own, 1 - kept))
        # Options cannot be scaled, so what they have gained comes off the next year's income.
        scaled = after.changed(changes)
        gained = sum(fund.revalued(scaled).values()) - sum(values.values())
        return changes | stresses.after_defaults(fund, scaled, gained)
