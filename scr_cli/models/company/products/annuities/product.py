"""Annuities as a part of a fund."""

import copy
from typing import ClassVar, Self

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.kernel.memory import Block, Memory, Records
from scr_cli.models.company.part import Basis
from scr_cli.models.company.portfolio import Portfolio
from scr_cli.models.company.products.annuities.coarsening import Coarsening, annuity_groups
from scr_cli.models.company.products.annuities.lives import COLUMNS, annuity_factors
from scr_cli.models.company.products.annuities.merging import DeathTables, yearly_shares
from scr_cli.models.company.products.annuities.year import ANNUITY_YEAR, KernelAnnuities, Longevity
from scr_cli.models.company.products.grouping import Groups
from scr_cli.models.company.products.product import Product, RunOff
from scr_cli.models.stress import EUROS, Stress
from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints, distinct_rows, take_rows


class Annuities(Product):
    name: ClassVar[str] = "annuities"
    table: ClassVar[str | None] = "annuities"
    columns = COLUMNS
    mortality = "annuity_mortality"

    def __init__(self, portfolio: Portfolio, basis: Basis) -> None:
        super().__init__(portfolio, basis)
        self._portfolio = portfolio
        self._merge()
        self.needs_death_tests = self.class_count > 0
        self.years = self._yearly_shares(Stress())
        # Shared with every stressed copy, since the standard formula tests one shock on class after class.
        self._shocked: dict[tuple[float, float], Records] = {}
        self._stands_for: tuple[Annuities, Coarsening] | None = None
        """In a small model: the full one's annuities, and how they were merged."""

    def _merge(self) -> None:
        """Sets `members` and `classes`."""
        rows = self.rows
        terms: Columns = {
            "product": np.where(rows["product"] == "", self.name, rows["product"]),
            "guaranteed_rate": rows["technical_rate"],
            "profit_share": rows["profit_share"],
            "charge": rows["charge"],
            "last_credited_rate": np.maximum(rows["last_credited_rate"], rows["technical_rate"]),
        }
        firsts, self.members = distinct_rows(list(terms.values()))
        totals = {name: np.bincount(self.members, rows[name]).astype(float) for name in ("reserve", "policies")}
        self.classes = take_rows(terms, firsts) | totals

    def _yearly_shares(self, stress: Stress) -> Records:
        portfolio, horizon = self._portfolio, self.basis.settings.horizon
        years = np.zeros((horizon, self.class_count), ANNUITY_YEAR)
        for product in np.unique(self.sold_as).tolist():
            own_classes = self.sold_as == product
            own = own_classes[self.members]
            unshocked = portfolio.death_rates_of(product, self.mortality)
            tables = DeathTables(stress.death_rates(unshocked), unshocked, portfolio.tariff)
            rows, volatility = take_rows(self.rows, own), self.basis.real_world.longevity.volatility
            years[:, own_classes] = yearly_shares(rows, self.members[own], tables, horizon, volatility)
        return years

    def blocks(self) -> list[Block]:
        return [Block(self.name, Longevity, None if self.class_count else 0)]

    def for_kernel(self, memory: Memory, table: ScenarioTable, first_class: int) -> KernelAnnuities:
        return KernelAnnuities(first_class, self.years, memory.records(Longevity, self.name))

    def class_terms(self) -> Records:
        """Revaluations bear no social levies."""
        terms = super().class_terms()
        terms["levy_rate"] = 0
        return terms

    def tables(self, first_class: int) -> dict[str, Columns]:
        if not self.class_count:
            return {}
        factors = annuity_factors(self.rows, self._portfolio.tariff)
        own = {"id": self.rows["id"], "class": first_class + self.members, "annuity_factor": factors}
        return {"annuities": own | {"reserve": self.rows["reserve"], "tariff_reserve": self.rows["annuity"] * factors}}

    def stressed(self, stress: Stress, chosen: Bools) -> Self:
        if not (stress.moves_deaths and chosen.any()):
            return self
        stressed = copy.copy(self)
        stressed.years = np.where(chosen[EUROS], self._years_under(stress), self.years)
        return stressed

    def _years_under(self, stress: Stress) -> Records:
        key = stress.mortality, stress.first_year_deaths
        if key not in self._shocked:
            if self._stands_for:
                finer, coarsening = self._stands_for
                self._shocked[key] = coarsening.yearly_shares(finer._years_under(stress))
            else:
                self._shocked[key] = self._yearly_shares(stress)
        return self._shocked[key]

    def coarse_groups(self, most: int, apart: Ints) -> Ints:
        return annuity_groups(self.classes, most, apart)

    def coarsened(self, groups: Groups, joining: Floats) -> Self:
        coarsening = Coarsening(self.classes, groups, joining, self.basis.real_world.longevity.volatility)
        small = copy.copy(self)
        small.classes, small.years = coarsening.table(), coarsening.yearly_shares(self.years)
        small.members = groups.group_of[self.members]
        small._stands_for, small._shocked = (self, coarsening), {}
        return small

    def run_off(self, reserves: Floats, policies: Floats, rates: Floats) -> RunOff:
        revaluations = (1 + rates) / (1 + self.classes["guaranteed_rate"])
        paid, closing, surviving = (self.years[name][..., 0] for name in ("paid", "closing_reserve", "policy_survival"))
        return RunOff.of(reserves, policies, paid, closing * revaluations, surviving)
