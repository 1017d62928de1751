"""The config's sections on the market: its law, its calibration and the scenario table."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from scr_cli.inputs.curve import CurveSource
from scr_cli.inputs.option_quotes import SwaptionSource, VolatilitySource
from scr_cli.inputs.scenarios.source import ScenarioSource
from scr_cli.inputs.source import TableSource
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.draws import DrawMethod, Sampling
from scr_cli.settings import Settings
from scr_cli.store.scenario_table import Layout

_FEWEST_UNITS = 8


class MarketSettings(Dynamics):
    curve: CurveSource
    real_world: RealWorld = RealWorld()
    """The law of the risk factors over one year, which makes the simulated SCR."""

    @model_validator(mode="after")
    def _only_an_adjustment_in_use_responds(self) -> Self:
        if self.real_world.volatility_adjustment and not self.curve.volatility_adjustment:
            raise ValueError(
                "found real_world.volatility_adjustment, expected curve.volatility_adjustment: true with it"
            )
        return self


class ScenarioSettings(Settings):
    paths: int = Field(default=4_096, ge=2 * _FEWEST_UNITS, le=2_000_000)
    """Risk-neutral paths of today's valuation."""
    draws: DrawMethod = "sobol"
    """What the paths are made from: Sobol points, pairs of opposite sign, or plain random numbers."""
    scrambles: int = Field(default=16, ge=_FEWEST_UNITS, le=1_024)
    """Independent Sobol sets, between which errors are measured. They work best with a power of 2 paths each."""
    real_world: int = Field(default=5_000, ge=1, le=1_000_000)
    """How many of the outer scenarios to write out. The methods draw as many as they need of the same ones."""
    table: ScenarioSource | None = None
    export: Layout | None = None
    """Also write the table as CSV: one file with a row for each scenario and year, or one file for each variable."""

    @property
    def sampling(self) -> Sampling:
        return Sampling(self.draws, self.paths, self.scrambles)

    @model_validator(mode="after")
    def _whole_pairs(self) -> Self:
        if self.draws == "antithetic" and self.paths % 2:
            raise ValueError("paths should be even, as antithetic paths come in pairs")
        return self


class CalibrateSettings(Settings):
    """With this section, the fit replaces the parameters under `market.rates`, which are only its start."""

    swaptions: SwaptionSource | None = None
    equity_options: VolatilitySource | None = None
    """Implied volatilities at the money forward, as `expiry` and `volatility`. They replace `market.equity`."""


class CalibrationStudySettings(Settings):
    """Each choice departs in one way from the whole matrix of the valuation date, under `market.rates.model`."""

    crosses: tuple[tuple[int, int], ...] = ((5, 5), (10, 10))
    """Each is an expiry and a tenor, whose row and column of the matrix are fitted."""
    windows: tuple[Annotated[int, Field(ge=2)], ...] = ()
    """Days over which dated quotes are averaged."""
    weights: dict[str, TableSource] = Field(default_factory=dict)
    """By name: a matrix of weights, or rows of `expiry`, `tenor` and `weight`."""
    models: tuple[Literal["hull_white", "g2", "lmm"], ...] = ("hull_white", "g2", "lmm")
    """The rate models that are fitted in turn."""
    paths: int = Field(default=4_096, ge=32, le=100_000)
    """Sobol paths, the same for every choice."""
