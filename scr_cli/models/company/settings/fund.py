"""A fund's assumptions and management rules. docs/model.md gives the formula behind each."""

from collections.abc import Mapping
from typing import Literal, Self, get_args

from pydantic import Field, model_validator

from scr_cli.models.books import SubordinatedDebt
from scr_cli.models.company.settings.products import Commissions, Expenses, ProductSettings
from scr_cli.models.company.settings.rules import UserRules
from scr_cli.models.company.settings.savings import Lapses, Per, Rounding, UnitLinked
from scr_cli.settings import Amount, Rate, Settings, Share

# Code des assurances, article A132-16.
_PPB_YEARS = 8
_PPB_YEARS_OF_A_PER = 15
_ALL_EQUITY = UnitLinked()
_AS_THE_FUND = ProductSettings()

PurchaseKind = Literal["government_bond", "corporate_bond"]
# In the order of their credit quality steps.
Rating = Literal["AAA", "AA", "A", "BBB", "BB", "B", "CCC", "NR"]


class OpeningBalance(Settings):
    """Book liabilities other than the policies' reserves."""

    ppb: tuple[Amount, ...] = Field(default=(), max_length=_PPB_YEARS_OF_A_PER)
    """The profit-sharing provision by vintage, newest first. Vintage 8, or 15 in a PER, is due in the coming year."""
    capitalisation_reserve: Amount = 0.0
    """It takes the gains and losses on bonds sold, and counts as own funds."""
    liquidity_provision: Amount = 0.0
    """The PRE, which covers a net unrealised loss on equity and property."""
    subordinated_debt: tuple[SubordinatedDebt, ...] = Field(default=(), max_length=100)
    """In the books at its nominal. The projection keeps it with shareholders' equity, since both are own funds."""
    shareholders_equity: Amount
    """In the accounts, without the capitalisation reserve and subordinated debt."""

    @property
    def debt(self) -> float:
        return sum(each.nominal for each in self.subordinated_debt)

    @property
    def amounts(self) -> dict[str, float]:
        """The total of each key."""
        return dict(self) | {"ppb": sum(self.ppb), "subordinated_debt": self.debt}

    @property
    def provisions(self) -> float:
        """All that lies between the reserves and the debt and equity."""
        return sum(self.ppb) + self.capitalisation_reserve + self.liquidity_provision


class TargetWeights(Settings):
    """Shares of the market value of assets. What investment funds hold counts too. Bonds take the rest."""

    equity: Share
    property: Share
    cash: Share

    @model_validator(mode="after")
    def _at_most_everything(self) -> Self:
        if self.equity + self.property + self.cash > 1 + 1e-12:
            raise ValueError("the weights should add up to at most 1; bonds take the rest")
        return self


class Purchase(Settings):
    """One part of the bonds that the fund buys each year, at par."""

    share: float = Field(gt=0, le=1)
    """Of each year's purchases of bonds."""
    maturity: int = Field(ge=1, le=50)
    """In years, when they are bought."""
    kind: PurchaseKind = "government_bond"
    """A corporate bond needs `market.credit`, which gives its spread and its defaults."""
    rating: Rating | None = None
    """Of a corporate bond."""

    @property
    def step(self) -> int:
        return get_args(Rating).index(self.rating or "NR")

    @model_validator(mode="after")
    def _rated_if_corporate(self) -> Self:
        if (self.kind == "corporate_bond") != (self.rating is not None):
            raise ValueError("expected a rating with kind: corporate_bond, and none with a government bond")
        return self


class Investment(Settings):
    target_weights: TargetWeights | None = None
    """Today's weights, if left out."""
    corridor: float = Field(default=0.0, ge=0, le=0.5)
    """Equity, property and funds are traded only to bring their weights back within this distance of the target."""
    reinvestment_maturity: int = Field(default=10, ge=1, le=50)
    """Of the risk-free bonds that the fund buys, unless `reinvestment` is given."""
    reinvestment: tuple[Purchase, ...] = Field(default=(), max_length=20)
    """A mix of maturities, and of government and corporate bonds. The shares add up to 1."""
    dividend_yield: float = Field(default=0.025, ge=0, le=0.25)
    """Of the lines that give none, and of the index under a put."""
    rental_yield: float = Field(default=0.035, ge=0, le=0.25)
    """Of the property lines that give none."""

    def purchases(self, *kinds: PurchaseKind) -> list[Purchase]:
        """Those parts of the mix, or all. Their shares of the whole add up to 1 exactly, so no money is lost."""
        mix = self.reinvestment or (Purchase(share=1, maturity=self.reinvestment_maturity),)
        total = sum(each.share for each in mix)
        chosen = [each for each in mix if each.kind in kinds or not kinds]
        return [each.model_copy(update={"share": each.share / total}) for each in chosen]

    @model_validator(mode="after")
    def _shares_add_up(self) -> Self:
        total = sum(each.share for each in self.reinvestment)
        if self.reinvestment and abs(total - 1) > 1e-3:
            raise ValueError(f"the shares of reinvestment should add up to 1, not to {total:g}")
        return self


class Accounting(Settings):
    lasting_impairment: bool = False
    """Write equity, property and funds down to market value while they are under the threshold (PDD)."""
    impairment_threshold: float = Field(default=0.8, ge=0.5, le=1)
    """As a share of cost. 0.7 is allowed in volatile markets."""
    liquidity_charge: Literal["financial", "technical"] = "financial"
    """The account of the legal minimum of profit sharing that bears the change in the liquidity provision (PRE)."""


class Crediting(Settings):
    market_maturity: int = Field(default=10, ge=1, le=50)
    """The market rate is the par rate of this maturity."""
    market_weight: Share = 0.5
    """The weight in the target of the market rate plus its spread. Last year's credited rate has the rest."""
    market_spread: Rate = 0.0
    """Added to the market rate in the target."""
    minimum_margin: Rate = 0.001
    """The share of reserves below which the insurer gives up no more margin to reach the target."""
    leavers_share: Share = 0.0
    """Those who leave get this share of last year's credited rate for their last year, and at least their guarantee."""
    legal_financial_share: float = Field(default=0.85, gt=0, le=1)
    """Policyholders' least share of the financial account (Code des assurances, article A132-11)."""
    legal_technical_share: Share = 0.90
    """Their least share of a gain on the technical account, by the same article."""
    legal_minimum: Literal["pooled", "by_fund"] = "pooled"
    """Whether one account of profit sharing serves all of a company's funds, but a PER's and those that are
    ring-fenced, or whether the fund has its own.
    """


class Taxes(Settings):
    corporate: float = Field(default=0.2583, ge=0, le=0.9)
    """The rate of tax on profit."""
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
    ring_fenced: bool | None = None
    """Whether its own funds cover its own losses alone. If left out, a PER beside other funds is ring-fenced."""
    investment: Investment = Investment()
    """How the fund's assets are traded, and what they yield."""
    crediting: Crediting = Crediting()
    """The rate that management aims to credit, and the law's minimum of profit sharing."""
    accounting: Accounting = Accounting()
    """Choices of the French accounts."""
    taxes: Taxes = Taxes()
    """On the insurer's profit, and on policyholders' interest."""
    rounding: Rounding = Rounding()
    rules: UserRules = UserRules()

    @property
    def yearly_reach(self) -> int:
        """The longest maturity that these settings need the price of in every year."""
        behind_units = self.units.bond_maturity if self.units.mix.bonds else 0
        longest_purchase = max(each.maturity for each in self.investment.purchases())
        return max(longest_purchase, self.crediting.market_maturity, behind_units)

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
    def pools_legal_minimum(self) -> bool:
        return self.crediting.legal_minimum == "pooled" and not (self.per or self.ring_fenced)

    @property
    def converted_share(self) -> float:
        """Of maturing savings, which buys an annuity."""
        return self.per.annuity_share if self.per else 0.0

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


def ring_fenced(funds: Mapping[str, Assumptions]) -> list[str]:
    """The names of those that are. A company that holds nothing but PERs has no other part to fence them from."""
    by_default = any(not (fund.per or fund.ring_fenced) for fund in funds.values())
    chosen = {
        name: bool(fund.per and by_default) if fund.ring_fenced is None else fund.ring_fenced
        for name, fund in funds.items()
    }
    return [name for name, is_fenced in chosen.items() if is_fenced]
