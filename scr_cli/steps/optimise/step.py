"""What the step depends on, and how it runs."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from scr_cli.capital.filed.quick import RATIO, Filed, Moved, moved_from
from scr_cli.capital.steering.allocation import HEDGE, Choices, Outcome, Trader, real_world_years
from scr_cli.capital.steering.frontier import Trials, search_frontier
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.messages import say
from scr_cli.models.decisions import Allocation
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.streams import Stream
from scr_cli.steps.optimise.choices import choices_of, fund_to_trade, new_hedges
from scr_cli.steps.optimise.section import section
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.optimise import OptimiseSummary, Point
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check, Result

TODAY = "today"
_FRESH_MULTIPLE = 4
_YEARS_PER_PATH = 2
# In standard errors, which the largest of a dozen honest gaps seldom passes.
_LARGEST_GAP = 4


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.fund_market("optimise")
    closing.require_fresh_paths("optimise")
    return {"optimise": closing.config.optimise, "ranges": choices_of(closing).ranges}


def _run(work: Work) -> Result[OptimiseSummary]:
    settings, executor, choices = work.config.optimise, work.executor, choices_of(work.closing)
    official, fund = filed.stored_figures(work.earlier[FORMULA]), fund_to_trade(work.closing)
    if official[RATIO].value <= 0:
        raise InputError(
            f"{work.config.place('optimise')}: found a ratio of {official[RATIO].value:.0%}, expected one above 0: "
            "with negative own funds, more risk would seem to improve it"
        )
    today = replace(choices.today, hedges={name: choices.today.hedges.get(name, 0.0) for name in settings.hedges})

    def trader(purpose: str, paths: int) -> Trader:
        stream = Stream(work.config.seed, "optimise").sub(purpose)
        years = real_world_years(work.model.factors, _YEARS_PER_PATH * paths, stream.sub("years"))
        return Trader(
            filed.todays_situation(work), fund, new_hedges(work.closing), filed.sobol_paths(paths, stream), years
        )

    searcher = trader("search", settings.paths)
    searched = executor.map(TODAY, searcher, [today])

    def tried(points: Floats) -> Trials:
        outcomes = executor.map("trials", searcher, [choices.at(point) for point in points])
        searched.extend(outcomes)
        ratios = [each.figures[RATIO].value for each in _moved(official, [searched[0], *outcomes])[1:]]
        return Trials(points, np.array([each.expected_return.value for each in outcomes]), np.array(ratios))

    generator = Stream(work.config.seed, "optimise").generator()
    trials, best = search_frontier(tried, choices.bounds, settings.points, official[RATIO].value, generator)
    allocations = [today, *map(choices.at, trials.points[best])]
    # A search flatters its own winners, so they are valued again on other draws.
    fresh = executor.map("the frontier", trader("fresh", _FRESH_MULTIPLE * settings.paths), allocations)

    as_searched = [searched[0], *(searched[1 + place] for place in best)]
    names = [TODAY, *map(str, range(1, len(best) + 1))]
    frontier = _frontier_table(names, allocations, official, fresh, as_searched)
    points = {
        name: Point(
            regulatory_ratio=WithError.of(moved.figures[RATIO]), expected_return=WithError.of(each.expected_return)
        )
        for name, moved, each in zip(names, _moved(official, fresh), fresh, strict=True)
    }
    first = points.pop(TODAY)
    summary = OptimiseSummary(
        fund=fund,
        regulatory_ratio=first.regulatory_ratio,
        expected_return=first.expected_return,
        frontier=points,
        trials=len(trials.points),
    )
    tables = {"frontier": frontier, "trials": _trials_table(choices, trials, official, searched)}
    return Result(summary, tables, [_fresh_check(official, fresh, as_searched)])


def _moved(official: Filed, outcomes: Sequence[Outcome]) -> list[Moved]:
    """The first is today's allocation."""
    return [moved_from(official, outcomes[0].figures, each.figures) for each in outcomes]


def _allocation_columns(allocations: Sequence[Allocation]) -> Columns:
    rows = [(each.equity, each.property, each.reinvestment_maturity, *each.hedges.values()) for each in allocations]
    return from_rows(
        ("equity", "property", "reinvestment_maturity", *(HEDGE + name for name in allocations[0].hedges)), rows
    )


def _return_columns(name: str, outcomes: Sequence[Outcome]) -> Columns:
    rows = [(each.expected_return.value, each.expected_return.se) for each in outcomes]
    return from_rows((name, f"{name}_se"), rows)


def _frontier_table(
    names: list[str], allocations: list[Allocation], official: Filed, fresh: list[Outcome], searched: list[Outcome]
) -> Columns:
    figures = {name: each.figures for name, each in zip(names, _moved(official, fresh), strict=True)}
    table = filed.figure_columns("point", figures) | _return_columns("expected_return", fresh)
    ratios = [(each.figures[RATIO].value, each.figures[RATIO].se) for each in _moved(official, searched)]
    table |= _allocation_columns(allocations) | from_rows(("searched_ratio", "searched_ratio_se"), ratios)
    return table | _return_columns("searched_return", searched)


def _trials_table(choices: Choices, trials: Trials, official: Filed, searched: list[Outcome]) -> Columns:
    errors = np.array([each.figures[RATIO].se for each in _moved(official, searched)[1:]])
    table = _allocation_columns([choices.at(point) for point in trials.points]) | _return_columns(
        "expected_return", searched[1:]
    )
    return table | {RATIO: trials.ratios, f"{RATIO}_se": errors}


def _fresh_check(official: Filed, fresh: list[Outcome], searched: list[Outcome]) -> Check:
    pairs = [
        (one.changes[RATIO], other.changes[RATIO])
        for one, other in zip(*(_moved(official, each) for each in (fresh, searched)), strict=True)
    ]
    pairs += [(one.expected_return, other.expected_return) for one, other in zip(fresh, searched, strict=True)]
    # A gap of a rounding error is none, even where the figures have no sampling error.
    worst = max(abs(one.value - other.value) / (math.hypot(one.se, other.se) + 1e-9) for one, other in pairs)
    detail = say(
        "ratios and returns are within {worst:.1f} standard errors of the search's, against {most}", worst, _LARGEST_GAP
    )
    return Check(say("The frontier holds on fresh draws"), worst <= _LARGEST_GAP, detail)


OPTIMISE = Step(
    name="optimise",
    sections=("optimise",),
    summary=OptimiseSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: (FORMULA,),
    chapter=section,
)
