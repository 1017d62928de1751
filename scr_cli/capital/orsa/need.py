"""The overall solvency need: today's own funds plus the capital that keeps the ratio at its target."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import BeforeValidator, Field, model_validator

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Actions
from scr_cli.capital.orsa.plan import Plan, PlanSettings, PlanYear
from scr_cli.capital.steering.sensitivities import ScenarioName
from scr_cli.market.move import Move
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.quantiles import Quantile, lower_quantile

Constraint = Literal["whole_path", "each_year"]
CONSTRAINTS: tuple[Constraint, ...] = ("whole_path", "each_year")
CENTRAL = "central"
"""The stress in which nothing moves."""
# The filed ratio's proxies have about twenty variables.
_FEWEST_FITTING = 100
_FEWEST_INNER_IN_ALL = 4_000


def _with_years(stress: object) -> object:
    if isinstance(stress, dict) and (factors := [key for key in stress if str(key).isidentifier()]):
        raise ValueError(f"found {factors[0]} with no year; expected moves by year, such as {{1: {{equity: -30%}}}}")
    return stress


MovesByYear = Annotated[dict[int, Move], BeforeValidator(_with_years)]


class OrsaSettings(PlanSettings):
    target_ratio: float = Field(default=1.10, gt=0, le=10)
    """The ratio to stay above."""
    probability: float = Field(default=0.85, ge=0.5, le=0.995)
    """The chance of staying above it that the overall solvency need buys."""
    constraint: Constraint = "whole_path"
    """Which one `overall_solvency_need` meets: the ratio holds in every year of a path, or in each year taken alone."""
    outer: int = Field(default=5_000, ge=200, le=1_000_000)
    """Real-world paths."""
    fitting: int = Field(default=10_000, ge=50, le=1_000_000)
    """Other real-world paths, on which the proxies are fitted. The filed ratio needs 100 or more."""
    inner: int = Field(default=2, ge=2, le=10_000, multiple_of=2)
    """Fresh paths for each year of each of those, or more if that gives under 4,000 in all. Few with many, such as
    100 × 500, make it curve fitting.
    """
    degree: int = Field(default=3, ge=1, le=5)
    """The highest total degree of the proxies."""
    validation_paths: int | None = Field(default=None, ge=8, le=100_000)
    """Outer paths at the quantile that are valued in full, to check the proxies. If left out, one in 40 of `outer`,
    from 32 to 128.
    """
    nested: bool = False
    """Also value every outer path in full, as the check."""
    nested_inner: int = Field(default=500, ge=16, le=10_000)
    """Sobol paths of a full valuation, in that check."""
    tolerance: float = Field(default=0.03, gt=0)
    """How far from the full valuations the proxies may put the need, as a share of it."""
    small_model: bool = True
    """Run most paths on fewer classes of policies, and correct for the gap. The default sizes are enough for it."""
    stresses: dict[ScenarioName, MovesByYear] = Field(default_factory=dict, max_length=50)
    """By name, then by year from 1: the move beyond the central year, as `{crash: {1: {equity: -35%}}}`."""
    actions: Actions = Actions()

    @model_validator(mode="after")
    def _stresses_and_actions_are_possible(self) -> Self:
        if CENTRAL in self.stresses:
            raise ValueError(f"stresses: found {CENTRAL!r}, expected another name, as that one is added")
        for name, by_year in self.stresses.items():
            if outside := [year for year in by_year if not 1 <= year <= self.years]:
                raise ValueError(f"stresses.{name}: found the year {outside[0]}, expected 1 to {self.years}")
        if self.shocks and self.actions.are_on:
            raise ValueError("found actions and shocks; expected no shocks, as the filed ratio triggers actions")
        return self

    @model_validator(mode="after")
    def _proxies_can_be_fitted(self) -> Self:
        if not self.shocks and self.fitting < _FEWEST_FITTING:
            raise ValueError(f"fitting: found {self.fitting}, expected {_FEWEST_FITTING} or more for the filed ratio")
        return self

    @property
    def validated(self) -> int:
        """Paths, under each constraint."""
        return self.validation_paths or min(max(self.outer // 40, 32), 128)

    @property
    def sampling(self) -> Sampling:
        inner = max(self.inner, 2 * math.ceil(_FEWEST_INNER_IN_ALL / (2 * self.fitting)))
        return Sampling("sobol", inner, 1) if inner >= 64 else Sampling("antithetic", inner)


@dataclass(frozen=True)
class Start:
    """Year 0 of a plan."""

    own_funds: Estimate
    eligible: Estimate
    """Those that the ratio counts."""
    scr: Estimate

    @property
    def cover(self) -> Coverage:
        return Coverage(*(np.array([each.value]) for each in (self.own_funds, self.eligible, self.scr)))


@dataclass(frozen=True)
class Solvency:
    """As [year − 1, path]. The first three are those of a Coverage."""

    own_funds: Floats
    eligible: Floats
    scr: Floats
    deflator: Floats

    @classmethod
    def of(cls, plan: Plan, years: Sequence[PlanYear]) -> "Solvency":
        covers = [plan.measure.cover(number, year) for number, year in enumerate(years, 1)]
        return cls.by_year(covers, [year.deflator for year in years])

    @classmethod
    def by_year(cls, covers: Sequence[Coverage], deflators: Sequence[Floats]) -> "Solvency":
        amounts = {name: np.stack([getattr(cover, name) for cover in covers]) for name in vars(covers[0])}
        return cls(**amounts, deflator=np.stack(deflators))

    def plus(self, gap: "Solvency | None") -> "Solvency":
        """The gap is that of each path, or one for all."""
        if gap is None:
            return self
        return Solvency(self.own_funds + gap.own_funds, self.eligible + gap.eligible, self.scr + gap.scr, self.deflator)

    def less(self, other: "Solvency") -> "Solvency":
        return self.plus(Solvency(-other.own_funds, -other.eligible, -other.scr, other.deflator))

    def mean(self) -> "Solvency":
        """Over the paths, as a single one."""
        return Solvency(*(each.mean(axis=1, keepdims=True) for each in vars(self).values()))

    def ratios(self) -> Floats:
        """A path with no SCR has none, and counts as very high."""
        return np.asarray(self.eligible / np.maximum(self.scr, 1e-6 * np.abs(self.eligible).max()))

    def shortfalls(self, ratio: float) -> Floats:
        """The capital that, added today and kept risk-free outside the fund, would bring that year to the ratio."""
        return self.deflator * (ratio * self.scr - self.eligible)


@dataclass(frozen=True)
class Binding:
    """The capital that one constraint calls for."""

    year: int | None
    """The place of the year that sets it; None when each path has its own worst year."""
    capital: Quantile

    @classmethod
    def of(cls, shortfalls: Floats, constraint: Constraint, probability: float) -> "Binding":
        if constraint == "whole_path":
            return cls(None, lower_quantile(shortfalls.max(axis=0), probability))
        by_year = [lower_quantile(each, probability) for each in shortfalls]
        year = int(np.argmax([each.value for each in by_year]))
        return cls(year, by_year[year])

    def measured(self, shortfalls: Floats) -> Floats:
        """The shortfall of each path whose quantile is the capital."""
        return np.asarray(shortfalls.max(axis=0) if self.year is None else shortfalls[self.year])
