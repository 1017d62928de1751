"""The plan under the user's stresses, and with management's actions."""

import math
from functools import partial

import numpy as np

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Actions, Taken
from scr_cli.capital.orsa.assessment import solvency_by_year
from scr_cli.capital.orsa.managed import Managed
from scr_cli.capital.orsa.need import CENTRAL, Solvency, Start
from scr_cli.capital.orsa.plan import Plan
from scr_cli.capital.orsa.stresses import StressYear, factors_by_year, follow_stress
from scr_cli.closing.closing import Closing
from scr_cli.numerics.arrays import Columns, Floats, from_rows, labelled, stacked
from scr_cli.numerics.streams import Stream
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.orsa import ActionFigures, Lowest, StressFigures
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Result


def stress_factors(closing: Closing) -> dict[str, Floats]:
    """By name, from the central one. It is empty if the user has none."""
    settings, law, place = closing.config.orsa, closing.model.factors, closing.config.place
    named = {
        name: factors_by_year(law, moves, settings.years, place(f"orsa.stresses.{name}"))
        for name, moves in settings.stresses.items()
    }
    return {CENTRAL: np.zeros((settings.years, len(law)))} | named if named else {}


def stress_result(work: Work, plan: Plan, today: Coverage, stream: Stream) -> Result[StressFigures | None]:
    factors, actions = stress_factors(work.closing), work.config.orsa.actions
    if not factors:
        return Result(None)
    keys = [(name, is_managed) for name in factors for is_managed in sorted({False, actions.are_on})]
    stories = [(factors[name], actions if is_managed else Actions()) for name, is_managed in keys]
    found = dict(
        zip(keys, work.executor.map("stresses", partial(follow_stress, plan, today, stream), stories), strict=True)
    )

    def lowest(name: str, is_managed: bool) -> WithError:
        return WithError.of(
            min((year.figures["ratio"] for year in found[name, is_managed]), key=lambda each: each.value)
        )

    figures = {
        name: Lowest(lowest_ratio=lowest(name, False), with_actions=lowest(name, True) if actions.are_on else None)
        for name in factors
    }
    table = stacked(
        [labelled("name", name, _story_table(is_managed, years)) for (name, is_managed), years in found.items()]
    )
    return Result(StressFigures(stresses=figures), {"stresses": table})


def _story_table(is_managed: bool, years: list[StressYear]) -> Columns:
    table: Columns = {"with_actions": np.full(len(years), is_managed), "year": np.arange(1, len(years) + 1)}
    for name in years[0].figures:
        table |= from_rows((name, f"{name}_se"), [(year.figures[name].value, year.figures[name].se) for year in years])
    return table | {
        action: np.concatenate([getattr(year.taken, action) for year in years]) for action in vars(years[0].taken)
    }


def action_result(managed: Managed | None, target: float, today: Start) -> Result[ActionFigures | None]:
    if managed is None:
        return Result(None)
    table, taken = solvency_by_year(managed.solvency, target, today), managed.taken
    for action in vars(Taken.none(0)):
        # None has been taken by year 0.
        by_year = np.pad(getattr(taken, action).astype(float), ((1, 0), (0, 0)))
        table |= {
            action: by_year.mean(axis=1),
            f"{action}_se": by_year.std(axis=1, ddof=1) / math.sqrt(by_year.shape[1]),
        }
    figures = ActionFigures(
        breach_with_actions=breach_chance(managed.solvency),
        new_capital=WithError(float(table["new_capital"][-1]), float(table["new_capital_se"][-1])),
    )
    return Result(figures, {"years_with_actions": table})


def breach_chance(solvency: Solvency) -> WithError:
    """That the ratio is under 100% in some year."""
    breaches = solvency.ratios().min(axis=0) < 1
    return WithError(float(breaches.mean()), float(breaches.std(ddof=1)) / math.sqrt(len(breaches)))
