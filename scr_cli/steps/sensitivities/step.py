"""What the step depends on, and how it runs."""

from functools import partial
from typing import Any

from scr_cli.capital.filed.instant import InstantCover
from scr_cli.capital.filed.moves import Mover
from scr_cli.capital.filed.quick import RATIO, Filed, Moved, filed_figures, moved_from, quick_figures
from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula, Situation
from scr_cli.capital.standard_formula.figures import Figures
from scr_cli.capital.steering.reverse import reverse_stress
from scr_cli.capital.steering.sensitivities import BASE
from scr_cli.closing.closing import Closing
from scr_cli.market.move import Move
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, from_rows
from scr_cli.numerics.jackknife import Jackknife
from scr_cli.numerics.streams import Stream
from scr_cli.steps.sensitivities.section import section
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.steps.summaries.sensitivities import Reverse, ReverseFigures, SensitivitiesSummary, Sensitivity
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Result

_LARGEST_USUAL_ERROR = 0.025
_LARGEST_USUAL_MISS = 0.02


def _limits(closing: Closing) -> list[float]:
    given, own_limit = closing.config.sensitivities.reverse, closing.config.limits.regulatory_ratio
    return sorted({1.0, own_limit or 1.0} if given is None else set(given), reverse=True)


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.fund_market("sensitivities")
    config = closing.config
    for name, move in config.sensitivities.scenarios.items():
        filed.require_possible(closing, move, config.place(f"sensitivities.scenarios.{name}"))
    return {"sensitivities": config.sensitivities, "limits": _limits(closing)}


def _run(work: Work) -> Result[SensitivitiesSummary]:
    closing, settings = work.closing, work.config.sensitivities
    today, official = filed.todays_situation(work), filed.stored_figures(work.earlier[FORMULA])
    common, mover = filed.common_paths(work, settings.paths, "sensitivities"), filed.mover_of(closing)
    quick = today.quick_formula(common, work.executor)
    before = filed_figures(quick)

    # Where there is no volatility adjustment, taking it away moves nothing.
    still = Move(volatility_adjustment=today.parts.adjustment)
    moves = {name: move for name, move in settings.listed.items() if move != still}
    found = work.executor.map("sensitivities", partial(_figures_after, mover, today, common), list(moves.values()))
    after = dict(zip(moves, found, strict=True))
    moved = {name: moved_from(official, before, after.get(name, before)) for name in settings.listed}
    reverse = _reverse(work, today, official, quick, common)

    rows = {BASE: moved_from(official, before, before)} | moved
    table = filed.figure_columns("name", {name: each.figures for name, each in rows.items()})
    table |= filed.with_errors("change", (each.changes[RATIO] for each in rows.values()))
    summary = SensitivitiesSummary(
        today=FiledFigures.of(official),
        scenarios={name: _sensitivity(each) for name, each in moved.items()},
        reverse=reverse.summary,
    )
    return Result(summary, {"ratios": table}, warnings=_rough_effects(moved)).including(reverse)


def _rough_effects(moved: dict[str, Moved]) -> list[str]:
    return [
        say(
            "The effect of {name} is good only to {error:.0f} points. Raise sensitivities.paths to narrow that.",
            name,
            200 * error,
        )
        for name, each in moved.items()
        if (error := each.changes[RATIO].se) > _LARGEST_USUAL_ERROR
    ]


def _sensitivity(moved: Moved) -> Sensitivity:
    return Sensitivity(figures=FiledFigures.of(moved.figures), change=WithError.of(moved.changes[RATIO]))


def _figures_after(mover: Mover, today: Situation, common: CommonPaths, move: Move) -> Jackknife[Figures]:
    """One block of work, so that only the moved companies being valued are in memory."""
    return quick_figures(common, mover.after(today, move))


def _reverse(
    work: Work, today: Situation, official: Filed, quick: Formula, common: CommonPaths
) -> Result[ReverseFigures]:
    """The reverse stress test of each limit."""
    limits = _limits(work.closing)
    law, executor, ratio = work.model.factors, work.executor, official[RATIO].value
    warnings = [
        say("The ratio is under {limit:.0%} already, so that has no reverse stress.", limit)
        for limit in limits
        if ratio <= limit
    ]
    limits = [limit for limit in limits if limit < ratio]
    if not limits:
        return Result(ReverseFigures(reverse={}), warnings=warnings)
    cover = InstantCover.of(today, official, quick, common, executor)
    roughly = partial(cover.after, executor=executor, is_smooth=True)
    mover = filed.mover_of(work.closing)

    def revalued(factors: Floats) -> Moved:
        after = quick_figures(common, mover.after(today, Move.of_factors(law, factors)), executor)
        return moved_from(official, filed_figures(quick), after)

    figures, rows = {}, []
    for limit in limits:
        found = reverse_stress(law, limit, roughly, revalued, Stream(work.config.seed, "reverse stress"))
        if found is None:
            warnings.append(
                say("No move within six standard deviations of each factor brings the ratio to {limit:.0%}.", limit)
            )
            continue
        reached = found.moved.figures[RATIO]
        if abs(reached.value - limit) > _LARGEST_USUAL_MISS:
            warnings.append(
                say("The reverse stress to {limit:.0%} stopped at a ratio of {reached:.0%}.", limit, reached.value)
            )
        sizes = dict(zip(law.names, found.factors, strict=True))
        moves = {name: float(law.units[name].move(size, years=0)) for name, size in sizes.items()}
        figures[f"{100 * limit:g}%"] = Reverse(
            moves=moves, reached=WithError.of(reached), probability=WithError.of(found.probability)
        )
        rows += [(limit, name, law.units[name].label, sizes[name], move) for name, move in moves.items()]
    tables = {"reverse": from_rows(("limit", "factor", "label", "deviations", "move"), rows)} if rows else {}
    return Result(ReverseFigures(reverse=figures), tables, warnings=warnings)


SENSITIVITIES = Step(
    name="sensitivities",
    sections=("sensitivities",),
    summary=SensitivitiesSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: (FORMULA,),
    chapter=section,
)
