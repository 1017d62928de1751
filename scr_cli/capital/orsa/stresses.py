"""The plan along the user's own stories of several years, each valued in full with no proxy."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.filed.state_stresses import ADJUSTMENT
from scr_cli.capital.orsa.actions import Actions, Taken
from scr_cli.capital.orsa.managed import managed_years
from scr_cli.capital.orsa.plan import Plan, Progress, Walker
from scr_cli.market.real_world import Moves
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, skew_allowance
from scr_cli.numerics.jackknife import Jackknife
from scr_cli.numerics.streams import Stream

_SETS = 8
_SAMPLING = Sampling("sobol", 64, 1)
PATHS = _SETS * _SAMPLING.paths
"""Of each valuation."""


@dataclass(frozen=True)
class StressYear:
    figures: dict[str, Estimate]
    """`own_funds`, `eligible_own_funds`, `scr` and `ratio`."""
    taken: Taken


@dataclass(frozen=True)
class Story:
    """Its lists start at year 1."""

    moves: list[Moves]
    symmetric_adjustments: list[float | None]
    """None where it follows the index."""
    actions: Actions


def follow_stress(plan: Plan, today: Coverage, stream: Stream, story: Story) -> list[StressYear]:
    """From year 1. Every story is valued on the same paths."""
    walker, figures = Walker(plan, stream, _SAMPLING), []

    def cover_of(progress: Progress) -> Coverage:
        if (stated := story.symmetric_adjustments[progress.states.year - 1]) is not None:
            progress = replace(progress, states=progress.states.changed({ADJUSTMENT: np.array([stated])}))
        covers = _whole_then_without_each_set(walker, progress)
        ratios = covers.eligible / np.maximum(covers.scr, 1e-6 * np.abs(covers.eligible).max())
        named = {
            "own_funds": covers.own_funds,
            "eligible_own_funds": covers.eligible,
            "scr": covers.scr,
            "ratio": ratios,
        }
        whole, *others = ({name: float(own[place]) for name, own in named.items()} for place in range(1 + _SETS))
        figures.append(Jackknife(whole, tuple(others), skew_allowance(_SETS, PATHS)).estimates())
        return Coverage(covers.own_funds[:1], covers.eligible[:1], covers.scr[:1])

    taken = [each for _, _, each in managed_years(plan, story.actions, today, story.moves, cover_of)]
    return [StressYear(*pair) for pair in zip(figures, taken, strict=True)]


def _whole_then_without_each_set(walker: Walker, progress: Progress) -> Coverage:
    by_set = walker.valued(replace(progress, states=progress.states.repeated(_SETS)), np.arange(_SETS)).values
    pooled = {name: np.append(own.mean(), (own.sum() - own) / (_SETS - 1)) for name, own in by_set.items()}
    return walker.plan.measure.cover(progress.states.year, replace(walker.plan.described(progress), values=pooled))
