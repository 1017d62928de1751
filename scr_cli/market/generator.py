"""From independent normal draws to a risk-neutral table: rates, lognormal indices, and the optional drivers."""

from dataclasses import dataclass
from functools import cached_property
from itertools import combinations
from typing import Annotated, Any, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from scr_cli.market.correlation import require_correlation
from scr_cli.market.curve import Curve
from scr_cli.market.drivers.credit import Credit
from scr_cli.market.drivers.driver import Driver, DriverPaths
from scr_cli.market.drivers.inflation import Inflation
from scr_cli.market.rates.gaussian import G2, HullWhite
from scr_cli.market.rates.libor import LiborMarket
from scr_cli.market.table import ScenarioTable, forward_table
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Correlation, Settings, Share

RATE_MODELS = {"hull_white": HullWhite, "g2": G2, "lmm": LiborMarket}
AnyRates = HullWhite | G2 | LiborMarket


class Index(Settings):
    volatility: float = Field(ge=0, le=1)
    """Of the total return in excess of the short rate."""
    first_years: tuple[Share, ...] = ()
    """Other volatilities for the first years, one each."""

    def by_year(self, years: int) -> Floats:
        return np.array([*self.first_years, *[self.volatility] * years][:years], float)


class DriverCorrelations(Settings):
    """Between the Brownian motions of the short rate, equity and property."""

    rates_equity: Correlation = 0.0
    rates_property: Correlation = 0.0
    equity_property: Correlation = 0.0

    def matrix(self) -> Floats:
        """Of the rates and then each index. A field is named after its two drivers."""
        drivers = list(dict.fromkeys(name for pair, _ in self for name in pair.split("_")))
        matrix = np.eye(len(drivers))
        for pair, correlation in self:
            first, second = map(drivers.index, pair.split("_"))
            matrix[first, second] = matrix[second, first] = correlation
        return matrix

    @model_validator(mode="after")
    def _must_be_possible(self) -> Self:
        require_correlation(self.matrix())
        return self


def _hull_white_by_default(value: Any) -> Any:
    return {"model": "hull_white"} | value if isinstance(value, dict) else value


class Dynamics(Settings):
    """The risk-neutral law of the market."""

    rates: Annotated[AnyRates, Field(discriminator="model"), BeforeValidator(_hull_white_by_default)] = HullWhite()
    """The risk-neutral model of interest rates. `calibrate` fits its parameters."""
    equity: Index = Index(volatility=0.17)
    """The risk-neutral index of equity, which is lognormal."""
    property: Index = Index(volatility=0.08)
    """The risk-neutral index of property, which is lognormal."""
    correlations: DriverCorrelations = DriverCorrelations()
    inflation: Inflation | None = None
    credit: Credit | None = None

    def indices(self) -> dict[str, Index]:
        """Each index's law by its name, in the order of the drivers."""
        return {name: law for name, law in self if isinstance(law, Index)}

    def random_drivers(self) -> dict[str, Driver]:
        """Those of inflation and credit that have a volatility."""
        return {name: law for name, law in self if isinstance(law, Driver) and law.volatility > 0}

    def with_known(self, driver: str) -> "Dynamics":
        """With that driver on its expected path."""
        known = self.random_drivers()[driver].model_copy(update={"volatility": 0.0})
        return self.model_copy(update={driver: known})

    def alone(self) -> "Dynamics":
        """Without whatever else a config's market section holds."""
        return Dynamics.model_construct(**{name: getattr(self, name) for name in Dynamics.model_fields})

    def scaled(self, rates: float, equity: float) -> "Dynamics":
        """With these multiples of the volatilities."""
        first_years = tuple(equity * each for each in self.equity.first_years)
        index = Index.model_construct(volatility=equity * self.equity.volatility, first_years=first_years)
        return self.model_copy(update={"rates": self.rates.scaled(rates), "equity": index})

    def equity_variance(self, curve: Curve, expiry: int, start: int = 0) -> float:
        """Of the log of the total-return index, which varies with rates as well as by itself. The curve and the expiry
        are from the year `start`.
        """
        from_rates, covariances = self.rates.deflator_moments(curve, expiry)
        own = self.equity.by_year(start + expiry)[start:]
        return float(own @ own + 2 * self.correlations.rates_equity * own @ covariances + from_rates)


@dataclass(frozen=True)
class Generator:
    curve: Curve
    dynamics: Dynamics
    horizon: int
    maturities: int
    """The longest bond priced in each year of a table."""
    yearly_reach: int | None = None
    """The longest that the model needs in every year. Today's longer bonds shorten as years pass."""

    @cached_property
    def shock_covariance(self) -> Floats:
        """Of one year's shocks at unit volatility: the rates' first, each index's, then the rates' others.

        Those that matter most take the first Sobol dimensions, and mean the same in every rate model.
        """
        rates, with_driver = self.dynamics.rates.shock_moments()
        drivers, count = self.dynamics.correlations.matrix(), len(rates)
        cross = np.outer(with_driver, drivers[0, 1:])
        of_indices = range(count, count + len(drivers) - 1)
        order = [0, *of_indices, *range(1, count)]
        return np.block([[rates, cross], [cross.T, drivers[1:, 1:]]])[np.ix_(order, order)]

    @property
    def drivers(self) -> int:
        """Normal draws that a path needs each year."""
        return len(self.shock_covariance) + len(self.dynamics.random_drivers())

    def draw(self, sampling: Sampling, stream: Stream, year: int = 0, sets: Ints | None = None) -> Floats:
        """The draws [year, driver, path] of a table that starts in that year. `sets` is as for `Sampling.draw`."""
        market = sampling.draw(stream, self.horizon - year, len(self.shock_covariance), sets)
        return self.completed(market, sampling, stream, sets)

    def completed(self, market: Floats, sampling: Sampling, stream: Stream, sets: Ints | None = None) -> Floats:
        """To the draws of rates and indices, each optional driver adds its own, so that it moves no other."""
        market = market[:, : len(self.shock_covariance)]
        own = [sampling.draw_beside(stream.sub(name), len(market), sets) for name in self.dynamics.random_drivers()]
        return np.concatenate([market, *own], axis=1) if own else market

    def shock_correlations(self) -> dict[tuple[str, str], float]:
        """Between the yearly surprises that can be read back from a table."""
        identity, loadings = np.eye(len(self.shock_covariance)), self.dynamics.rates.one_year_rate_loadings()
        indices = self.dynamics.indices()
        mixes = {} if loadings is None else {"rates": np.insert(loadings, 1, np.zeros(len(indices)))}
        mixes |= {name: identity[driver] for driver, name in enumerate(indices, 1)}
        units = {name: each / np.sqrt(each @ self.shock_covariance @ each) for name, each in mixes.items()}
        return {
            (one, other): float(units[one] @ self.shock_covariance @ units[other])
            for one, other in combinations(units, 2)
        }

    def table(
        self, draws: Floats, rate_scale: Floats | float = 1.0, equity_scale: Floats | float = 1.0, is_lean: bool = False
    ) -> ScenarioTable:
        """The table for draws [year, driver, path] that cover the last years up to the horizon.

        With fewer years than the horizon, it restarts at that later date from a zero state. The scales multiply
        the volatilities, path by path. A lean table may have 0 for a bond price that the model will not read.
        """
        from scr_cli.numerics.loops import mixed  # slow to import

        start, dynamics = self.horizon - len(draws), self.dynamics
        curve, laws, count = self.curve.forward(start), dynamics.indices(), len(self.shock_covariance)
        loadings = np.zeros((count, draws.shape[1]))
        loadings[:, :count] = np.linalg.cholesky(self.shock_covariance)
        rate_shocks = mixed(np.delete(loadings, range(1, 1 + len(laws)), axis=0), draws).transpose(1, 0, 2)
        reaches = np.full(len(draws) + 1, self.maturities)
        if is_lean and self.yearly_reach:
            reaches = np.maximum(reaches - np.arange(start, self.horizon + 1), self.yearly_reach)
        deflator, zero_coupon = dynamics.rates.simulate(curve, rate_shocks, reaches, rate_scale)
        indices = {}
        for driver, (name, law) in enumerate(laws.items(), 1):
            scale = equity_scale if name == "equity" else 1.0
            volatilities = law.by_year(self.horizon)[start:, None] * scale
            indices[name] = _martingale(mixed(loadings[[driver]], draws)[:, 0], volatilities)
            indices[name] /= deflator
        of_drivers = draws[:, count:].transpose(1, 0, 2)
        drivers = {
            name: DriverPaths(law, law.surprises(own))
            for (name, law), own in zip(dynamics.random_drivers().items(), of_drivers, strict=True)
        }
        return ScenarioTable(curve, deflator, zero_coupon, indices, drivers)

    def forward_table(self, year: int = 0) -> ScenarioTable:
        return forward_table(self.curve.forward(year), self.horizon - year, self.maturities, self.dynamics.indices())


def _martingale(shocks: Floats, volatilities: Floats) -> Floats:
    """exp(∫σ dW − ∫σ² dt / 2) as [year, path], from the yearly increments of W."""
    from scr_cli.numerics.loops import running_totals  # slow to import

    steps = shocks - volatilities / 2
    steps *= volatilities
    logs = running_totals(steps)
    return np.exp(logs, out=logs)
