"""What a step is, and what it works with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from scr_cli.closing.closing import Closing
from scr_cli.config.schema import Config
from scr_cli.market.generator import Dynamics
from scr_cli.market.table import ScenarioTable
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.models.protocol import Model
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor
from scr_cli.store.results import Result, Stored
from scr_cli.store.scenario_table import load_scenarios


@dataclass(frozen=True)
class Work:
    closing: Closing
    earlier: Mapping[str, Stored]
    """The results of the steps that it needs, directly or not."""
    executor: Executor

    @property
    def config(self) -> Config:
        return self.closing.config

    @cached_property
    def model(self) -> Model:
        """Under the calibrated dynamics, if a calibration came before."""
        if "calibrate" not in self.earlier:
            return self.closing.model
        return self.closing.model_under(Dynamics(**self.earlier["calibrate"].summary["dynamics"]))

    @property
    def fund(self) -> RegulatedFund:
        assert isinstance(self.model, RegulatedFund)
        return self.model

    def todays_table(self) -> tuple[ScenarioTable, Sample]:
        generator, stored = self.model.generator, self.earlier["generate-scenarios"]
        return load_scenarios(stored, "risk_neutral", generator.curve, generator.horizon, generator.maturities)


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
    extras: Callable[[Closing], tuple[Any, ...]] = _nothing
    """Settings that shape only files which no later step reads."""
    ratios: tuple[str, ...] = ()
    """The solvency ratios in its summary, to which the config's limits apply."""
