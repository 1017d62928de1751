"""lsmc: a proxy of own funds, its validation and its SCR."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.contributions import closest_to_quantile
from scr_cli.capital.lsmc.joint_moves import trial_moves, trusted_ends
from scr_cli.capital.lsmc.sampling import Mover, Sampler, ScenarioValues, design_points
from scr_cli.capital.lsmc.settings import LsmcSettings
from scr_cli.capital.lsmc.surface import ModelSurface, evaluate, fit_beside_flow
from scr_cli.capital.lsmc.validation import (
    VALIDATION_SCRAMBLES,
    lsmc_scenarios_per_fitted,
    quantile_error,
    validation_scenarios,
)
from scr_cli.capital.outer import draw_outer
from scr_cli.capital.requirement import LEVEL, Today, requirement
from scr_cli.closing.closing import Closing
from scr_cli.models.protocol import Target
from scr_cli.numerics.arrays import Columns, Floats, Texts
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.quantiles import lower_quantile
from scr_cli.numerics.streams import Stream
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.proxy.terms import Proxy
from scr_cli.steps import lsmc_external
from scr_cli.steps.proxy_results import ValidationPoints, explanation, proxy_tables, study
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import law_warnings, quantile_warnings, read_today, requirement_summary
from scr_cli.store.results import Result, Summary

_INSTANT = "instant_"
_CURVE_FITTING_UNITS = 500
_FEWEST_TRIAL_PATHS = 64


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.lsmc
    if settings.external:
        return lsmc_external.inputs(settings, closing.external_points)
    closing.require_fresh_paths("lsmc")
    model = closing.model
    variables = list(model.variables(model.today()))
    for each in (settings, *settings.variants()):
        # Control variates take up to a twentieth of the points.
        each.require_feasible("lsmc", model.factors.names, variables, settings.fitting * 19 // 20)
    return {"lsmc": settings, "warnings": law_warnings(closing)}


@dataclass(frozen=True)
class _Experiment:
    """One set of fitting scenarios, valued: after a real-world year, or after an instant shock."""

    work: Work
    settings: LsmcSettings
    mover: Mover
    factors: Floats
    valued: ScenarioValues

    @classmethod
    def run(cls, work: Work, settings: LsmcSettings, mover: Mover) -> "_Experiment":
        seed, reach = work.config.seed, settings.box if settings.design == "box" else settings.widening
        factors = design_points(
            work.model.factors, settings.design, settings.fitting, reach, Stream(seed, "design").generator()
        )
        sampler = Sampler(mover, settings.sampling, Stream(seed, f"fitting {mover.year}"), settings.view)
        return cls(work, settings, mover, factors, sampler.value(factors, work.executor, "fitting scenarios"))

    @property
    def names(self) -> tuple[str, ...]:
        return self.work.model.factors.names

    def fit(self, settings: ProxySettings, target: Target = "own_funds") -> Fit:
        data = self.valued.fitting_data(target, self.names if self.settings.control_variates else None)
        exact = self.settings.exact_flow and target == "own_funds" and not self.mover.instant
        return (fit_beside_flow if exact else fit_proxy)(data, settings, self.names)

    def own_funds(self, proxy: Proxy, outer: Floats) -> Floats:
        return evaluate(ModelSurface(proxy, self.mover), outer, self.work.executor)

    def validate(self, near: Floats, today: Today) -> dict[Target, ValidationPoints]:
        limits, seed = self.settings.validation, self.work.config.seed
        kinds, factors = validation_scenarios(self.work.model.factors, limits, near, Stream(seed, "crossed"))
        sampling = Sampling("sobol", limits.paths, VALIDATION_SCRAMBLES)
        sampler = Sampler(self.mover, sampling, Stream(seed, f"validation {self.mover.year}"), self.settings.view)
        valued = sampler.value(factors, self.work.executor, "validation scenarios")
        return {target: _points(kinds, valued, target, today) for target in self.settings.targets}


def _points(kinds: Texts, valued: ScenarioValues, target: Target, today: Today) -> ValidationPoints:
    return ValidationPoints(kinds, valued.variables, valued.means[target], valued.errors[target], today.own_funds.value)


def _run(work: Work) -> Result:
    settings = work.config.lsmc
    if settings.external:
        return lsmc_external.run(settings, work.closing.external_points, work.executor)
    today, outer = read_today(work, settings.view), draw_outer(work.model, work.config.seed, settings.outer).factors
    experiment = _Experiment.run(work, settings, Mover(work.model))
    fits = {target: experiment.fit(settings, target) for target in settings.targets}
    proxy, names = fits["own_funds"].proxy, experiment.names
    own_funds = experiment.own_funds(proxy, outer)
    near = outer[closest_to_quantile(own_funds, settings.validation.near_quantile)]
    by_target = experiment.validate(near, today)
    points = by_target["own_funds"]

    quantile = lower_quantile(own_funds, LEVEL)
    at_quantile = (proxy(points.variables) - points.values)[points.kinds == "near_quantile"]
    capital = requirement(today, quantile, proxy=quantile_error(at_quantile))
    paths = settings.fitting * settings.inner + len(points.values) * settings.validation.paths
    summary = requirement_summary(capital, paths) | {"quantile": quantile.value, "outer": settings.outer}
    summary |= {"fitting": settings.fitting, "inner": settings.inner} | _equivalent(
        experiment, fits["own_funds"], points
    )
    others = {f"validation_{target}": by_target[target].table(fits[target].proxy, names) for target in settings.also}

    def scr(variant: Proxy) -> float:
        return today.scr(lower_quantile(experiment.own_funds(variant, outer), LEVEL).value)

    return (
        Result(summary, others, warnings=quantile_warnings(quantile) + law_warnings(work.closing))
        | proxy_tables({str(target): fit for target, fit in fits.items()})
        | points.result(proxy, names, settings.validation)
        | explanation(
            ModelSurface(proxy, experiment.mover),
            names,
            outer,
            own_funds,
            experiment.factors,
            capital,
            np.zeros(len(names)),
        )
        | study(settings.variants(), experiment.fit, points, scr)
        | (_instant(work, settings, near, today) if settings.instant else Result({}))
    )


def _equivalent(experiment: _Experiment, fit: Fit, points: ValidationPoints) -> Summary:
    """The budget at which the other method would be as precise."""
    sampling, fitting = experiment.settings.sampling, experiment.settings.fitting
    units = sampling.sample.unit_count
    misfit = points.errors(fit.proxy).misfit_variance * points.own_funds**2
    noise = units * max(fit.residual_variance - misfit, 0)
    if units > 1:
        method, scenarios, other_units = "lsmc", fitting * lsmc_scenarios_per_fitted(units, noise, misfit), 1
    else:
        other_units = _CURVE_FITTING_UNITS
        method, scenarios = "curve_fitting", fitting / lsmc_scenarios_per_fitted(other_units, noise, misfit)
    inner = round(other_units * sampling.paths / units)
    return {
        "equivalent_method": method,
        "equivalent_scenarios": round(scenarios),
        "equivalent_paths": round(scenarios) * inner,
    }


def _instant(work: Work, settings: LsmcSettings, near: Floats, today: Today) -> Result:
    """Its terms are polynomials of the factors alone, so that what-if needs no model."""
    settings = settings.model_copy(update={"regressors": None, "terms": (), "degree": max(settings.degree, 1)})
    experiment = _Experiment.run(work, settings, Mover(work.model, instant=True))
    fit, points = experiment.fit(settings), experiment.validate(near, today)["own_funds"]
    units = work.model.factors.units.values()
    table: Columns = {
        "factor": np.array(experiment.names),
        **{name: np.array([getattr(unit, name) for unit in units]) for name in ("label", "relative", "scale")},
    }
    generator = work.model.generator
    curve: Columns = {"maturity": generator.curve.maturities, "price": generator.curve.prices[1:]}
    dynamics = generator.dynamics.model_dump(mode="json")
    return (
        Result({"dynamics": dynamics}, {"factor_units": table, "instant_curve": curve})
        | Result({}, {"instant_joint_moves": _joint_moves(experiment, fit.proxy)})
        | proxy_tables({"own_funds": fit}, _INSTANT)
        | points.result(fit.proxy, experiment.names, settings.validation, _INSTANT)
    )


def _joint_moves(experiment: _Experiment, proxy: Proxy) -> Columns:
    """What what-if would answer, beside a full valuation, all over its range."""
    work, settings = experiment.work, experiment.settings
    stream = Stream(work.config.seed, "joint moves")
    moves = trial_moves(trusted_ends(proxy.regressors.centres, proxy.regressors.half_widths), stream.generator())
    sampling = Sampling("sobol", max(settings.validation.paths // VALIDATION_SCRAMBLES, _FEWEST_TRIAL_PATHS), 1)
    sampler = Sampler(experiment.mover, sampling, stream.sub("paths"), settings.view, common=True)
    # No move comes first. On common paths, the changes from it have far less noise than the values.
    valued = sampler.value(np.vstack([np.zeros(moves.shape[1]), moves]), work.executor, "joint moves")
    full, fitted = valued.means["own_funds"], proxy(valued.variables)
    return {**work.model.factors.columns(moves), "change": full[1:] - full[0], "proxy_change": fitted[1:] - fitted[0]}


STEP = Step(
    "lsmc",
    ("lsmc",),
    _run,
    _inputs,
    lambda closing: () if closing.config.lsmc.external else ("run-alm",),
    ratios=("solvency_ratio",),
)
