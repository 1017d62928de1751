"""The plan along the user's own stories of several years, each valued in full with no proxy."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.filing import COVERAGE_FIGURES, Coverage
from scr_cli.capital.filed.state_stresses import ADJUSTMENT
from scr_cli.capital.orsa.actions import Actions, Taken
from scr_cli.capital.orsa.managed import managed_year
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


def follow_stress(plan: Plan, today: Coverage, stream: Stream, story: Story) -> dict[bool, list[StressYear]]:
    """From year 1: without its actions (False), and with them if there are any. All are valued on the same paths."""
    walker = Walker(plan, stream, _SAMPLING)
    plain = _follow(walker, today, replace(story, actions=Actions()), [])
    return {False: plain, True: _follow(walker, today, story, plain)} if story.actions.are_on else {False: plain}


def _follow(walker: Walker, today: Coverage, story: Story, plain: list[StressYear]) -> list[StressYear]:
    """Until an action is taken, it has the figures of the same story without any, if those are given."""
    plan, years = walker.plan, list[StressYear]()
    progress, cover, taken = plan.start(1), today, Taken.none(1)
    for place, moves in enumerate(story.moves):
        progress, taken = managed_year(plan, story.actions, progress, cover, taken, moves)
        if taken.on_paths.any():
            plain = []
        figures = plain[place].figures if plain else _figures(walker, progress, story.symmetric_adjustments[place])
        years.append(StressYear(figures, taken))
        cover = Coverage(*(np.array([figures[name].value]) for name in COVERAGE_FIGURES))
    return years


def _figures(walker: Walker, progress: Progress, adjustment: float | None) -> dict[str, Estimate]:
    if adjustment is not None:
        progress = replace(progress, states=progress.states.changed({ADJUSTMENT: np.array([adjustment])}))
    covers = _whole_then_without_each_set(walker, progress)
    ratios = covers.eligible / np.maximum(covers.scr, 1e-6 * np.abs(covers.eligible).max())
    named = dict(zip(COVERAGE_FIGURES, vars(covers).values(), strict=True)) | {"ratio": ratios}
    whole, *others = ({name: float(own[place]) for name, own in named.items()} for place in range(1 + _SETS))
    return Jackknife(whole, tuple(others), skew_allowance(_SETS, PATHS)).estimates()


def _whole_then_without_each_set(walker: Walker, progress: Progress) -> Coverage:
    by_set = walker.valued(replace(progress, states=progress.states.repeated(_SETS)), np.arange(_SETS)).values
    pooled = {name: np.append(own.mean(), (own.sum() - own) / (_SETS - 1)) for name, own in by_set.items()}
    return walker.plan.measure.cover(progress.states.year, replace(walker.plan.described(progress), values=pooled))
