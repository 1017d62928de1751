"""What a step is, and what it works with."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Generic, TypeVar

from scr_cli.capital.inner import Simulation
from scr_cli.closing.closing import Closing
from scr_cli.config.schema import Config
from scr_cli.market.generator import Dynamics
from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.models.protocol import Model
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream
from scr_cli.report.parts import Page, Section
from scr_cli.steps.summaries.figures import FittedDynamics, Waiting
from scr_cli.store.results import Result, Stored
from scr_cli.store.scenario_table import load_scenarios
from scr_cli.store.summary import Summary, entries

Figures = TypeVar("Figures", bound=Summary, covariant=True)


@dataclass(frozen=True)
class Work:
    """What a step is given to run."""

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
        fitted = self.earlier["calibrate"].read(FittedDynamics)
        return self.closing.company.under(Dynamics(**fitted.dynamics))

    @property
    def company(self) -> RegulatedCompany:
        """The model, for a step whose `inputs` have asked for a fund and its market."""
        assert isinstance(self.model, RegulatedCompany)
        return self.model

    def simulation(self, purpose: str) -> Simulation:
        return Simulation(self.model, Stream(self.config.seed, purpose), self.executor)

    def todays_table(self) -> tuple[ScenarioTable, Sample]:
        """The risk-neutral paths that generate-scenarios stored, and how they are averaged."""
        return load_scenarios(self.earlier["generate-scenarios"], "risk_neutral", self.model.generator)


def numbers_per_path(closing: Closing) -> int:
    """How many numbers one risk-neutral path takes in memory, for a step's `memory`."""
    generator = closing.model.generator
    return (generator.horizon + 1) * (generator.maturities + 18 + 4 * len(generator.dynamics.random_drivers()))


@dataclass(frozen=True, kw_only=True)
class Step(Generic[Figures]):
    """All that the runner, the console, the report and `compare` know about a step."""

    name: str
    sections: tuple[str, ...]
    """`scr run` includes the step if the config has one of these."""
    implied: Callable[[Config], bool] = lambda config: False
    """Whether other sections call for it."""
    summary: type[Figures]
    run: Callable[[Work], Result[Figures | Waiting]]
    inputs: Callable[[Closing], Mapping[str, Any]]
    """The settings and files that its results depend on, beyond those of the steps that it needs.

    It also refuses what the step cannot run on, before any step has started.
    """
    needs: Callable[[Closing], tuple[str, ...]] = lambda closing: ()
    """The steps that run before it."""
    chapter: Callable[[Stored, Page], Section] | None
    """Its text, charts and tables in the report, which follow its figures. None for no chapter."""
    memory: Callable[[Closing, int], Mapping[str, int]] = lambda closing, threads: {}
    """Given the number of threads: how many 8-byte numbers its large arrays hold, by the setting that sizes each."""
    projects: bool = True
    """Whether it runs the model, and so needs the kernel compiled."""
    extras: Callable[[Closing], tuple[Any, ...]] = lambda closing: ()
    """Settings that shape only files which no later step reads."""
    ratios: tuple[str, ...] = ()
    """The solvency ratios in its summary, to which the config's limits apply."""

    def __post_init__(self) -> None:
        if unknown := set(self.ratios) - entries(self.summary).keys():
            raise TypeError(f"{self.name}: the ratio {min(unknown)} is no figure of {self.summary.__name__}")

    def read(self, stored: Stored) -> Figures | Waiting:
        """The summary that this step stored."""
        return stored.read(Waiting) if Waiting.is_in(stored.document) else stored.read(self.summary)
