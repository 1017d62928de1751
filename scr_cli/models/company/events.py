"""What the real-world year does to a fund as a whole: currencies, defaults, a mass lapse and the adjustment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scr_cli.market.real_world import Moves
from scr_cli.models.assets import CASH
from scr_cli.models.company import stresses
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.holdings.bonds.flows import spread_durations
from scr_cli.models.company.states import Arrays, inside, owned_by
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats


@dataclass(frozen=True)
class Events:
    """Lines are not told apart in a state, so each holding loses the share that today's mix of its lines would."""

    fund: Fund

    def after(self, state: States, moves: Moves) -> Arrays:
        """The changes to the fund's state, by those of the factors that are on."""
        on = self.fund.basis.real_world.factors
        changes: Arrays = {}
        if "currency" in on:
            changes |= self._after_currencies(state, moves["currency"])
        if "default" in on:
            changes |= self._after_defaults(state.changed(changes), moves["default"])
        if "mass_lapse" in on:
            shares = np.outer(moves["mass_lapse"], np.ones(self.fund.class_count))
            changes |= stresses.after_mass_lapse(self.fund, state.changed(changes), np.stack([shares, shares]))
        return changes

    def _after_currencies(self, state: States, multiple: Floats) -> Arrays:
        portfolio = self.fund.portfolio
        assets = portfolio.assets
        changes: Arrays = {}
        is_foreign = ~np.isin(assets.currency, ("", portfolio.currency))
        for name, holding in self.fund.held.items():
            if share := holding.share_lost(1.0 * is_foreign[assets.holding == name]):
                changes |= owned_by(name, holding.after_fall(inside(state, name), share * (1 - multiple)))
        foreign_cash = assets.market_value[is_foreign & (assets.holding == CASH)].sum()
        return changes | stresses.after_defaults(self.fund, state.changed(changes), foreign_cash * (1 - multiple))

    def _after_defaults(self, state: States, excess: Floats) -> Arrays:
        changes: Arrays = {}
        for name, cost in self._usual_costs.items():
            share = -np.expm1(-cost * excess)
            changes |= owned_by(name, self.fund.held[name].after_fall(inside(state, name), share))
        return changes

    @cached_property
    def _usual_costs(self) -> dict[str, float]:
        """Of a usual year's defaults and downgrades, as a share of each holding that has companies' debt."""
        basis, assets = self.fund.basis, self.fund.portfolio.assets
        may_default = assets.of_kind("corporate_bond", "loan")
        debts, costs = assets.take(may_default), np.zeros(len(may_default))
        durations = spread_durations(debts, basis.curve, basis.dynamics.inflation)
        costs[may_default] = basis.real_world.default.usual_cost(debts.rating, durations)
        shares = {name: holding.share_lost(costs[assets.holding == name]) for name, holding in self.fund.held.items()}
        return {name: share for name, share in shares.items() if share}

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
