"""What management does when a year ends on a low ratio. Each action takes effect as the next year opens."""

from dataclasses import dataclass, replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.plan import Progress
from scr_cli.models.stress import PlannedModel
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Amount, Settings

# Tight enough to refuse 130 for 130%.
_Ratio = Annotated[float, Field(gt=0, le=20)]
_CHANCES_WHEN_FITTING = np.array([0.25, 0.1, 0.15])


class Trigger(Settings):
    below: _Ratio
    """The ratio under which it is taken."""


class LessEquity(Trigger):
    by: float = Field(gt=0, le=0.95)
    """The share of the equity and equity funds that is sold, once. The target weight falls by as much, for good."""


class NewCapital(Trigger):
    up_to: _Ratio
    """The ratio that it restores."""
    at_most: Amount = 1e18
    """Over the whole plan."""

    @model_validator(mode="after")
    def _raises_the_ratio(self) -> Self:
        if self.up_to < self.below:
            raise ValueError("up_to should be at least below")
        return self


class Actions(Settings):
    """What management does when a year ends on a low ratio."""

    no_dividend: Trigger | None = None
    """That year's dividend stays in the company."""
    less_equity: LessEquity | None = None
    """Equity is sold."""
    new_capital: NewCapital | None = None
    """Shareholders put in capital."""

    @property
    def are_on(self) -> bool:
        return any(action for _, action in self)


@dataclass(frozen=True)
class Taken:
    """Each as [path]."""

    no_dividend: Bools
    less_equity: Bools
    """Whether it has been taken by now."""
    new_capital: Floats
    """All that has been raised by now."""

    @classmethod
    def none(cls, count: int) -> "Taken":
        return cls(np.zeros(count, bool), np.zeros(count, bool), np.zeros(count))

    @property
    def on_paths(self) -> Bools:
        """Whether there is any."""
        return self.no_dividend | self.less_equity | (self.new_capital > 0)

    def next(self, actions: Actions, cover: Coverage, dividend: Floats) -> "Taken":
        def triggers(action: Trigger | None) -> Bools:
            return np.broadcast_to(action is not None and cover.eligible < action.below * cover.scr, dividend.shape)

        withholds, raised = triggers(actions.no_dividend), self.new_capital
        if capital := actions.new_capital:
            lacking = np.maximum(capital.up_to * cover.scr - cover.eligible - withholds * dividend, 0)
            raised = np.minimum(raised + triggers(capital) * lacking, capital.at_most)
        return Taken(withholds, self.less_equity | triggers(actions.less_equity), raised)


def acted(model: PlannedModel, progress: Progress, actions: Actions, before: Taken, now: Taken) -> Progress:
    states = model.pay_in(progress.states, now.no_dividend * progress.dividend + now.new_capital - before.new_capital)
    if actions.less_equity:
        states = model.with_equity_target(states, np.where(now.less_equity, 1 - actions.less_equity.by, 1.0))
    return replace(progress, states=states)


@dataclass(frozen=True)
class AtRandom:
    """A policy for the fitting paths, so that the proxies learn what each action does."""

    model: PlannedModel
    actions: Actions
    stream: Stream
    scr_today: float

    def __call__(self, progress: Progress, ids: Ints) -> Progress:
        draws = special.ndtr(self.stream.sub(f"year {progress.states.year}").normals(ids, 4))
        withholds, cuts, raises = (draws[:, :3] < _CHANCES_WHEN_FITTING).T
        capital = self.actions.new_capital
        most = min(capital.at_most, self.scr_today) if capital else 0.0
        taken = Taken(withholds & bool(self.actions.no_dividend), cuts, raises * draws[:, 3] * most)
        return acted(self.model, progress, self.actions, Taken.none(len(ids)), taken)
