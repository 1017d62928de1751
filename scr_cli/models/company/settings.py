"""A fund's assumptions and management rules. docs/model.md gives the formula behind each."""

from typing import Self

from pydantic import Field, model_validator

from scr_cli.models.company.products.savings.settings import Lapses, Rounding
from scr_cli.models.company.rules.settings import UserRules
from scr_cli.settings import Amount, Rate, Settings, Share

PPB_YEARS = 8
"""Code des assurances, article A132-16."""


class OpeningBalance(Settings):
    """Book liabilities other than the policies' reserves."""

    ppb: tuple[Amount, ...] = Field(default=(), max_length=PPB_YEARS)
    """The profit-sharing provision by vintage, newest first. An eighth is due in the coming year."""
    capitalisation_reserve: Amount = 0.0
    liquidity_provision: Amount = 0.0
    shareholders_equity: Amount

    @property
    def provisions(self) -> float:
        """All that lies between the reserves and shareholders' equity."""
        return sum(self.ppb) + self.capitalisation_reserve + self.liquidity_provision


class Expenses(Settings):
    per_policy: Amount = 0.0
    """For the first year, on the policies in force at its start."""
    on_reserves: float = Field(default=0.003, ge=0, le=0.1)
    inflation: Rate = 0.02
    """Of the cost per policy."""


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
    investment: Investment = Investment()
    crediting: Crediting = Crediting()
    taxes: Taxes = Taxes()
    rounding: Rounding = Rounding()
    rules: UserRules = UserRules()

    @property
    def yearly_reach(self) -> int:
        """The longest maturity that a fund needs the price of in every year."""
        return max(self.investment.reinvestment_maturity, self.crediting.market_maturity)


class FundSettings(Assumptions):
    opening: OpeningBalance
