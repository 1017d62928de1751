"""What a user tells the standard formula."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scr_cli.models.assets import Treatment
from scr_cli.settings import Amount, Settings

RegimeName = Literal["2016", "2027"]
LineOfBusiness = Literal["protection", "health", "medical_expenses", "reinsurance"]
SignedAmount = Annotated[float, Field(ge=-1e18, le=1e18)]


class OutsideCharges(Settings):
    """What the business loses in each scenario. It is added to the model's loss, so a relief is negative.

    Give a relief net of what profit sharing already absorbs.
    """

    rate_up: SignedAmount = 0.0
    rate_down: SignedAmount = 0.0
    equity_type_1: SignedAmount = 0.0
    equity_type_2: SignedAmount = 0.0
    property: SignedAmount = 0.0
    spread: SignedAmount = 0.0
    concentration: Amount = 0.0
    currency_up: SignedAmount = 0.0
    currency_down: SignedAmount = 0.0
    default_type_1: Amount = 0.0
    default_type_2: Amount = 0.0
    mortality: SignedAmount = 0.0
    longevity: SignedAmount = 0.0
    disability: Amount = 0.0
    expenses: SignedAmount = 0.0
    revision: Amount = 0.0
    lapse_up: SignedAmount = 0.0
    lapse_down: SignedAmount = 0.0
    lapse_mass: SignedAmount = 0.0
    catastrophe: SignedAmount = 0.0
    health: Amount = 0.0
    """The whole health module."""


class OutsideBusiness(Settings):
    """Figures from another model, at Solvency II values. None of it is in the files of `model`."""

    kind: LineOfBusiness
    """`health` is similar to life, and `medical_expenses` to non-life. `reinsurance` is cover that the modelled funds
    have bought. Enter accepted reinsurance under the kind of what it covers.
    """
    assets: Amount = 0.0
    """At market value, without recoverables."""
    recoverables: SignedAmount = 0.0
    """From reinsurers, after their expected default."""
    best_estimate: SignedAmount = 0.0
    """Gross of reinsurance."""
    risk_margin: Amount = 0.0
    """Its own, which is added to the model's."""
    other_liabilities: Amount = 0.0
    """Such as reinsurers' deposits."""
    book_equity: SignedAmount | None = None
    """Its net assets in the accounts. If left out, they are those above, and so bear no deferred tax."""
    earned_premiums: Amount = 0.0
    """Of the last 12 months, gross of reinsurance."""
    previous_earned_premiums: Amount = 0.0
    """Of the 12 months before."""
    capital_at_risk: Amount = 0.0
    """Net of reinsurance, for the MCR."""
    charges: OutsideCharges = OutsideCharges()

    @property
    def net_assets(self) -> float:
        return self.assets + self.recoverables - self.best_estimate - self.risk_margin - self.other_liabilities

    @property
    def relies_on_a_reinsurer(self) -> bool:
        gives_relief = self.kind == "reinsurance" and any(loss < 0 for _, loss in self.charges)
        return self.recoverables > 0 or gives_relief

    @property
    def book_net_assets(self) -> float:
        return self.net_assets if self.book_equity is None else self.book_equity

    @model_validator(mode="after")
    def _both_years_of_premiums(self) -> Self:
        if self.earned_premiums and "previous_earned_premiums" not in self.model_fields_set:
            raise ValueError("found earned_premiums alone, expected previous_earned_premiums too, as growth is charged")
        return self

    @model_validator(mode="after")
    def _reinsurance_has_no_policies(self) -> Self:
        own = ("best_estimate", "earned_premiums", "previous_earned_premiums", "capital_at_risk")
        if self.kind == "reinsurance" and (given := [name for name in own if getattr(self, name)]):
            raise ValueError(
                f"found {given[0]} for cover that is bought, expected its recoverables. "
                "Accepted reinsurance has the kind of what it covers"
            )
        return self


class FormulaSettings(Settings):
    symmetric_adjustment: float | None = Field(default=None, ge=-0.5, le=0.5)
    """As EIOPA publishes it each month. Each regime clips it to its own bounds. 0, with a warning, if left out."""
    unbounded_symmetric_adjustment: float | None = Field(default=None, ge=-0.5, le=0.5)
    """The same before its bounds, for when it stands at one. Moves of equity and both regimes then start from this."""
    symmetric_adjustment_follows_equity: bool = True
    """After a move of equity, and over the business plan (article 172). If false, it stays as it is today."""
    sovereigns: dict[str, Treatment] = Field(default_factory=dict)
    """By issuer of government bonds, in place of what its name or its country says."""
    deferred_tax: Literal["temporary_differences", "projected"] = "temporary_differences"
    """The liability that own funds bear and that absorbs losses: the tax on today's excess of economic over book net
    assets, as in article 15; or all projected tax, as in the simulations, which cannot be filed.
    """
    justified_tax_relief: Amount = 0.0
    """The most relief beyond that liability that you can justify by future taxable profit (article 207)."""
    earned_premiums: Amount = 0.0
    """Of the last 12 months, for operational risk, without those of units. To leave it out is a doubt."""
    previous_earned_premiums: Amount = 0.0
    """Of the 12 months before."""
    unit_linked_expenses: Amount | None = None
    """Of the last 12 months. If left out, the costs and commissions that units bear in the first projected year."""
    risk_margin: Literal["by_risk", "best_estimate"] | None = None
    """What the future SCR runs off with: a driver for each risk, or the best estimate alone. If left out, `by_risk`
    for a company that has annuities or units.
    """
    risk_margin_curve: Literal["basic", "valuation"] = "basic"
    """The curve on which the charges behind the risk margin are valued. Only `basic`, which has no volatility
    adjustment, follows EIOPA's guidelines.
    """
    surplus_funds: Literal["none", "flat", "economic"] = "none"
    """How much of the PPB counts as tier 1 own funds."""
    surplus_funds_follow_shocks: bool = True
    """In each scenario they are discounted on its curve, and capped at its discretionary benefits."""
    foreseeable_dividends: Amount = 0.0
    """They come off tier 1."""
    share_capital: Amount = 0.0
    """The part of book equity that is paid-in capital, for template S.23.01. It changes no ratio."""
    future_transfers: dict[str, Amount] = Field(default_factory=dict)
    """By ring-fenced fund: the part of its own funds that will go to shareholders, and so is not restricted. For a
    fund that is left out, the value of its future margins.
    """
    lapse_test: Literal["by_guarantee", "by_contract"] = "by_guarantee"
    """Whether the euros and the units of one contract are tested apart for each lapse shock, or together."""
    small_model: bool = True
    """Beyond 100 classes of policies, run most paths on fewer, and correct each scenario for the gap."""
    outside: dict[str, OutsideBusiness] = Field(default_factory=dict)
    """Business that the model does not project, by a name of your choice."""

    @property
    def shocks_surplus_funds(self) -> bool:
        return self.surplus_funds != "none" and self.surplus_funds_follow_shocks

    @property
    def equity_adjustment(self) -> float:
        """The symmetric adjustment, before any regime's bounds."""
        unbounded = self.unbounded_symmetric_adjustment
        return (self.symmetric_adjustment or 0.0) if unbounded is None else unbounded

    def with_equity_adjustment(self, unbounded: float) -> Self:
        return self.model_copy(update={"unbounded_symmetric_adjustment": unbounded})
