"""From independent normal draws to a risk-neutral table: rates, with lognormal equity and property."""

from dataclasses import dataclass
from functools import cached_property
from typing import Self

import numpy as np
from pydantic import Field, model_validator

from scr_cli.market.correlation import require_correlation
from scr_cli.market.curve import Curve
from scr_cli.market.hull_white import HullWhite
from scr_cli.market.table import ScenarioTable, forward_table
from scr_cli.numerics.arrays import Floats, mix
from scr_cli.settings import Correlation, Settings


class Index(Settings):
    volatility: float = Field(ge=0, le=1)
    """Of the total return in excess of the short rate."""


class DriverCorrelations(Settings):
    """Between the Brownian motions of the short rate, equity and property."""

    rates_equity: Correlation = 0.0
    rates_property: Correlation = 0.0
    equity_property: Correlation = 0.0

    def matrix(self) -> Floats:
        upper = np.array([[0, self.rates_equity, self.rates_property], [0, 0, self.equity_property], [0, 0, 0]])
        return np.asarray(np.eye(3) + upper + upper.T)

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        require_correlation(self.matrix())
        return self


class Dynamics(Settings):
    """The risk-neutral law of the market."""

    rates: HullWhite = HullWhite()
    equity: Index = Index(volatility=0.17)
    property: Index = Index(volatility=0.08)
    correlations: DriverCorrelations = DriverCorrelations()

    def scaled(self, rates: float, equity: float) -> "Dynamics":
        """With these multiples of the volatilities."""
        changes = {
            "rates": self.rates.model_copy(update={"volatility": rates * self.rates.volatility}),
            "equity": self.equity.model_copy(update={"volatility": equity * self.equity.volatility}),
        }
        return self.model_copy(update=changes)


@dataclass(frozen=True)
class Generator:
    curve: Curve
    dynamics: Dynamics
    horizon: int
    maturities: int
    """The longest bond priced in each year of a table."""

    @cached_property
    def shock_covariance(self) -> Floats:
        """Of one year's shocks to the rate factor, equity, property and the rate's integral, at unit volatility."""
        rates, with_driver = self.dynamics.rates.shock_moments()
        drivers = self.dynamics.correlations.matrix()
        cross = np.outer(with_driver, drivers[0, 1:])
        # The integral adds the least, so it takes the last of each year's Sobol dimensions.
        order = [0, 2, 3, 1]
        return np.block([[rates, cross], [cross.T, drivers[1:, 1:]]])[np.ix_(order, order)]

    @property
    def drivers(self) -> int:
        """Normal draws that a path needs each year."""
        return len(self.shock_covariance)

    def table(
        self, draws: Floats, rate_scale: Floats | float = 1.0, equity_scale: Floats | float = 1.0
    ) -> ScenarioTable:
        """The table for draws [year, driver, path] that cover the last years up to the horizon.

        With fewer years than the horizon, it restarts at that later date from a zero state. The scales multiply
        the volatilities, path by path.
        """
        curve = self.curve.forward(self.horizon - len(draws))
        shocks = mix(np.linalg.cholesky(self.shock_covariance).astype(float), draws.transpose(1, 0, 2))
        deflator, zero_coupon = self.dynamics.rates.simulate(curve, shocks[[0, 3]], self.maturities, rate_scale)
        equity = _martingale(shocks[1], self.dynamics.equity.volatility * equity_scale) / deflator
        real_estate = _martingale(shocks[2], self.dynamics.property.volatility) / deflator
        return ScenarioTable(curve, deflator, zero_coupon, equity, real_estate)

    def forward_table(self, year: int = 0) -> ScenarioTable:
        return forward_table(self.curve.forward(year), self.horizon - year, self.maturities)


def _martingale(shocks: Floats, volatility: Floats | float) -> Floats:
    """exp(σ W − σ² t / 2) as [year, path], from the yearly increments of W."""
    logs = np.zeros((len(shocks) + 1, shocks.shape[1]))
    np.cumsum(volatility * shocks - volatility**2 / 2, axis=0, out=logs[1:])
    return np.exp(logs)
