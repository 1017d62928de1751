"""What the step depends on, and how it runs."""

from typing import Any

import numpy as np

from scr_cli.capital.lsmc.experiment import Experiment, small_model_of
from scr_cli.capital.lsmc.explanation import closest_to_quantile, explain, typical_of_quantile
from scr_cli.capital.lsmc.sampling import Shifter
from scr_cli.capital.lsmc.surface import Distribution, ProxySurface, study_proxies
from scr_cli.capital.outer import draw_outer, outer_of
from scr_cli.closing.closing import Closing
from scr_cli.models.protocol import SmallModel
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.steps.lsmc import external
from scr_cli.steps.lsmc.proxy_results import proxy_result, use_result
from scr_cli.steps.lsmc.section import section
from scr_cli.steps.shared.proxy_tables import units_table
from scr_cli.steps.shared.simulated_scr import fund_losses, law_warnings, read_today
from scr_cli.steps.step import Step, Work, numbers_per_path
from scr_cli.steps.summaries.figures import FittedDynamics, FittedLaw, RequirementFigures, quantile_warnings
from scr_cli.steps.summaries.lsmc import BudgetFigures, InstantFigures, LsmcSummary
from scr_cli.store.declarations import WithBoth
from scr_cli.store.results import Result


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.lsmc
    if settings.external:
        return external.inputs(settings, closing.external_points)
    closing.require_fresh_paths("lsmc")
    model = closing.model
    variables = list(model.variables(model.today()))
    for each in (settings, *settings.variants()):
        # Control variates take up to a twentieth of the points.
        each.require_feasible("lsmc", model.factors.names, variables, settings.fitting * 19 // 20)
    return {"lsmc": settings, "warnings": law_warnings(closing)}


def _run(work: Work) -> Result[LsmcSummary]:
    settings, seed, executor = work.config.lsmc, work.config.seed, work.executor
    if settings.external:
        return external.run(settings, work.closing.external_points, executor)
    today = read_today(work, settings.view)
    outer = draw_outer(work.model, seed, settings.outer).factors
    choice = small_model_of(work.model, settings)
    experiment = Experiment(Shifter(work.model), choice.small, settings, seed, executor)
    names = experiment.law.names
    fits = {target: experiment.fit(settings, target) for target in settings.targets}
    main = fits["own_funds"]
    distribution = Distribution(ProxySurface(main.proxy, names, experiment.mover), outer, today, executor)
    near = outer[closest_to_quantile(distribution.own_funds, settings.validation.near_quantile)]
    points_by_target = experiment.validate(near, today.own_funds.value)
    points = points_by_target["own_funds"]
    capital = distribution.requirement(points.gaps(main.proxy)[points.kinds == "near_quantile"])

    tables = {}
    for target in settings.also:
        tables[f"validation_{target}"] = points_by_target[target].table(fits[target].proxy, names)
    if study := study_proxies(settings.variants(), experiment.fit, points, distribution.scr_by):
        tables["study"] = study

    paths = today.paths + choice.paths + experiment.paths(len(points.values))
    proxy = proxy_result(fits, points, names, settings.validation)
    explained, outside = explain(distribution, names, experiment.factors, capital, centre=np.zeros(len(names)))
    use = use_result(explained, outside, paths, main.proxy.regressors.is_clipped)
    instant = _instant_proxy(work, choice.small, near, today.own_funds.value)
    other = experiment.equivalent_budget(main, points)
    summary = LsmcSummary(
        own_funds=WithBoth.of(today.own_funds),
        requirement=RequirementFigures.of(capital, settings.outer),
        fitting=settings.fitting,
        proxy=proxy.summary,
        use=use.summary,
        budget=BudgetFigures(
            inner=settings.inner,
            equivalent_method=other.method,
            equivalent_scenarios=other.scenarios,
            equivalent_paths=other.paths,
        ),
        small_classes=choice.classes,
        instant=instant.summary,
        funds=fund_losses(work, outer_of(work.model, outer[typical_of_quantile(distribution.own_funds)])),
    )
    warnings = quantile_warnings(distribution.quantile) + law_warnings(work.closing)
    return Result(summary, tables, warnings=warnings).including(proxy, use, instant)


def _instant_proxy(
    work: Work, small: SmallModel | None, near: Floats, own_funds_today: float
) -> Result[InstantFigures | None]:
    """With all that what-if needs to answer from it. Empty unless the settings ask for it.

    `near` are the scenarios at the quantile, as [scenario, factor].
    """
    settings = work.config.lsmc
    if not settings.instant:
        return Result(None)
    # Its terms are polynomials of the factors alone, so that what-if needs no model.
    settings = settings.model_copy(update={"regressors": None, "terms": (), "degree": max(settings.degree, 1)})
    experiment = Experiment(Shifter(work.model, instant=True), small, settings, work.config.seed, work.executor)
    fit = experiment.fit(settings)
    points = experiment.validate(near, own_funds_today)["own_funds"]
    proxy = proxy_result({"own_funds": fit}, points, experiment.law.names, settings.validation, prefix="instant_")

    generator = work.model.generator
    market = FittedDynamics(dynamics=generator.dynamics.model_dump(mode="json", exclude_none=True))
    tables: dict[str, Columns] = {
        "factor_units": units_table(work.model.factors),
        "instant_curve": {"maturity": generator.curve.maturities, "price": generator.curve.prices[1:]},
        "instant_joint_moves": experiment.try_joint_moves(fit.proxy),
    }
    law = work.closing.real_world.model_dump(mode="json") if work.closing.calibration else None
    return Result(InstantFigures(proxy=proxy.summary, market=market, law=FittedLaw(law=law)), tables).including(proxy)


def _memory(closing: Closing, threads: int) -> dict[str, int]:
    settings = closing.config.lsmc
    factors = len(closing.model.factors)
    paths_per_thread = max(settings.inner, settings.validation.paths)
    return {
        "lsmc.fitting": settings.fitting * (120 + 36 * factors),
        "lsmc.outer": settings.outer * (6 + 4 * factors),
        "lsmc.inner or lsmc.validation.paths": paths_per_thread * numbers_per_path(closing) * threads,
    }


LSMC = Step(
    name="lsmc",
    sections=("lsmc",),
    summary=LsmcSummary,
    run=_run,
    inputs=_inputs,
    needs=lambda closing: () if closing.config.lsmc.external else ("run-alm",),
    chapter=section,
    memory=_memory,
    ratios=("solvency_ratio",),
)
