"""The euro fund behind the RegulatedModel protocol."""

import copy
from dataclasses import replace

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.models.euro_fund import stresses
from scr_cli.models.euro_fund.bonds import build_ladders, modified_durations
from scr_cli.models.euro_fund.merging import merge
from scr_cli.models.euro_fund.model import EuroFund
from scr_cli.models.euro_fund.new_business import Sales
from scr_cli.models.euro_fund.portfolio import ModelPoints
from scr_cli.models.protocol import States
from scr_cli.models.stress import EQUITY_KINDS, Assets, StateStress, Stress, Stressed
from scr_cli.numerics.arrays import Floats


class RegulatedFund(EuroFund):
    sales: Sales | None = None
    """None for a fund in run-off."""

    @property
    def assets(self) -> Assets:
        return self.portfolio.assets

    @property
    def class_count(self) -> int:
        return len(self.engine.schedule.terms)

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
        return Stressed(model, paid)

    def curves(self, states: States) -> Floats:
        return states["curve"]

    def stress_states(self, states: States, stress: StateStress) -> States:
        return stresses.stressed_states(states, stress, self.engine.schedule.decrements)

    def open_to(self, new_business: ModelPoints, years: int) -> "RegulatedFund":
        """The same fund today, with empty classes for so many years of sales."""
        portfolio = replace(self.portfolio, model_points=new_business)
        classes = merge(portfolio, self.settings, self.real_world.mortality.volatility)
        model = copy.copy(self)
        model.sales = Sales(classes, self.class_count, years)
        model.engine = replace(self.engine, schedule=model.sales.added_to(self.engine.schedule))
        model._today = model.sales.with_empty_classes(self._today)
        return model

    def after_selling(self, premiums: float) -> "RegulatedFund":
        model = copy.copy(self)
        model._today = self.sell(self._today, premiums)
        return model

    def sell(self, states: States, premiums: float) -> States:
        if not premiums:
            return states
        assert self.sales
        return self.sales.sold(states, premiums)

    def pay_in(self, states: States, capital: Floats) -> States:
        return states.changed({name: states[name] + capital for name in ("cash", "shareholders_equity")})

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
