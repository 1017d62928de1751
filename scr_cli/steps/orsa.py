"""orsa: solvency over the business plan, and the overall solvency need."""

import math
from typing import Any

import numpy as np

from scr_cli.capital.inner import InnerPaths
from scr_cli.capital.lsmc.validation import quantile_error
from scr_cli.capital.orsa.need import CONSTRAINTS, Binding, Constraint, Solvency, by_proxy, fit_proxies
from scr_cli.capital.orsa.plan import Plan, Walker
from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.steps.closing import Closing
from scr_cli.steps.orsa_plan import build_plan, regimes_by_year
from scr_cli.steps.standard_formula import formula_inputs, formula_warnings
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import read_today, with_error
from scr_cli.store.results import Check, Result, Summary

# The proxies' scatter outweighs inner noise, so many paths on few inner ones tell more than the reverse.
_VALIDATION_PATHS, _VALIDATION_INNER = 32, 128
_TODAYS_PATHS = 4_096
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


def _inputs(closing: Closing) -> dict[str, Any]:
    settings, inputs = closing.config.orsa, formula_inputs(closing, "orsa")
    closing.require_fresh_paths("orsa")
    if settings.years >= (horizon := closing.model.generator.horizon):
        raise InputError(f"orsa.years: found {settings.years}, expected fewer than model.horizon, which is {horizon}")
    return inputs | {"orsa": settings, "regimes_by_year": regimes_by_year(closing)}


def _run(work: Work) -> Result:
    settings, executor, plan = work.config.orsa, work.executor, build_plan(work)
    stream, today, ids = Stream(work.config.seed, "orsa"), read_today(work, "shareholders"), np.arange(settings.outer)
    fitter = Walker(plan, stream.sub("fitting"), settings.sampling)
    proxies = fit_proxies(
        fitter.walk(np.arange(settings.fitting), executor, "fitting paths"), settings.degree, executor
    )
    solvency, fresh = (
        Solvency.of(plan, by_proxy(proxies, Walker(plan, stream.sub(name)).walk(ids, executor, name)))
        for name in ("outer", "fresh")
    )
    valuer = Walker(plan, stream.sub("outer"), Sampling("sobol", settings.nested_inner, 1))
    checker = Walker(plan, stream.sub("outer"), Sampling("sobol", _VALIDATION_INNER, 1))
    shortfalls = solvency.shortfalls(settings.target_ratio)
    full = (
        Solvency.of(plan, valuer.walk(ids, executor, "full valuations")).shortfalls(settings.target_ratio)
        if settings.nested
        else None
    )

    regimes = regimes_by_year(work.closing)
    result = Result({}, warnings=formula_warnings(work.closing, regimes))
    for constraint in CONSTRAINTS:
        result |= _need(work, constraint, checker, shortfalls, fresh.shortfalls(settings.target_ratio), full)
    chosen = f"need_{settings.constraint}"
    scr = _scr_today(plan, stream)
    summary: Summary = {
        "overall_solvency_need": result.summary[chosen],
        "overall_solvency_need_interval": result.summary[f"{chosen}_interval"],
        "capital_to_add": result.summary[chosen] - today.own_funds.value,
        **with_error("own_funds", today.own_funds),
        **with_error("scr_today", scr),
        **{
            name: getattr(settings, name)
            for name in ("constraint", "target_ratio", "probability", "years", "outer", "shocks")
        },
        "regimes": regimes,
        "paths": today.paths + fitter.paths(settings.fitting) + checker.paths(2 * _VALIDATION_PATHS),
        "nested_paths": valuer.paths(settings.outer) if settings.nested else None,
    }
    return Result(summary, {"years": _by_year(solvency, settings.target_ratio), "paths": _by_path(solvency)}) | result


def _need(
    work: Work, constraint: Constraint, checker: Walker, shortfalls: Floats, fresh: Floats, full: Floats | None
) -> Result:
    """The interval covers today's own funds, outer sampling, and the proxies' error on the paths at the quantile."""
    settings, own_funds, key = work.config.orsa, read_today(work, "shareholders").own_funds, f"need_{constraint}"
    binding = Binding.of(shortfalls, constraint, settings.probability)
    capital, measured = binding.capital, binding.measured(shortfalls)
    near = np.sort(np.argsort(np.abs(measured - capital.value), kind="stable")[:_VALIDATION_PATHS])
    checked = Solvency.of(checker.plan, checker.walk(near, work.executor, "validation")).shortfalls(
        settings.target_ratio
    )
    gaps = measured[near] - binding.measured(checked)
    need, other = own_funds.value + capital.value, math.hypot(own_funds.half_width(), quantile_error(gaps))
    covered = fresh <= capital.value
    held = float(covered.all(axis=0).mean() if binding.year is None else covered.mean(axis=1).min())
    summary: Summary = {
        key: need,
        f"{key}_interval": [
            need - math.hypot(capital.value - capital.low, other),
            need + math.hypot(capital.high - capital.value, other),
        ],
        # The capital and this share each carry the error of as many paths.
        f"held_{constraint}": held,
        f"held_{constraint}_se": math.sqrt(2 * held * (1 - held) / settings.outer),
    }
    gap, noise = float(gaps.mean()), quantile_error(gaps) - abs(float(gaps.mean()))
    source = f"full valuations at the quantile, give or take {noise / abs(need):.1%}"
    if full is not None:
        summary[f"nested_{key}"] = own_funds.value + Binding.of(full, constraint, settings.probability).capital.value
        gap, noise, source = need - summary[f"nested_{key}"], 0.0, "the full simulation"
    detail = f"{gap / abs(need):+.1%} of the need from {source}, against {settings.tolerance:.1%}"
    name, limit = f"ORSA proxies, {constraint.replace('_', ' ')}", settings.tolerance * abs(need)
    unsure = f"{name}: too few full valuations to tell whether they are within tolerance. Set orsa.nested to true."
    return Result(
        summary, {}, [Check(name, abs(gap) - noise <= limit, detail)], [unsure] * (0 < abs(gap) - limit <= noise)
    )


def _scr_today(plan: Plan, stream: Stream) -> Estimate:
    """On the same shocks as the later years, from independent Sobol sets."""
    sets, sampling = 8, Sampling("sobol", _TODAYS_PATHS // 8, 1)
    states = plan.model.today().repeated(sets)
    paths = InnerPaths(sampling, stream.sub("today"), 0, common=False).paths(plan.model, np.arange(sets))
    scrs = plan.scr(0, plan.value(states, paths, sampling.sample.weights)[0], plan.model.variables(states)["reserves"])
    return Estimate(float(scrs.mean()), float(scrs.std(ddof=1)) / math.sqrt(sets), sets - 1)


def _by_year(solvency: Solvency, target: float) -> Columns:
    """Before any capital is added. A path with no SCR has no ratio, and counts at the top of the fan."""
    years, paths = solvency.scr.shape
    ratios = solvency.own_funds / np.maximum(solvency.scr, 1e-6 * np.abs(solvency.own_funds).max())
    columns: Columns = {"year": np.arange(1, years + 1)}
    series = {
        "own_funds": solvency.own_funds,
        "scr": solvency.scr,
        "under_target": ratios < target,
        "under_100": ratios < 1,
    }
    for name, values in series.items():
        columns |= {name: values.mean(axis=1), f"{name}_se": values.std(axis=1, ddof=1) / math.sqrt(paths)}
    return columns | {f"q{100 * level:02.0f}": np.quantile(ratios, level, axis=1) for level in _FAN}


def _by_path(solvency: Solvency) -> Columns:
    years, paths = solvency.scr.shape
    index: Columns = {
        "scenario": np.tile(np.arange(1, paths + 1), years),
        "year": np.repeat(np.arange(1, years + 1), paths),
    }
    return index | {name: values.ravel() for name, values in vars(solvency).items()}


STEP = Step("orsa", ("orsa",), _run, _inputs, lambda closing: ("run-alm",))
