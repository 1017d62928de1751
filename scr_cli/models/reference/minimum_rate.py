"""The minimum-rate guarantee of Nteukam and Planchet (2010)."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.models.protocol import Opening
from scr_cli.models.reference.contract import Accounts
from scr_cli.models.reference.one_stock import OneStockContract
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate, Settings, Share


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


class MinimumRateContract(OneStockContract):
    """The best estimate is the price of the guarantee alone, and `reserves` are the savings that it bears on.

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
