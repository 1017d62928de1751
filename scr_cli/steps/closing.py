"""One closing: its config, its inputs as read once, and what a step works with."""

import logging
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scr_cli.capital.balance_sheet import value_forward
from scr_cli.capital.outer import Outer, draw_outer, outer_from_prices
from scr_cli.config.schema import Config, EuroFundSettings, MarketSettings
from scr_cli.errors import InputError
from scr_cli.inputs.curve import MarketCurve, read_curve
from scr_cli.inputs.mortality import read_mortality
from scr_cli.inputs.portfolio import read_assets, read_model_points
from scr_cli.inputs.year_prices import read_year_prices
from scr_cli.market.curve import LONGEST_MATURITY
from scr_cli.models.euro_fund.portfolio import Portfolio
from scr_cli.models.protocol import Model, PricedModel
from scr_cli.models.reference.cliquet import CliquetContract, CliquetSettings
from scr_cli.models.reference.european_option import EuropeanOption, OptionSettings
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.executor import Executor
from scr_cli.store.results import Result, Stored

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Closing:
    config: Config
    trace: int | None = None
    """The scenario whose accounts run-alm writes out."""

    @cached_property
    def curve(self) -> MarketCurve | None:
        """None for a reference contract."""
        market, date = self.config.market, self.config.valuation_date
        return read_curve(market.curve, date) if market and date else None

    @cached_property
    def model(self) -> Model:
        settings = self.config.model
        if settings is None:
            raise InputError("model: missing from the config, and this step needs it")
        if isinstance(settings, ParticipatingSettings):
            return ParticipatingContract(settings)
        if isinstance(settings, CliquetSettings):
            return CliquetContract(settings)
        if isinstance(settings, OptionSettings):
            return EuropeanOption(settings)
        assert self.config.market and self.curve
        return _euro_fund(settings, self.config.market, self.curve)

    @cached_property
    def outer(self) -> Outer:
        """The outer scenarios of nested, accelerate and anneal."""
        settings, seed = self.config.nested, self.config.seed
        if settings.scenarios is None:
            return draw_outer(self.model, seed, settings.outer)
        if not isinstance(self.model, PricedModel):
            raise InputError(
                "nested.scenarios: a reference contract draws its own; expected this only for the euro fund"
            )
        return outer_from_prices(self.model, seed, *read_year_prices(settings.scenarios))

    def compile(self) -> None:
        """One path compiles the kernel, before any worker starts and outside the steps' own times."""
        if isinstance(self.config.model, EuroFundSettings):
            from scr_cli.models.euro_fund.kernel.compiler import is_compiled

            if not is_compiled():
                log.info("compiling the kernel, which takes under a minute and is kept for later runs")
            value_forward(self.model)


def _euro_fund(settings: EuroFundSettings, market: MarketSettings, curve: MarketCurve) -> Model:
    from scr_cli.models.euro_fund.model import EuroFund  # imports numba

    mortality = read_mortality(settings.mortality, settings.horizon)
    assets = read_assets(settings.assets)
    if settings.horizon + assets.maturity.max() > LONGEST_MATURITY:
        raise InputError(
            f"model.horizon: found {settings.horizon} with a bond of {assets.maturity.max()} years in "
            f"{settings.assets.file}; expected the two to add up to at most the curve's {LONGEST_MATURITY} years"
        )
    portfolio = Portfolio(read_model_points(settings.model_points, mortality), assets, mortality.death_rates)
    return EuroFund(portfolio, settings, curve.curve, market, market.real_world)


@dataclass(frozen=True)
class Work:
    """What a running step has."""

    config: Config
    closing: Closing
    earlier: Mapping[str, Stored]
    """The results of the steps before it."""
    executor: Executor

    @property
    def model(self) -> Model:
        return self.closing.model


def _nothing(closing: Closing) -> tuple[str, ...]:
    return ()


@dataclass(frozen=True)
class Step:
    name: str
    sections: tuple[str, ...]
    """`scr run` includes the step if the config has one of these."""
    run: Callable[[Work], Result]
    inputs: Callable[[Closing], Mapping[str, Any]]
    """The settings and files that its results depend on, beyond those of the steps that it needs.

    It also refuses what the step cannot run on, before any step has started.
    """
    needs: Callable[[Closing], tuple[str, ...]] = _nothing
    projects: bool = True
    """Whether it runs the model, and so needs the kernel compiled."""
