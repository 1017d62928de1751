"""What the step depends on, and how it runs."""

import math
from collections.abc import Mapping
from functools import partial
from itertools import chain
from typing import Any

from scr_cli.capital.filed.quick import FIGURES, RATIO, filed_figures
from scr_cli.capital.standard_formula.calculation import CommonPaths, Situation
from scr_cli.capital.standard_formula.figures import Figures
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.steering.attribution import Mix, adding_up_to, contributions, mixes
from scr_cli.closing.closing import Closing
from scr_cli.closing.mixing import ADJUSTMENT, GROUPS, Mixer, Side
from scr_cli.config.paths import by_content
from scr_cli.config.schema import Config
from scr_cli.messages import say
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.jackknife import Jackknife
from scr_cli.numerics.streams import Stream
from scr_cli.steps.change.previous import previous_of
from scr_cli.steps.change.section import section
from scr_cli.steps.shared import filed
from scr_cli.steps.shared.filed import FORMULA, Afresh
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.store.results import Check, Result

SAMPLING, RELEASE = "sampling", "release"
_VALUED_ON = {"valuation_date", "seed", "model", "market", "calibrate", "scenarios", "standard_formula"}
_NIL = Estimate(0.0, 0.0, math.inf)
_MOST_SHARED_OUT = 0.03
_MORE_OWN_PATHS = say("use more scenarios.paths in both closings")


def _inputs(closing: Closing) -> dict[str, Any]:
    closing.fund_market("change")
    closing.require_fresh_paths("change")
    previous = previous_of(closing)
    settings = by_content(previous.closing.config.model_dump(include=_VALUED_ON), previous.closing.intake.digests)
    return {
        "paths": closing.config.change.paths,
        "previous": (settings, previous.closing.config.has("calibrate"), previous.closing.real_world),
        "as_stored": previous.as_stored and {name: each.value for name, each in previous.as_stored.items()},
    }


def _run(work: Work) -> Result[ChangeSummary]:
    previous, now = previous_of(work.closing), filed.stored_figures(work.earlier[FORMULA])
    afresh = Afresh.of(previous.closing, work.executor)
    revalued = previous.as_stored
    if revalued is None or previous.versions != work.earlier[FORMULA].record["versions"]:
        revalued = afresh.figures(afresh.situation, work.executor)
    mixer = Mixer(Side(previous.closing, afresh.situation), Side(work.closing, filed.todays_situation(work)))
    valued = mixes(mixer.changed) if mixer.changed else []
    by_figure, error_of_sum = _quick_contributions(work, mixer, valued)

    has_other_draws = _draws(previous.closing.config) != _draws(work.config)
    then = previous.as_stored or revalued
    causes = {cause: dict.fromkeys(FIGURES, _NIL) for cause in (*GROUPS, SAMPLING, RELEASE)}
    missed = {}
    for name, parts in by_figure.items():
        move = now[name].value - revalued[name].value
        missed[name] = move - sum(each.value for each in parts.values())
        if has_other_draws or not any(each.value for each in parts.values()):
            error = math.hypot(now[name].se, revalued[name].se) if has_other_draws else 0.0
            parts = parts | {SAMPLING: Estimate(missed[name], error, math.inf)}
        else:
            parts = adding_up_to(move, parts)
        for cause, part in (
            parts | {RELEASE: Estimate(revalued[name].value - then[name].value, 0.0, math.inf)}
        ).items():
            causes[cause][name] = part

    summary = ChangeSummary(
        previous_date=previous.closing.date.isoformat(),
        previous=FiledFigures.of(then),
        today=FiledFigures.of(now),
        causes={
            cause: FiledFigures.of(own) for cause, own in causes.items() if any(each.value for each in own.values())
        },
        mixes=len(valued),
        shared_out=missed[RATIO],
    )
    error_of_closings = math.hypot(now[RATIO].se, revalued[RATIO].se)
    checks = [_explained_check(missed[RATIO], error_of_sum, error_of_closings, has_other_draws and bool(valued))]
    return Result(summary, {"causes": filed.figure_columns("cause", causes)}, checks, list(mixer.warnings()))


def _quick_contributions(work: Work, mixer: Mixer, valued: list[Mix]) -> tuple[dict[str, dict[str, Estimate]], float]:
    """By figure, then by cause; and the error of the ratio's whole move.

    The draws depend on neither closing's seed, so that the two can be swapped.
    """
    if not valued:
        return {name: {} for name in FIGURES}, 0.0
    # Mixes that differ in the symmetric adjustment alone make one block of work.
    alike: dict[Mix, list[Mix]] = {}
    for mix in valued:
        alike.setdefault(mix - {ADJUSTMENT}, []).append(mix)
    blocks = [(mixer.mixed(own[0]), [mixer.formula_settings(mix) for mix in own]) for own in alike.values()]
    task = partial(_figures_of_each, filed.sobol_paths(work.config.change.paths, Stream(0, "change")))
    results = chain.from_iterable(work.executor.map("mixes", task, blocks))
    together = Jackknife.together(dict(zip(chain.from_iterable(alike.values()), results, strict=True)))

    def shared(name: str, by_mix: Mapping[Mix, Figures]) -> dict[str, float]:
        return contributions(mixer.changed, {mix: figures[name] for mix, figures in by_mix.items()})

    whole = together.map(lambda by_mix: {RATIO: sum(shared(RATIO, by_mix).values())}).estimates()[RATIO]
    return {name: together.map(partial(shared, name)).estimates() for name in FIGURES}, whole.se


def _figures_of_each(common: CommonPaths, block: tuple[Situation, list[FormulaSettings]]) -> list[Jackknife[Figures]]:
    situation, variants = block
    return [filed_figures(formula) for formula in situation.sparing_formulas(common, ONE_THREAD, variants)]


def _draws(config: Config) -> tuple[object, ...]:
    return config.seed, config.scenarios.sampling


def _explained_check(missed: float, of_mixes: float, of_closings: float, draws_blur: bool) -> Check:
    """From two standard errors. `draws_blur` says that there are mixes, and that the closings' draws differ.

    On the same draws the closings' errors mostly cancel. They then still excuse a miss, but cast no doubt on a match.
    """
    detail = say(
        "they miss the ratio's move by {missed:+z.1f} points, against {most:.0f}", 100 * missed, 100 * _MOST_SHARED_OUT
    )
    error = math.hypot(of_mixes, of_closings)
    check = Check(say("The mixes explain the move"), abs(missed) - 2 * error <= _MOST_SHARED_OUT, detail)
    blur = error if draws_blur else of_mixes
    is_unsure = blur > 0 and max(abs(missed), 2 * blur) > _MOST_SHARED_OUT
    remedy = (
        say("use more change.paths") if of_mixes >= of_closings or 2 * of_mixes > _MOST_SHARED_OUT else _MORE_OWN_PATHS
    )
    return check.unless_unsure(is_unsure, remedy)


CHANGE = Step(
    name="change",
    sections=("change",),
    summary=ChangeSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: (FORMULA,),
    chapter=section,
)
