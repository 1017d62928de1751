"""orsa: solvency over the business plan, and the overall solvency need."""

import math
from dataclasses import replace
from typing import Any

import numpy as np

from scr_cli.capital.inner import InnerPaths
from scr_cli.capital.lsmc.validation import quantile_error
from scr_cli.capital.orsa.need import CONSTRAINTS, Binding, Constraint, OrsaSettings, Solvency, by_proxy, fit_proxies
from scr_cli.capital.orsa.plan import OWN_FUNDS, TAX, Plan, Walker
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.models.euro_fund.classing import TERM_NAMES
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.steps.orsa_plan import build_plan, regimes_by_year
from scr_cli.steps.standard_formula import formula_inputs, formula_warnings
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries import with_error
from scr_cli.store.results import Check, Result, Summary
from scr_cli.store.scenario_table import load_sample

# The proxies' scatter outweighs inner noise, so many paths on few inner ones tell more than the reverse.
_VALIDATION_INNER = 128
_TODAYS_PATHS = 4_096
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


def _inputs(closing: Closing) -> dict[str, Any]:
    settings, inputs = closing.config.orsa, formula_inputs(closing, "orsa")
    closing.require_fresh_paths("orsa")
    if settings.years >= (horizon := closing.model.generator.horizon):
        raise InputError(f"orsa.years: found {settings.years}, expected fewer than model.horizon, which is {horizon}")
    sales = len(closing.new_business.id) if any(settings.premiums_by_year) else 0
    return inputs | {"orsa": settings, "regimes_by_year": regimes_by_year(closing), "sales": sales}


def _needs(closing: Closing) -> tuple[str, ...]:
    """The tax on temporary differences needs today's risk margin."""
    is_projected = closing.config.standard_formula.deferred_tax == "projected"
    return ("run-alm",) if is_projected else ("run-alm", "standard-formula")


def _run(work: Work) -> Result:
    settings, executor, plan = work.config.orsa, work.executor, build_plan(work)
    stream, ids = Stream(work.config.seed, "orsa"), np.arange(settings.outer)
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
    shortfalls, full = solvency.shortfalls(settings.target_ratio), None
    if settings.nested:
        full = Solvency.of(plan, valuer.walk(ids, executor, "full valuations")).shortfalls(settings.target_ratio)

    regimes, own_funds = regimes_by_year(work.closing), _own_funds_today(work, plan)
    result = Result({}, warnings=formula_warnings(work.closing, regimes))
    for constraint in CONSTRAINTS:
        result |= _need(work, own_funds, constraint, checker, shortfalls, fresh.shortfalls(settings.target_ratio), full)
    need, interval = (result.summary[f"need_{settings.constraint}{suffix}"] for suffix in ("", "_interval"))
    validated = len(CONSTRAINTS) * min(settings.validation_paths, settings.outer)
    summary: Summary = {
        "overall_solvency_need": need,
        "overall_solvency_need_interval": interval,
        "capital_to_add": need - own_funds.value,
        "capital_to_add_interval": [bound - own_funds.value for bound in interval],
        **with_error("own_funds", own_funds),
        **with_error("scr_today", _scr_today(plan, stream)),
        **{
            name: getattr(settings, name)
            for name in ("constraint", "target_ratio", "probability", "years", "outer", "shocks")
        },
        "regimes": regimes,
        "paths": work.earlier["run-alm"].summary["paths"] + fitter.paths(settings.fitting) + checker.paths(validated),
        "nested_paths": valuer.paths(settings.outer) if settings.nested else None,
    }
    tables = {"years": _by_year(solvency, settings.target_ratio), "paths": _by_path(solvency)}
    return Result(summary, tables | _new_business(plan)) | result


def _own_funds_today(work: Work, plan: Plan) -> Estimate:
    """From the paths of run-alm, after the plan's own kind of deferred tax."""
    stored = work.earlier["run-alm"]
    paths, sample = stored.table("paths"), load_sample(work.earlier["generate-scenarios"], "risk_neutral")
    if plan.margin_per_reserve is None:
        return sample.estimate(paths["own_funds"])
    means = {OWN_FUNDS: np.array([stored.summary["own_funds"]]), TAX: np.array([stored.summary["deferred_tax"]])}
    liability = float(plan.deferred_tax(means, plan.model.variables(plan.model.today()))[0])
    before_tax = sample.estimate(paths["own_funds"] + paths["deferred_tax"])
    kept = 1 - plan.model.tax_rate if liability else 1
    return replace(before_tax, value=before_tax.value - liability, se=kept * before_tax.se)


def _need(
    work: Work,
    own_funds: Estimate,
    constraint: Constraint,
    checker: Walker,
    shortfalls: Floats,
    fresh: Floats,
    full: Floats | None,
) -> Result:
    """The interval covers today's own funds, outer sampling, and the proxies' error on the paths at the quantile."""
    settings, key = work.config.orsa, f"need_{constraint}"
    binding = Binding.of(shortfalls, constraint, settings.probability)
    capital, measured = binding.capital, binding.measured(shortfalls)
    near = np.sort(np.argsort(np.abs(measured - capital.value), kind="stable")[: settings.validation_paths])
    checked = Solvency.of(checker.plan, checker.walk(near, work.executor, "validation"))
    gaps = measured[near] - binding.measured(checked.shortfalls(settings.target_ratio))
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
    gap = float(gaps.mean())
    noise = quantile_error(gaps) - abs(gap)
    if full is not None:
        summary[f"nested_{key}"] = own_funds.value + Binding.of(full, constraint, settings.probability).capital.value
        gap, noise = need - summary[f"nested_{key}"], 0.0
    check = _proxy_check(settings, constraint, gap / abs(need), noise / abs(need))
    warnings = []
    if capital.extrapolated:
        warnings.append(
            f"With so few paths beyond the quantile, the top of the interval of {key} assumes an exponential tail. "
            f"Set orsa.outer to {math.ceil(5 / (1 - settings.probability)):,} or more."
        )
    return Result(summary, {}, [check], warnings)


def _proxy_check(settings: OrsaSettings, constraint: Constraint, gap: float, noise: float) -> Check:
    """The gap to full valuations and its 95% error are shares of the need."""
    source = "the full simulation" if settings.nested else f"full valuations at the quantile, give or take {noise:.1%}"
    detail = f"{gap:+.1%} of the need from {source}, against {settings.tolerance:.1%}"
    # An error of half the tolerance.
    enough = math.ceil(settings.validation_paths * max((2 * noise / settings.tolerance) ** 2, 2))
    remedy = "set orsa.nested to true"
    if enough <= settings.outer // 4:
        remedy = f"set orsa.validation_paths to about {enough:,}, or orsa.nested to true"
    name = f"ORSA proxies, {constraint.replace('_', ' ')}"
    return Check.against(name, abs(gap), noise, settings.tolerance, detail, remedy)


def _scr_today(plan: Plan, stream: Stream) -> Estimate:
    """On the same shocks as the later years, from independent Sobol sets."""
    sets, sampling = 8, Sampling("sobol", _TODAYS_PATHS // 8, 1)
    states = plan.model.today().repeated(sets)
    paths = InnerPaths(sampling, stream.sub("today"), 0, common=False).paths(plan.model, np.arange(sets))
    scrs = plan.scr(0, plan.value(states, paths, sampling.sample.weights)[0], plan.model.variables(states))
    return Estimate.between_units(float(scrs.mean()), float(scrs.std(ddof=1)) / math.sqrt(sets), sets, _TODAYS_PATHS)


def _new_business(plan: Plan) -> dict[str, Columns]:
    """The terms of what is sold, with each class's share of the premiums."""
    sales = plan.model.sales if isinstance(plan.model, RegulatedFund) else None
    if sales is None:
        return {}
    classes = sales.classes.table
    sizes = np.ma.divide(classes["reserve"], classes["policies"])
    terms = {name: classes[name] for name in TERM_NAMES}
    return {"new_business": terms | {"share": classes["reserve"] / classes["reserve"].sum(), "policy_size": sizes}}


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


STEP = Step("orsa", ("orsa",), _run, _inputs, _needs)
