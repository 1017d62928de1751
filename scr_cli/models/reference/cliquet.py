"""The cliquet contract of Boumezoued et al. (2025, arXiv 2510.18995), whose own funds have a closed form."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.market.factors.law import Degrees
from scr_cli.models.protocol import Opening
from scr_cli.models.reference.contract import Accounts
from scr_cli.models.reference.one_stock import OneStockContract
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


class CliquetContract(OneStockContract):
    def __init__(self, settings: CliquetSettings) -> None:
        super().__init__(settings, assets=settings.reserve, reserves=settings.reserve, degrees=settings.asset_degrees)
        self.settings = settings

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats, year: int) -> Accounts:
        credited = reserves * (1 + self.settings.participation * np.maximum(np.log(growth), 0))
        exits = self.settings.exit_rate * credited
        return Accounts(assets * growth - exits, credited - exits, exits, np.zeros_like(exits))

    def opening(self) -> Opening:
        return Opening(0.0)

    def guaranteed_value(self) -> float:
        """The guarantee is a rate of 0."""
        settings = self.settings
        in_force = settings.reserve * (1 - settings.exit_rate) ** np.arange(settings.term)
        paid = in_force - np.append(in_force[1:], 0)
        return float(paid @ self.generator.curve.prices[1 : settings.term + 1])
