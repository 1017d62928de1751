"""The plan under the user's stresses, and with management's actions."""

import math
from collections.abc import Callable
from functools import partial

import numpy as np

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Taken
from scr_cli.capital.orsa.assessment import solvency_by_year
from scr_cli.capital.orsa.managed import Managed
from scr_cli.capital.orsa.need import CENTRAL, Solvency, Start
from scr_cli.capital.orsa.plan import Plan
from scr_cli.capital.orsa.stresses import Story, StressYear, follow_stress
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.move import Move
from scr_cli.models.company.regulated import RegulatedCompany
from scr_cli.numerics.arrays import Columns, labelled, stacked
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared import filed
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.orsa import ActionFigures, Lowest, StressFigures
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Result


def require_possible_stresses(closing: Closing) -> None:
    config = closing.config
    for name, by_year in config.orsa.stresses.items():
        for year, move in by_year.items():
            where = config.place(f"orsa.stresses.{name}.{year}")
            filed.require_possible(closing, move, where)
            is_frozen = not config.standard_formula.symmetric_adjustment_follows_equity
            if move.symmetric_adjustment is not None and is_frozen:
                raise InputError(f"{where}: found symmetric_adjustment, expected none, as standard_formula freezes it")


def stress_result(
    work: Work, planned: Callable[[RegulatedCompany], Plan], plan: Plan, today: Coverage
) -> Result[StressFigures | None]:
    """`planned` gives the plan of any company, and `plan` is that of the closing's."""
    settings, mover = work.config.orsa, filed.mover_of(work.closing)
    if not settings.stresses:
        return Result(None)
    named = {
        name: [by_year.get(year, Move()) for year in range(1, settings.years + 1)]
        for name, by_year in {CENTRAL: {}, **settings.stresses}.items()
    }
    moved = {factor for story in named.values() for move in story for factor in move.sizes()}
    if not_drawn := moved - set(plan.model.factors.names):
        plan = planned(work.company.also_moving(sorted(not_drawn)))

    def story(name: str) -> Story:
        moves = list(mover.on_states(work.closing.curve_parts, named[name], years=1))
        return Story(moves, [move.symmetric_adjustment for move in named[name]], actions)

    actions, stream = settings.actions, Stream(work.config.seed, "orsa").sub("stresses")
    followed = work.executor.map("stresses", partial(follow_stress, plan, today, stream), list(map(story, named)))
    found = {
        (name, is_managed): years
        for name, own in zip(named, followed, strict=True)
        for is_managed, years in own.items()
    }

    def lowest(name: str, is_managed: bool) -> WithError:
        ratios = [year.figures["ratio"] for year in found[name, is_managed]]
        return WithError.of(min(ratios, key=lambda each: each.value))

    figures = {
        name: Lowest(lowest_ratio=lowest(name, False), with_actions=lowest(name, True) if actions.are_on else None)
        for name in named
    }
    tables = [labelled("name", name, _story_table(is_managed, years)) for (name, is_managed), years in found.items()]
    return Result(StressFigures(stresses=figures), {"stresses": stacked(tables)})


def _story_table(is_managed: bool, years: list[StressYear]) -> Columns:
    table: Columns = {"with_actions": np.full(len(years), is_managed), "year": np.arange(1, len(years) + 1)}
    for name in years[0].figures:
        table |= filed.with_errors(name, (year.figures[name] for year in years))
    for action in vars(years[0].taken):
        table[action] = np.concatenate([getattr(year.taken, action) for year in years])
    return table


def action_result(managed: Managed | None, target: float, today: Start) -> Result[ActionFigures | None]:
    if managed is None:
        return Result(None)
    table, taken = solvency_by_year(managed.solvency, target, today), managed.taken
    for action in vars(Taken.none(0)):
        # None has been taken by year 0.
        by_year = np.pad(getattr(taken, action).astype(float), ((1, 0), (0, 0)))
        table[action] = by_year.mean(axis=1)
        table[f"{action}_se"] = by_year.std(axis=1, ddof=1) / math.sqrt(by_year.shape[1])
    figures = ActionFigures(
        breach_with_actions=breach_chance(managed.solvency),
        new_capital=WithError(float(table["new_capital"][-1]), float(table["new_capital_se"][-1])),
    )
    return Result(figures, {"years_with_actions": table})


def breach_chance(solvency: Solvency) -> WithError:
    """That the ratio is under 100% in some year."""
    breaches = solvency.ratios().min(axis=0) < 1
    return WithError(float(breaches.mean()), float(breaches.std(ddof=1)) / math.sqrt(len(breaches)))
