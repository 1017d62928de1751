"""The annuities that a PER's savings buy at retirement. Each year's are a class of their own, which starts empty."""

from dataclasses import replace
from typing import ClassVar

import numpy as np

from scr_cli.models.company.kernel.memory import Records
from scr_cli.models.company.products.annuities.lives import annuity_factors
from scr_cli.models.company.products.annuities.merging import DeathTables, yearly_shares
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.models.company.products.annuities.year import ANNUITY_YEAR
from scr_cli.models.company.products.levels import ratio
from scr_cli.models.company.products.savings.retirement import retirements
from scr_cli.models.company.settings.savings import Per
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Columns, take_rows


class Conversions(Annuities):
    name: ClassVar[str] = "conversions"
    table: ClassVar[str | None] = None

    def _merge(self) -> None:
        """Its rows are the savers who retire within the horizon, with their age today."""
        plan = retirements(self._portfolio, self.basis)
        self.rows, self.members = plan.savers, plan.annuity_class
        firsts = np.unique(self.members, return_index=True)[1]
        nothing = np.zeros(len(firsts))
        # Another fund than a PER has no such class.
        per = self.basis.settings.per or Per(annuity_share=0)
        self.classes = {"product": self.rows["product"][firsts]}
        self.classes |= {"profit_share": nothing + per.profit_share, "charge": nothing + per.charge}
        self.classes |= dict.fromkeys(("guaranteed_rate", "last_credited_rate"), nothing + per.technical_rate)
        self.classes |= {"reserve": nothing, "policies": nothing, "retirement_year": self.rows["term"][firsts]}

    def _yearly_shares(self, stress: Stress) -> Records:
        """A class's mix of lives is that of its savers, by what each is expected to bring."""
        horizon, volatility = self.basis.settings.horizon, self.basis.real_world.longevity.volatility
        years = np.zeros((horizon, self.class_count), ANNUITY_YEAR)
        for start in np.unique(self.rows["term"]).tolist():
            own = self.rows["term"] == start
            # A shock to the next twelve months is over before anyone retires.
            lasting = replace(stress, first_year_deaths=0)
            unshocked = self._portfolio.death_rates[self.mortality][..., start:]
            tables = DeathTables(lasting.death_rates(unshocked), unshocked, self._portfolio.tariff[..., start:])
            rows = self._annuities(take_rows(self.rows, own), self.classes["guaranteed_rate"][0])
            rows["annuity"] = ratio(rows["reserve"], annuity_factors(rows, tables.tariff))
            members = self.members[own]
            years[start:, np.unique(members)] = yearly_shares(rows, members, tables, horizon - start, volatility)
        return years

    def tables(self, first_class: int) -> dict[str, Columns]:
        return {}

    @staticmethod
    def _annuities(savers: Columns, technical_rate: float) -> Columns:
        """On one life, yearly in arrears, with no charge on payments."""
        zeros, sex, age = np.zeros(len(savers["age"]), np.int64), savers["sex"], savers["age"]
        lives = {"sex": sex, "age": age, "second_sex": sex, "second_age": age, "reversion": zeros}
        terms = {"deferred_years": zeros, "payments_per_year": zeros + 1, "technical_rate": zeros + technical_rate}
        terms["payment_charge"] = zeros
        return lives | terms | {"reserve": savers["expected_capital"], "policies": savers["expected_policies"]}
