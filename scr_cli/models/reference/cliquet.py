"""The cliquet contract of Boumezoued et al. (2025, arXiv 2510.18995), whose own funds have a closed form."""

from typing import Literal

import numpy as np
from pydantic import Field

from scr_cli.market.correlation import RiskFactors
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics, Generator, Index
from scr_cli.market.hull_white import HullWhite
from scr_cli.models.protocol import Opening, States
from scr_cli.models.reference.contract import Accounts, Contract
from scr_cli.numerics.arrays import Floats
from scr_cli.settings import Rate, Settings, Share


class CliquetSettings(Settings):
    kind: Literal["cliquet_contract"] = "cliquet_contract"
    reserve: float = Field(default=1_000, gt=0, le=1e18)
    """Today's reserve, all of it held in the stock."""
    asset_drift: Rate = 0.08
    asset_volatility: float = Field(default=0.15, ge=0, le=1)
    rate: Rate = 0.05
    """Continuously compounded."""
    term: int = Field(default=10, ge=2, le=100)
    participation: Share = 0.85
    exit_rate: Share = 0.02


class CliquetContract(Contract):
    def __init__(self, settings: CliquetSettings) -> None:
        self.settings = settings
        dynamics = Dynamics(
            rates=HullWhite(volatility=0),
            equity=Index(volatility=settings.asset_volatility),
            property=Index(volatility=0),
        )
        self.generator = Generator(Curve.flat(settings.rate), dynamics, settings.term, maturities=2)
        self.factors = RiskFactors(("equity",), np.eye(1))

    def today(self) -> States:
        return States(0, {name: np.array([self.settings.reserve], float) for name in ("assets", "reserves")})

    def run_year(self, assets: Floats, reserves: Floats, growth: Floats) -> Accounts:
        credited = reserves * (1 + self.settings.participation * np.maximum(np.log(growth), 0))
        exits = self.settings.exit_rate * credited
        return Accounts(assets * growth - exits, credited - exits, exits, np.zeros_like(exits))

    def advance(self, states: States, factors: Floats) -> tuple[States, Floats]:
        volatility = self.settings.asset_volatility
        growth = np.exp(self.settings.asset_drift - volatility**2 / 2 + volatility * factors[:, 0])
        accounts = self.run_year(states["assets"], states["reserves"], growth)
        return States(
            states.year + 1, {"assets": accounts.assets, "reserves": accounts.reserves}
        ), accounts.to_shareholders

    def shock(self, states: States, factors: Floats) -> States:
        assets = states["assets"] * np.exp(self.settings.asset_volatility * factors[:, 0])
        return States(states.year, {"assets": assets, "reserves": states["reserves"]})

    def variables(self, states: States) -> dict[str, Floats]:
        return {"A": states["assets"], "L": states["reserves"]}

    def opening(self) -> Opening:
        """The guarantee is a rate of 0."""
        settings = self.settings
        in_force = settings.reserve * (1 - settings.exit_rate) ** np.arange(settings.term)
        paid = in_force - np.append(in_force[1:], 0)
        return Opening(0.0, float(paid @ self.generator.curve.prices[1 : settings.term + 1]))
