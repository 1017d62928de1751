"""A fund's assumptions and management rules. docs/model.md gives the formula behind each."""

from collections.abc import Mapping
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.models.company.products.savings.settings import Lapses, Per, Rounding, UnitLinked
from scr_cli.models.company.products.settings import Commissions, Expenses, ProductSettings
from scr_cli.models.company.rules.settings import UserRules
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Amount, Rate, Settings, Share

# Code des assurances, article A132-16.
_PPB_YEARS = 8
_PPB_YEARS_OF_A_PER = 15
_ALL_EQUITY = UnitLinked()
_AS_THE_FUND = ProductSettings()


class OpeningBalance(Settings):
    """Book liabilities other than the policies' reserves."""

    ppb: tuple[Amount, ...] = Field(default=(), max_length=_PPB_YEARS_OF_A_PER)
    """The profit-sharing provision by vintage, newest first. Vintage 8, or 15 in a PER, is due in the coming year."""
    capitalisation_reserve: Amount = 0.0
    liquidity_provision: Amount = 0.0
    shareholders_equity: Amount

    @property
    def provisions(self) -> float:
        """All that lies between the reserves and shareholders' equity."""
        return sum(self.ppb) + self.capitalisation_reserve + self.liquidity_provision


class TargetWeights(Settings):
    """Shares of the market value of assets. Bonds take the rest."""

    equity: Share
    property: Share
    cash: Share

    @model_validator(mode="after")
    def _at_most_everything(self) -> Self:
        if self.equity + self.property + self.cash > 1 + 1e-12:
            raise ValueError("the weights should add up to at most 1; bonds take the rest")
        return self


class Investment(Settings):
    target_weights: TargetWeights | None = None
    """Today's weights, if left out."""
    corridor: float = Field(default=0.0, ge=0, le=0.5)
    """Equity and property are traded only to bring their weights back within this distance of the target."""
    reinvestment_maturity: int = Field(default=10, ge=1, le=50)
    dividend_yield: float = Field(default=0.025, ge=0, le=0.25)
    rental_yield: float = Field(default=0.035, ge=0, le=0.25)


class Crediting(Settings):
    market_maturity: int = Field(default=10, ge=1, le=50)
    """The market rate is the par rate of this maturity."""
    market_weight: Share = 0.5
    """The weight in the target of the market rate plus its spread. Last year's credited rate has the rest."""
    market_spread: Rate = 0.0
    minimum_margin: Rate = 0.001
    """The share of reserves below which the insurer gives up no more margin to reach the target."""
    leavers_share: Share = 0.0
    """Those who leave get this share of last year's credited rate for their last year, and at least their guarantee."""
    legal_financial_share: float = Field(default=0.85, gt=0, le=1)
    """Code des assurances, article A132-11, as is the next."""
    legal_technical_share: Share = 0.90


class Taxes(Settings):
    corporate: float = Field(default=0.2583, ge=0, le=0.9)
    social_levies: Share = 0.172
    """Withheld from the interest credited to policies."""


class Assumptions(Settings):
    """What a company may give once for all its funds."""

    horizon: int = Field(default=40, ge=2, le=100)
    """Years projected. Everything is sold at the end of the last."""
    lapses: Lapses = Lapses()
    expenses: Expenses = Expenses()
    commissions: Commissions = Commissions()
    products: Mapping[str, ProductSettings] = Field(default_factory=dict)
    """By the name that policies have in their column `product`: what differs from the fund's."""
    unit_linked: UnitLinked | None = None
    """If left out, units are all equity and bear no fund charge, with a doubt."""
    per: Per | None = None
    investment: Investment = Investment()
    crediting: Crediting = Crediting()
    taxes: Taxes = Taxes()
    rounding: Rounding = Rounding()
    rules: UserRules = UserRules()

    @property
    def yearly_reach(self) -> int:
        """The longest maturity that a fund needs the price of in every year."""
        behind_units = self.units.bond_maturity if self.units.mix.bonds else 0
        return max(self.investment.reinvestment_maturity, self.crediting.market_maturity, behind_units)

    @property
    def units(self) -> UnitLinked:
        return self.unit_linked or _ALL_EQUITY

    @property
    def ppb_years(self) -> int:
        return _PPB_YEARS_OF_A_PER if self.per else _PPB_YEARS

    @property
    def yearly_levy_rate(self) -> float:
        """On the interest of savings. A PER's levies fall on what it pays out, and so cost the insurer nothing."""
        return 0.0 if self.per else self.taxes.social_levies

    @property
    def converted_share(self) -> float:
        """Of maturing savings, which buys an annuity."""
        return self.per.annuity_share if self.per else 0.0

    @property
    def inflation_index(self) -> Floats:
        """Of costs [year − 1]."""
        return (1 + self.expenses.inflation) ** np.arange(float(self.horizon))

    def expenses_of(self, product: str) -> Expenses:
        return self.expenses.overridden_by(self.of_product(product).expenses)

    def commissions_of(self, product: str) -> Commissions:
        return self.commissions.overridden_by(self.of_product(product).commissions)

    def of_product(self, name: str) -> ProductSettings:
        return self.products.get(name) or _AS_THE_FUND


class FundSettings(Assumptions):
    opening: OpeningBalance

    @model_validator(mode="after")
    def _no_vintage_overdue(self) -> Self:
        if len(self.opening.ppb) > self.ppb_years:
            raise ValueError(f"opening.ppb has {len(self.opening.ppb)} vintages, expected at most {self.ppb_years}")
        return self
