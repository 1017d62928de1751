"""Reference contracts on one lognormal stock, with a constant interest rate."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit, RiskFactors
from scr_cli.market.curve import Curve
from scr_cli.market.factors.law import Degrees
from scr_cli.market.generator import Dynamics, Generator, Index
from scr_cli.market.rates.gaussian import HullWhite
from scr_cli.market.tails import student
from scr_cli.models.protocol import Opening
from scr_cli.models.reference.contract import Accounts, Contract
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate, Settings, Share


class CliquetSettings(Settings):
    kind: Literal["cliquet_contract"] = "cliquet_contract"
    reserve: float = Field(default=1_000, gt=0, le=1e18)
    """Today's reserve, all of it held in the stock."""
    asset_drift: Rate = 0.08
    asset_volatility: float = Field(default=0.15, ge=0, le=1)
    asset_degrees: Degrees | None = None
    """Of freedom, for a Student law of the stock's log return in the real-world year."""
    rate: Rate = 0.05
    """Continuously compounded."""
    term: int = Field(default=10, ge=2, le=100)
    participation: Share = 0.85
    """The reserve's share of a year's log return, where that is positive."""
    exit_rate: Share = 0.02
    """The share of the reserve that is paid out each year."""


class OptionSettings(Settings):
    kind: Literal["european_option"] = "european_option"
    spot: float = Field(default=1, gt=0, le=1e18)
    """The stock's price today."""
    strike: float = Field(default=1, gt=0, le=1e18)
    """What is owed at the term, if the stock is worth as much."""
    term: int = Field(default=2, ge=2, le=100)
    rate: Rate = 0.035
    """Continuously compounded."""
    asset_drift: Rate = 0.035
    asset_volatility: float = Field(default=0.30, ge=0, le=1)


class MinimumRateSettings(Settings):
    kind: Literal["minimum_rate_contract"] = "minimum_rate_contract"
    policies: float = Field(default=1_000, gt=0, le=1e9)
    """Their number."""
    premium: float = Field(default=100, gt=0, le=1e9)
    """Of one policy, paid today."""
    age: int = Field(default=45, ge=0, le=120)
    """Of the policyholders, today."""
    entry_charge: float = Field(default=0.035, ge=0, lt=1)
    """The share of the premium that the insurer keeps."""
    term: int = Field(default=8, ge=1, le=100)
    lapse_rate: Share = 0.01
    """The share of savings that is surrendered each year."""
    guaranteed_rate: Rate = 0.035
    """The least that savings earn each year, before levies."""
    participation: Share = 0.85
    """Policyholders' share of the assets' return."""
    stock_share: Share = 0.20
    """Of the assets. The rest earns `rate`."""
    rate: Rate = 0.05
    """Continuously compounded."""
    asset_drift: Rate = 0.085
    asset_volatility: float = Field(default=0.25, ge=0, le=1)
    levies: Share = 0.118
    """The share of credited interest that is withheld."""


class OneStockContract(Contract):
    def __init__(
        self,
        market: CliquetSettings | OptionSettings | MinimumRateSettings,
        assets: float,
        reserves: float,
        degrees: float | None = None,
    ) -> None:
        super().__init__(assets=assets, reserves=reserves)
        volatility = market.asset_volatility
        dynamics = Dynamics(
            rates=HullWhite(volatility=0), equity=Index(volatility=volatility), property=Index(volatility=0)
        )
        self.generator = Generator(Curve.flat(market.rate), dynamics, market.term, maturities=2)
        stock = FactorUnit("Stock", True, volatility, market.asset_drift - volatility**2 / 2)
        margins = {"equity": student(degrees)} if degrees else {}
        self.factors = RiskFactors(("equity",), np.eye(1), {"equity": stock}, margins)


class CliquetContract(OneStockContract):
    """That of Boumezoued et al. (2025, arXiv 2510.18995), whose own funds have a closed form."""

    def __init__(self, settings: CliquetSettings) -> None:
        super().__init__(settings, assets=settings.reserve, reserves=settings.reserve, degrees=settings.asset_degrees)
        self.settings = settings

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        credited = reserves * (1 + self.settings.participation * np.maximum(np.log(growth), 0))
        exits = self.settings.exit_rate * credited
        return Accounts(assets * growth - exits, credited - exits, exits, np.zeros_like(exits))

    def guaranteed_value(self) -> float:
        """The guarantee is a rate of 0."""
        settings = self.settings
        in_force = settings.reserve * (1 - settings.exit_rate) ** np.arange(settings.term)
        paid = in_force - np.append(in_force[1:], 0)
        return float(paid @ self.generator.curve.prices[1 : settings.term + 1])


class EuropeanOption(OneStockContract):
    """The call of Nteukam, Planchet and Ren (2014), whose value in every scenario is Black and Scholes's.

    Shareholders hold the stock and owe the lesser of it and the strike, so their own funds are a call. Its intrinsic
    value counts as net assets, and nothing is guaranteed.
    """

    def __init__(self, settings: OptionSettings) -> None:
        super().__init__(settings, assets=settings.spot, reserves=min(settings.spot, settings.strike))
        self._strike = settings.strike

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        stock = assets * growth
        return Accounts(stock, np.minimum(stock, self._strike), np.zeros_like(stock), np.zeros_like(stock))


class MinimumRateContract(OneStockContract):
    """The guarantee of Nteukam and Planchet (2010).

    The best estimate is the price of the guarantee alone, and `reserves` are the savings that it bears on.
    Assets are the premiums, held in cash for shareholders, who pay the guarantee's cost each year.
    """

    def __init__(self, settings: MinimumRateSettings, death_rates: Floats) -> None:
        premiums = settings.policies * settings.premium
        super().__init__(settings, assets=premiums, reserves=premiums * (1 - settings.entry_charge))
        self.settings, self._death_rates = settings, death_rates

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        terms = self.settings
        staying = reserves * (1 - self._death_rates[year - 1]) * (1 - terms.lapse_rate)
        earned = terms.participation * ((1 - terms.stock_share) * terms.rate + terms.stock_share * np.log(growth))
        cost = staying * np.maximum(terms.guaranteed_rate - earned, 0)
        savings = staying * (1 + np.maximum(terms.guaranteed_rate, earned) * (1 - terms.levies))
        return Accounts(assets * np.exp(terms.rate) * np.ones_like(cost), savings, cost, -cost)

    def owed_at_term(self, accounts: Accounts) -> Floats:
        return np.zeros_like(accounts.reserves)

    def opening(self) -> Opening:
        """All of the cost is a guarantee's, but none of it is known without simulation."""
        return Opening(float(self.today()["assets"][0]))
