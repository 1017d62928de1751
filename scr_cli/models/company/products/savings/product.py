"""Savings as a part of a fund."""

import copy
from collections.abc import Mapping
from typing import ClassVar, Self

import numpy as np

from scr_cli.models.company.kernel.memory import Block, Memory
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.product import Product, RunOff
from scr_cli.models.company.products.savings.merging import merge
from scr_cli.models.company.products.savings.new_business import Sales
from scr_cli.models.company.products.savings.points import COLUMNS, ModelPoints
from scr_cli.models.company.products.savings.year import Experience, KernelSavings
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats


class Savings(Product):
    name = "savings"
    table = "model_points"
    columns = COLUMNS
    accounts: ClassVar[Mapping[str, str]] = {"lapse_level": "lapse_level", "mortality_level": "mortality_level"}

    def __init__(self, portfolio: Portfolio, basis: Basis) -> None:
        super().__init__(portfolio, basis)
        self.points = ModelPoints(**self.rows)
        self._death_rates = portfolio.death_rates
        merged = merge(self.points, self._death_rates, basis.settings, basis.real_world.mortality.volatility)
        self.classes, self.members, self.decrements = merged.table, merged.members, merged.decrements
        self.sales: Sales | None = None
        """None in run-off."""

    def blocks(self) -> list[Block]:
        return [Block(self.name, Experience)]

    def for_kernel(self, memory: Memory, first_class: int) -> KernelSavings:
        return KernelSavings(first_class, self.decrements, memory.records(Experience, self.name))

    def tables(self) -> dict[str, Columns]:
        return {"model_points": {"id": self.points.id, "class": self.members}}

    def stressed(self, stress: Stress, chosen: Bools) -> Self:
        """Deaths are shocked life by life, and the classes' run-offs rebuilt from them."""
        decrements = self.decrements.copy()
        if stress.moves_deaths:
            shocked = merge(self.points, stress.death_rates(self._death_rates), self.basis.settings, 0)
            decrements[:, chosen] = shocked.decrements[:, chosen]
        decrements["lapse_multiple"][:, chosen] = stress.lapse
        decrements["largest_lapse_fall"][:, chosen] = stress.largest_lapse_fall
        stressed = copy.copy(self)
        stressed.decrements = decrements
        return stressed

    def surrendered(self, state: States, shares: Floats) -> tuple[Arrays, Floats]:
        leaving = state["reserve"] * shares
        paid = leaving * (1 - self.decrements[state.year]["penalty"])
        return {"reserve": state["reserve"] - leaving, "policies": state["policies"] * (1 - shares)}, paid.sum(axis=1)

    def run_off(self, reserves: Floats, policies: Floats, rates: Floats) -> RunOff:
        after_levies = 1 + rates - self.basis.settings.taxes.social_levies * np.maximum(rates, 0)
        benefits, opening_policies, opening_reserves = np.zeros((3, len(self.decrements)))
        for year, decrement in enumerate(self.decrements):
            opening_policies[year], opening_reserves[year] = policies.sum(), reserves.sum()
            unshocked = decrement["lapse_rate"]
            lapse = np.clip(decrement["lapse_multiple"] * unshocked, unshocked - decrement["largest_lapse_fall"], 1)
            alive = reserves * decrement["reserve_survival"][:, 0]
            penalties = alive * lapse * (1 + rates) * decrement["penalty"]
            kept = alive * (1 - lapse) * after_levies
            benefits[year] = (reserves * (1 + rates) - kept - penalties).sum()
            reserves = kept
            policies = policies * decrement["policy_survival"][:, 0] * (1 - lapse)
        return RunOff(benefits, opening_policies, opening_reserves, float(reserves.sum()))

    def open_to(self, new_business: ModelPoints, years: int) -> Self:
        """A copy with empty classes for so many years of sales."""
        mortality = self.basis.real_world.mortality
        sold = merge(new_business, self._death_rates, self.basis.settings, mortality.volatility)
        opened = copy.copy(self)
        opened.sales = Sales(sold, self.class_count, years)
        opened.classes = opened.sales.classes_after(self.classes)
        opened.decrements = opened.sales.decrements_after(self.decrements)
        return opened
