"""The participating contract of Bauer, Bergmann and Reuss (2010), with a Vasicek short rate."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import FactorUnit, RiskFactors
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.market.generator import DriverCorrelations, Dynamics, Generator, Index
from scr_cli.market.rates.gaussian import HullWhite
from scr_cli.models.protocol import States
from scr_cli.models.reference.contract import Accounts, Contract
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Correlation, Rate, Settings, Share


class ParticipatingSettings(Settings):
    kind: Literal["participating_contract"] = "participating_contract"
    guaranteed_rate: Rate = 0.035
    """The least that the account earns each year."""
    participation: Share = 0.90
    """The account's share of book earnings."""
    book_share: Share = 0.50
    """The part of the assets' market gain that counts as book earnings."""
    account: float = Field(default=10_000, gt=0, le=1e18)
    """The policyholder's, today."""
    assets: float = Field(default=11_000, gt=0, le=1e18)
    """Their market value today."""
    term: int = Field(default=10, ge=2, le=100)
    asset_drift: Rate = 0.0425
    asset_volatility: float = Field(default=0.0428, ge=0, le=1)
    short_rate: Rate = 0.0419
    """Today's."""
    mean_reversion: float = Field(default=0.1449, ge=0.001, le=3)
    """The yearly speed at which the short rate returns to its level."""
    long_rate: Rate = 0.0364
    """The short rate's real-world level."""
    rate_volatility: float = Field(default=0.006, ge=0, le=0.05)
    """Of the short rate."""
    correlation: Correlation = -0.0597
    """Between the short rate and the assets."""
    market_price_of_risk: float = Field(default=-0.5061, ge=-5, le=5)
    """The risk-neutral level is long_rate − this × rate_volatility / mean_reversion."""


class ParticipatingContract(Contract):
    """States also hold `short_rate`. Vasicek's model is Hull-White's, fitted to Vasicek's own curve."""

    def __init__(self, settings: ParticipatingSettings) -> None:
        super().__init__(assets=settings.assets, reserves=settings.account, short_rate=settings.short_rate)
        self.settings = settings
        self._rates = HullWhite(mean_reversion=settings.mean_reversion, volatility=settings.rate_volatility)
        premium = settings.market_price_of_risk * settings.rate_volatility / settings.mean_reversion
        self._neutral_level = settings.long_rate - premium
        prices = self._rates.vasicek_prices(np.array([settings.short_rate]), self._neutral_level, LONGEST_MATURITY)
        dynamics = Dynamics(
            rates=self._rates,
            equity=Index(volatility=settings.asset_volatility),
            property=Index(volatility=0),
            correlations=DriverCorrelations(rates_equity=settings.correlation),
        )
        self.generator = Generator(Curve(prices[0]), dynamics, settings.term, maturities=2)
        covariance = self.generator.shock_covariance
        self._rate_deviation = settings.rate_volatility * np.sqrt(covariance[0, 0])
        correlation = covariance[0, 1] / np.sqrt(covariance[0, 0])
        rate_drift = (settings.short_rate - settings.long_rate) * np.expm1(-settings.mean_reversion)
        volatility = settings.asset_volatility
        asset = FactorUnit("Assets", True, volatility, settings.asset_drift - volatility**2 / 2)
        units = {"rate_level": FactorUnit("Short rate", False, self._rate_deviation, rate_drift), "equity": asset}
        self.factors = RiskFactors(tuple(units), np.array([[1, correlation], [correlation, 1]]), units)

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        settings = self.settings
        grown = assets * growth
        earnings = settings.book_share * (grown - assets)
        interest = np.maximum(settings.guaranteed_rate * reserves, settings.participation * earnings)
        dividend = np.maximum(earnings - interest, 0)
        injection = np.maximum(reserves + interest - grown, 0)
        return Accounts(grown - dividend + injection, reserves + interest, np.zeros_like(grown), dividend - injection)

    def prices(self, states: States) -> Floats:
        return self._rates.vasicek_prices(states["short_rate"], self._neutral_level, self.settings.term - states.year)

    def moved_rates(self, states: States, factors: Floats, years: int) -> dict[str, Floats]:
        level, mean = self.settings.long_rate, states["short_rate"]
        if years:
            mean = level + (mean - level) * np.exp(-self.settings.mean_reversion)
        return {"short_rate": mean + self._rate_deviation * factors[:, 0]}

    def variables(self, states: States) -> dict[str, Floats]:
        assets, account = states["assets"], states["reserves"]
        return {"A": assets, "r": states["short_rate"], "L": account, "x": assets / account - 1}

    def guaranteed_value(self) -> float:
        settings = self.settings
        guaranteed = settings.account * (1 + settings.guaranteed_rate) ** settings.term
        return float(guaranteed * self.generator.curve.prices[settings.term])
