"""The euro fund behind the RegulatedModel protocol."""

import copy
from dataclasses import replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.models.euro_fund import opening, stresses
from scr_cli.models.euro_fund.bonds import build_ladders, modified_durations
from scr_cli.models.euro_fund.model import EuroFund
from scr_cli.models.protocol import States
from scr_cli.models.stress import EQUITY_KINDS, Assets, StateStress, Stress, Stressed
from scr_cli.numerics.arrays import Floats


class RegulatedFund(EuroFund):
    @property
    def assets(self) -> Assets:
        return self.portfolio.assets

    @property
    def class_count(self) -> int:
        return len(self.classes)

    @property
    def tax_rate(self) -> float:
        return self.settings.taxes.corporate

    def durations(self) -> Floats:
        return modified_durations(self.assets)

    def on_curve(self, curve: Curve) -> "RegulatedFund":
        return RegulatedFund(self.portfolio, self.settings, curve, self.generator.dynamics, self.real_world)

    def stressed(self, stress: Stress) -> Stressed:
        """Book values, target weights and last year's expected rate stay as they were."""
        today = self._today if stress.losses is None else self._after_losses(stress.losses)
        prices = None if stress.curve is None else stress.curve.prices[None, : today["curve"].shape[1]]
        leaving = stress.mass_lapse * (1.0 if stress.classes is None else stress.classes.astype(float))
        schedule = stresses.stressed_schedule(self.engine.schedule, self.portfolio, self.settings, stress)
        model = copy.copy(self)
        model.engine = replace(self.engine, schedule=schedule)
        model._today = self.stress_states(today, StateStress(prices, mass_lapse=leaving))
        paid = float(today["cash"][0] - model._today["cash"][0])
        return Stressed(model, paid, paid + opening.guaranteed_best_estimate(model._today, self.engine.rules, schedule))

    def curves(self, states: States) -> Floats:
        return states["curve"]

    def stress_states(self, states: States, stress: StateStress) -> States:
        return stresses.stressed_states(states, stress, self.engine.schedule.decrements)

    def pay_in(self, states: States, premiums: float, capital: Floats) -> States:
        return stresses.paid_in(states, premiums, capital, self.engine.schedule.terms)

    def _after_losses(self, losses: Floats) -> States:
        """Cash has no unrealised loss, so its loss comes off the first year's bond flow, and so out of income."""
        assets, curve, lost = self.assets, self.generator.curve, self.assets.market_value * losses
        shocked = replace(assets, market_value=assets.market_value - lost)
        flows = build_ladders(shocked, curve, self.real_world.spread, self.engine.last_rung).flows.sum(axis=0)
        flows[1] -= lost[assets.of_kind("cash")].sum() / curve.prices[1]
        changes = {
            "flow": flows[None],
            "equity": np.array([shocked.market_value[assets.of_kind(*EQUITY_KINDS)].sum()]),
            "property": np.array([shocked.market_value[assets.of_kind("property")].sum()]),
        }
        return self._today.changed(changes)
