"""ratio-proxy: the proxy from which what-if gives the filed ratio."""

from functools import partial
from typing import Annotated, Any

import numpy as np

from scr_cli.capital.filed.instant import InstantCover
from scr_cli.capital.filed.quick import RATIO, filed_figures, moved_from, quick_figures
from scr_cli.capital.lsmc.what_if import RATE_GAP, filed_by_proxy
from scr_cli.capital.steering.ratio_proxy import RatioProxy, adjustment_terms, joint_moves
from scr_cli.closing.closing import Closing
from scr_cli.config.schema import Config
from scr_cli.market.move import Move
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA
from scr_cli.steps.shared.proxy_tables import formula_table, scaling_table, units_table
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import TERMS
from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.store.declarations import Embedded, shown
from scr_cli.store.results import Check, Result
from scr_cli.store.summary import Summary

NAME = "ratio-proxy"
# Of the tolerance: the noise that the ratio of a fitting move may have.
_NOISE_SHARE = 1 / 3


class RatioProxySummary(Summary):
    today: Annotated[FiledFigures, Embedded(shown=False)]
    terms: Annotated[int, TERMS]
    validation_error: Annotated[float, shown("Its miss of the ratio, on large joint moves", "ratio", diagnostic=True)]


def _is_implied(config: Config) -> bool:
    """By a config that asks for what-if's other proxy, and has a ratio to file."""
    return bool(config.funds) and config.has("lsmc") and config.lsmc.instant and config.has("standard_formula")


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.fund_market(NAME)
    return {"ratio_proxy": closing.config.ratio_proxy}


def _run(work: Work) -> Result[RatioProxySummary]:
    settings, executor, law = work.config.ratio_proxy, work.executor, work.model.factors
    today, official = filed.todays_situation(work), filed.stored_figures(work.earlier[FORMULA])
    common, generator = filed.common_paths(work, settings.paths, NAME), Stream(work.config.seed, "moves").generator()
    quick = today.quick_formula(common, executor)
    cover = InstantCover.of(today, official, quick, common, executor)
    cover = InstantCover.of(today, official, quick, common, executor, noise=_NOISE_SHARE * settings.tolerance)
    roughly = partial(cover.after, executor=executor, is_smooth=False)
    proxy = RatioProxy.fitted(law, roughly, settings.moves, generator, adjustment_terms(today, law))

    moves = joint_moves(proxy.weights, settings.validation, generator)
    mover = filed.mover_of(work.closing)
    situations = [mover.after(today, Move.of_factors(law, factors)) for factors in moves]
    revalued = executor.map("validation", partial(quick_figures, common), situations)
    figures = [moved_from(official, filed_figures(quick), each).figures for each in revalued]
    guessed = filed_by_proxy(proxy.values(moves))
    validation: Columns = dict(law.columns(moves))
    for name in guessed:
        validation |= {name: np.array([each[name].value for each in figures]), f"{name}_by_proxy": guessed[name]}

    error = float(np.sqrt(np.mean((guessed[RATIO] - validation[RATIO]) ** 2)))
    terms = sum(len(fit.proxy.terms) for fit in proxy.fits.values())
    tables = {
        "proxy": formula_table(proxy.fits),
        "scaling": scaling_table(proxy.fits[RATE_GAP].proxy),
        "factor_units": units_table(law) | {"weight": proxy.weights},
        "validation": validation,
    }
    detail = say(
        "it misses {count} revaluations by {error:.1f} points, against {tolerance:.1f}",
        len(moves),
        100 * error,
        100 * settings.tolerance,
    )
    check = Check(say("Proxy of the regulatory ratio"), error <= settings.tolerance, detail)
    summary = RatioProxySummary(today=FiledFigures.of(official), terms=terms, validation_error=error)
    return Result(summary, tables, [check])


RATIO_PROXY = Step(
    name=NAME,
    sections=("ratio_proxy",),
    implied=_is_implied,
    summary=RatioProxySummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: (FORMULA,),
    chapter=None,
)
