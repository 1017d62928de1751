"""The step's figures, what it depends on, how it runs, and its chapter."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Annotated, Any

import numpy as np

from scr_cli.capital.filed.quick import RATIO, Filed, Moved, moved_from
from scr_cli.capital.steering.allocation import HEDGE, Outcome, Trader, real_world_years
from scr_cli.capital.steering.frontier import Trials, search_frontier
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.messages import say
from scr_cli.models.decisions import Allocation
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.report.drawing import BLUE, GREY, RED, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.optimise.choices import choices_of, fund_to_trade, new_hedges
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA
from scr_cli.steps.step import Step, Work
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.results import Check, Result, Stored
from scr_cli.store.summary import Summary

TODAY = "today"
_FRESH_MULTIPLE = 4
_YEARS_PER_PATH = 2
# In standard errors, which the largest of a dozen honest gaps seldom passes.
_LARGEST_GAP = 4


class Point(Summary):
    regulatory_ratio: Annotated[WithError, shown("Ratio", "ratio", diagnostic=True)]
    expected_return: Annotated[WithError, shown("Expected return", "rate", diagnostic=True)]


class OptimiseSummary(Summary):
    fund: Annotated[str, shown("Fund", "text")]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio today", "ratio")]
    expected_return: Annotated[WithError, shown("Expected return of its assets today", "rate")]
    frontier: Annotated[Mapping[str, Point], shown("Point of the frontier")]
    trials: Annotated[int, hidden("Allocations tried", "count", diagnostic=True)]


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
    (untraded,) = executor.map(TODAY, searcher, [today])
    searched = _valued(official, untraded, [untraded])

    def tried(points: Floats) -> Trials:
        found = _valued(official, untraded, executor.map("trials", searcher, [choices.at(point) for point in points]))
        searched.extend(found)
        returns, ratios = [each.expected_return.value for each in found], [each.ratio.value for each in found]
        return Trials(points, np.array(returns), np.array(ratios))

    generator = Stream(work.config.seed, "optimise").generator()
    trials, best = search_frontier(tried, choices.bounds, settings.points, official[RATIO].value, generator)
    allocations = [today, *map(choices.at, trials.points[best])]
    # A search flatters its own winners, so they are valued again on other draws.
    outcomes = executor.map("the frontier", trader("fresh", _FRESH_MULTIPLE * settings.paths), allocations)
    fresh = _valued(official, outcomes[0], outcomes)

    as_searched = [searched[0], *(searched[1 + place] for place in best)]
    summary = OptimiseSummary(
        fund=fund,
        regulatory_ratio=WithError.of(fresh[0].ratio),
        expected_return=WithError.of(fresh[0].expected_return),
        frontier={str(number): each.point() for number, each in enumerate(fresh[1:], 1)},
        trials=len(trials.points),
    )
    tables = {
        "frontier": _frontier_table([TODAY, *summary.frontier], allocations, fresh, as_searched),
        "trials": _trials_table([choices.at(point) for point in trials.points], searched[1:]),
    }
    return Result(summary, tables, [_fresh_check(fresh, as_searched)])


@dataclass(frozen=True)
class _Valued:
    """One allocation."""

    moved: Moved
    expected_return: Estimate

    @property
    def ratio(self) -> Estimate:
        return self.moved.figures[RATIO]

    def point(self) -> Point:
        return Point(regulatory_ratio=WithError.of(self.ratio), expected_return=WithError.of(self.expected_return))


def _valued(official: Filed, today: Outcome, outcomes: Sequence[Outcome]) -> list[_Valued]:
    """`today` is the outcome of today's allocation, on the same draws."""
    return [_Valued(moved_from(official, today.figures, each.figures), each.expected_return) for each in outcomes]


def _allocation_columns(allocations: Sequence[Allocation]) -> Columns:
    names = ("equity", "property", "reinvestment_maturity", *(HEDGE + name for name in allocations[0].hedges))
    rows = [(each.equity, each.property, each.reinvestment_maturity, *each.hedges.values()) for each in allocations]
    return from_rows(names, rows)


def _frontier_table(
    names: list[str], allocations: list[Allocation], fresh: list[_Valued], searched: list[_Valued]
) -> Columns:
    table = filed.figure_columns("point", {name: each.moved.figures for name, each in zip(names, fresh, strict=True)})
    table |= filed.with_errors("expected_return", (each.expected_return for each in fresh))
    table |= _allocation_columns(allocations) | filed.with_errors("searched_ratio", (each.ratio for each in searched))
    return table | filed.with_errors("searched_return", (each.expected_return for each in searched))


def _trials_table(allocations: list[Allocation], tried: list[_Valued]) -> Columns:
    returns = filed.with_errors("expected_return", (each.expected_return for each in tried))
    return _allocation_columns(allocations) | returns | filed.with_errors(RATIO, (each.ratio for each in tried))


def _fresh_check(fresh: list[_Valued], searched: list[_Valued]) -> Check:
    pairs = []
    for one, other in zip(fresh, searched, strict=True):
        pairs += [(one.moved.changes[RATIO], other.moved.changes[RATIO]), (one.expected_return, other.expected_return)]
    # A gap of a rounding error is none, even where the figures have no sampling error.
    worst = max(abs(one.value - other.value) / (math.hypot(one.se, other.se) + 1e-9) for one, other in pairs)
    detail = say(
        "ratios and returns are within {worst:.1f} standard errors of the search's, against {most}", worst, _LARGEST_GAP
    )
    return Check(say("The frontier holds on fresh draws"), worst <= _LARGEST_GAP, detail)


def _section(stored: Stored, page: Page) -> Section:
    """The first row of the frontier's table is today's allocation."""
    table, trials = stored.table("frontier"), stored.table("trials")
    ratios, returns = 100 * table["regulatory_ratio"], 100 * table["expected_return"]
    ratio_errors, return_errors = 200 * table["regulatory_ratio_se"], 200 * table["expected_return_se"]

    @chart(
        "Return against the ratio",
        "Each numbered point earns the most that its ratio allows. Lines are two standard errors. Grey dots are "
        "the search's rougher values, on other draws, so they may lie above the frontier.",
    )
    def frontier(axes: Axes) -> None:
        tried = 100 * trials["regulatory_ratio"], 100 * trials["expected_return"]
        axes.plot(*tried, ".", color=GREY, alpha=0.5, label=say("Tried"))
        for rows, style, colour, name in (
            (slice(1, None), "o-", BLUE, say("Frontier")),
            (slice(1), "D", RED, say("Today")),
        ):
            errors = return_errors[rows], ratio_errors[rows]
            axes.errorbar(ratios[rows], returns[rows], *errors, fmt=style, markersize=4, color=colour, label=name)
        for name, ratio, expected in zip(table["point"][1:], ratios[1:], returns[1:], strict=True):
            axes.annotate(name, (ratio, expected), (5, 5), textcoords="offset points")
        axes.set(xlabel=say("Regulatory ratio, %"), ylabel=say("Expected return, %"))

    columns = [
        Column("Point", "text", [say("today"), *table["point"][1:].tolist()]),
        Column("Equity", "ratio", table["equity"]),
        Column("Property", "ratio", table["property"]),
        Column("Reinvestment, years", "count", table["reinvestment_maturity"]),
        *(
            Column(say("Nominal of {name}", name.removeprefix(HEDGE)), "amount", own)
            for name, own in table.items()
            if name.startswith(HEDGE)
        ),
        Column("Eligible own funds", "amount", table["eligible_own_funds"]),
        Column("SCR", "amount", table["scr"]),
    ]
    lead = say(
        "The expected return of the fund's assets over a year, against the company's regulatory ratio just after "
        "trading to each allocation. Trades cost nothing, and bonds earn no premium for credit or for their term."
    )
    return Section("The best allocation", lead, [frontier], [Grid("The allocation at each point", columns)])


OPTIMISE = Step(
    name="optimise",
    sections=("optimise",),
    summary=OptimiseSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: (FORMULA,),
    chapter=_section,
)
