"""The reverse stress test of each limit."""

from functools import partial

from scr_cli.capital.filed.instant import InstantCover
from scr_cli.capital.filed.quick import RATIO, Filed, Moved, filed_figures, moved_from
from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula, Situation
from scr_cli.capital.steering.reverse import reverse_stress
from scr_cli.market.move import Move
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, from_rows
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import mover_of
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.sensitivities import Reverse, ReverseFigures
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Result

_LARGEST_USUAL_MISS = 0.02


def reverse_result(
    work: Work, limits: list[float], today: Situation, official: Filed, quick: Formula, common: CommonPaths
) -> Result[ReverseFigures]:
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
    mover = mover_of(work.closing)

    def revalued(factors: Floats) -> Moved:
        moved = mover.after(today, Move.of_factors(law, factors)).quick_formula(common, executor)
        return moved_from(official, filed_figures(quick), filed_figures(moved))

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
