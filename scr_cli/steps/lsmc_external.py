"""lsmc on tables from the user's own ALM model."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.lsmc.surface import evaluate
from scr_cli.capital.lsmc.validation import quantile_error
from scr_cli.capital.requirement import LEVEL, Today, requirement
from scr_cli.config.schema import LsmcSection
from scr_cli.inputs.external_proxy import ExternalPoints
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.quantiles import lower_quantile
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.proxy.terms import Proxy, Variables
from scr_cli.steps.proxy_results import ValidationPoints, explanation, profiles, proxy_tables, study
from scr_cli.steps.summaries import quantile_warnings, requirement_summary
from scr_cli.store.results import Result


@dataclass(frozen=True)
class _Surface:
    proxy: Proxy
    names: tuple[str, ...]

    def __call__(self, factors: Floats) -> Floats:
        return self.proxy(dict(zip(self.names, factors.T, strict=True)))


def inputs(settings: LsmcSection, tables: ExternalPoints) -> dict[str, Any]:
    fitting = tables.fitting
    for each in (settings, *settings.variants()):
        each.require_feasible("lsmc", list(fitting.variables), [], len(fitting.values))
    return {"lsmc": settings}


def run(settings: LsmcSection, tables: ExternalPoints, executor: Executor) -> Result:
    external = settings.external
    assert external
    fitting, names = tables.fitting, tuple(tables.fitting.variables)
    data = FittingData(fitting.variables, fitting.values, variances=None if fitting.se is None else fitting.se**2)

    def fit(variant: ProxySettings) -> Fit:
        return fit_proxy(data, variant, names)

    main, points = fit(settings), _validation_points(tables, external.own_funds)
    surface, box = _Surface(main.proxy, names), _matrix(fitting.variables)
    result = Result({"own_funds": external.own_funds, "fitting": len(box)}) | proxy_tables({"own_funds": main})
    if points:
        result |= points.result(main.proxy, names, settings.validation)
    else:
        result |= Result({}, warnings=["With no validation points, the proxy's error is unknown."])
    if tables.real_world is None or external.one_year_discount is None:
        result |= Result({}, profiles(surface, names, box.min(axis=0), box.max(axis=0), box.mean(axis=0), pair=[]))
        return result | study(settings.variants(), fit, points, scr=None)

    today = Today(Estimate(external.own_funds, external.own_funds_se, math.inf), 0, external.one_year_discount)
    outer = _matrix(tables.real_world)
    own_funds = evaluate(surface, outer, executor)
    quantile, errors = lower_quantile(own_funds, LEVEL), {}
    if points and len(points.values) > 1:
        fitted = main.proxy(points.variables)
        nearest = np.argsort(np.abs(fitted - quantile.value), kind="stable")[: settings.validation.near_quantile]
        errors["proxy"] = quantile_error((fitted - points.values)[nearest])
    capital = requirement(today, quantile, **errors)
    summary = requirement_summary(capital, paths=None) | {"quantile": quantile.value, "outer": len(outer)}

    def scr(proxy: Proxy) -> float:
        return today.scr(lower_quantile(evaluate(_Surface(proxy, names), outer, executor), LEVEL).value)

    return (
        result
        | Result(summary, warnings=quantile_warnings(quantile))
        | explanation(surface, names, outer, own_funds, box, capital, outer.mean(axis=0))
        | study(settings.variants(), fit, points, scr)
    )


def _validation_points(tables: ExternalPoints, own_funds: float) -> ValidationPoints | None:
    if (points := tables.validation) is None:
        return None
    se = np.zeros(len(points.values)) if points.se is None else points.se
    return ValidationPoints(points.ids, points.variables, points.values, se, own_funds)


def _matrix(variables: Variables) -> Floats:
    return np.column_stack(list(variables.values()))
