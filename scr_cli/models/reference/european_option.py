"""The call of Nteukam, Planchet and Ren (2014), whose value in every scenario is Black and Scholes's."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.models.protocol import Opening
from scr_cli.models.reference.contract import Accounts
from scr_cli.models.reference.one_stock import OneStockContract
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate, Settings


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


class EuropeanOption(OneStockContract):
    """Shareholders hold the stock and owe the lesser of it and the strike, so their own funds are a call."""

    def __init__(self, settings: OptionSettings) -> None:
        super().__init__(settings, assets=settings.spot, reserves=min(settings.spot, settings.strike))
        self._strike = settings.strike

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        stock = assets * growth
        return Accounts(stock, np.minimum(stock, self._strike), np.zeros_like(stock), np.zeros_like(stock))

    def opening(self) -> Opening:
        """The intrinsic value counts as net assets, and nothing is guaranteed."""
        return Opening(float(self.today()["assets"][0] - self.today()["reserves"][0]))
