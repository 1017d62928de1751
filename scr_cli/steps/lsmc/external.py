"""lsmc on tables from the user's own ALM model."""

import math
from typing import Any

import numpy as np

from scr_cli.capital.lsmc.explanation import explain, profiles_over_fitting
from scr_cli.capital.lsmc.surface import Distribution, ProxySurface, study_proxies
from scr_cli.capital.lsmc.validation import ValidationPoints
from scr_cli.capital.requirement import Today
from scr_cli.config.schema import LsmcSection
from scr_cli.inputs.external import ExternalPoints
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.proxy.terms import Variables
from scr_cli.steps.lsmc.proxy_results import proxy_result, use_result
from scr_cli.steps.summaries.figures import RequirementFigures, quantile_warnings
from scr_cli.steps.summaries.lsmc import LsmcSummary
from scr_cli.store.declarations import WithBoth, WithoutError
from scr_cli.store.results import Result


def inputs(settings: LsmcSection, tables: ExternalPoints) -> dict[str, Any]:
    """What the fit depends on. A proxy with more terms than the table can carry is refused here."""
    fitting = tables.fitting
    for each in (settings, *settings.variants()):
        each.require_feasible("lsmc", list(fitting.variables), [], len(fitting.values))
    return {"lsmc": settings}


def run(settings: LsmcSection, tables: ExternalPoints, executor: Executor) -> Result[LsmcSummary]:
    """The proxy and, given real-world scenarios and a discount factor, its SCR."""
    external = settings.external
    assert external
    fitting, names = tables.fitting, tuple(tables.fitting.variables)
    data = FittingData(fitting.variables, fitting.values, variances=None if fitting.se is None else fitting.se**2)

    def fit(variant: ProxySettings) -> Fit:
        return fit_proxy(data, variant, names, threads=executor.local)

    main = fit(settings)
    points = _validation_points(tables, external.own_funds)
    surface = ProxySurface(main.proxy, names)
    box = _matrix(fitting.variables)
    proxy = proxy_result({"own_funds": main}, points, names, settings.validation)
    if tables.real_world is None or external.one_year_discount is None:
        summary = LsmcSummary(own_funds=WithoutError(external.own_funds), fitting=len(box), proxy=proxy.summary)
        own_tables = {"profiles": profiles_over_fitting(surface, names, box)}
        if study := study_proxies(settings.variants(), fit, points, scr=None):
            own_tables["study"] = study
        return Result(summary, own_tables).including(proxy)

    today = Today(Estimate(external.own_funds, external.own_funds_se, math.inf), 0, external.one_year_discount)
    outer = _matrix(tables.real_world)
    distribution = Distribution(surface, outer, today, executor)
    gaps = distribution.nearest_gaps(main.proxy, points, settings.validation.near_quantile) if points else None
    capital = distribution.requirement(gaps)
    use = use_result(*explain(distribution, names, box, capital, centre=outer.mean(axis=0)), paths=None)
    study = study_proxies(settings.variants(), fit, points, distribution.scr_by)
    summary = LsmcSummary(
        own_funds=WithBoth.of(today.own_funds),
        requirement=RequirementFigures.of(capital, len(outer)),
        fitting=len(box),
        proxy=proxy.summary,
        use=use.summary,
    )
    of_quantile = Result(None, warnings=quantile_warnings(distribution.quantile))
    return Result(summary, {"study": study} if study else {}).including(proxy, of_quantile, use)


def _validation_points(tables: ExternalPoints, own_funds: float) -> ValidationPoints | None:
    if (points := tables.validation) is None:
        return None
    se = np.zeros(len(points.values)) if points.se is None else points.se
    return ValidationPoints(points.ids, points.variables, points.values, se, own_funds)


def _matrix(variables: Variables) -> Floats:
    return np.column_stack(list(variables.values()))
