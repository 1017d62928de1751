"""One adaptive run on a fixed budget, and the search for a budget that gives a target precision."""

import math
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from scr_cli.capital.adaptive.correction import Correction, Window
from scr_cli.capital.adaptive.low_scenarios import KEPT_SHARE, SCRAMBLE_SIZE, LowScenarios, spread_evenly
from scr_cli.capital.adaptive.paired import Share, value_twice
from scr_cli.capital.adaptive.scouting import HIGHEST_DEGREE, Scouted, scout
from scr_cli.capital.lsmc.sampling import Mover
from scr_cli.capital.requirement import LEVEL, Requirement, Today, one_year_discount
from scr_cli.models.protocol import Model
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Estimate, student_bound
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Settings

SMALLEST_BUDGET = 20_000
_USUAL_BUDGET, _FIRST_TRY, _PRECISION_BUDGET = 1_000_000, 100_000, 50_000_000
_MOST_OUTER = 2**25
# Shares of the budget. The window has the rest, about a third.
_PROXY, _SCOUTS, _TODAY_PILOT, _TODAY, _DEEP_TAIL = 0.25, 0.08, 0.02, 0.24, 0.06
_WINDOW_ROUNDS = 2
# The window reaches this many scatters either side of the quantile, and at least this share of the tail's scale.
_SCATTERS, _NARROWEST = 3.0, 0.2
# Beyond this share of the tail's scale, scatter is no longer a small correction.
_LARGEST_SCATTER = 0.5
# A correction that stretches the tail more than this shows a proxy that cannot rank it, as where own funds are flat.
_LARGEST_STRETCH = 2.0


class AdaptiveSettings(Settings):
    budget: int | None = Field(default=None, ge=SMALLEST_BUDGET, le=10**10)
    """The most paths to use, today's included. If left out, a million, or 50 million with `precision`."""
    precision: float | None = Field(default=None, ge=1e-4, le=0.5)
    """Stop once the 95% interval's half-width is this share of the SCR."""
    degree: int = Field(default=5, ge=1, le=HIGHEST_DEGREE)
    """Of the first proxy. It is raised if full valuations show that this helps."""
    outer: int | None = Field(default=None, ge=2 * SCRAMBLE_SIZE, le=_MOST_OUTER)
    """Sobol outer scenarios, which only the proxy values. If left out, 2²⁰ for one factor and 2²² for more."""


@dataclass(frozen=True)
class Adaptive:
    requirement: Requirement
    quantile: float
    expected_shortfall: Estimate
    """The mean loss beyond the quantile."""
    scouted: Scouted
    window: Window
    at_quantile: Floats
    """The factors of outer scenarios there."""
    outer: int
    scatter: float
    doubts: list[str]
    """Reasons not to trust the interval."""
    paths: dict[str, int]
    """By use."""

    @property
    def precision(self) -> float:
        return float(np.ptp(self.requirement.interval)) / 2 / max(abs(self.requirement.scr), 1e-300)


def run_adaptive(model: Model, settings: AdaptiveSettings, seed: int, executor: Executor) -> Adaptive:
    """For a target precision, each try sizes the next. Every try starts afresh, and all their paths count."""
    outer, stream = settings.outer or (2**20 if len(model.factors) == 1 else 2**22), Stream(seed, "adaptive")
    if settings.precision is None:
        return _run(model, settings.degree, settings.budget or _USUAL_BUDGET, outer, stream, executor)
    limit, spent = settings.budget or _PRECISION_BUDGET, 0
    budget = _FIRST_TRY if limit >= 4 * _FIRST_TRY else limit
    while True:
        result = _run(model, settings.degree, budget, outer, stream.sub(str(spent)), executor)
        result = replace(result, paths=result.paths | {"earlier_tries": spent})
        spent = sum(result.paths.values())
        if result.precision <= settings.precision or limit - spent < budget:
            return result
        # Aim a little under the target, with at most half of the variance left to outer sampling.
        allowed = (0.85 * settings.precision * result.requirement.scr) ** 2
        from_outer = result.requirement.errors["outer"][0] ** 2
        from_paths = (result.precision * result.requirement.scr) ** 2 - from_outer
        outer = settings.outer or int(min(outer * max(2 * from_outer / allowed, 1), _MOST_OUTER))
        budget = int(
            min(budget * np.clip(from_paths / (allowed - min(from_outer, allowed / 2)), 1.5, 30), limit - spent)
        )


def _run(model: Model, degree: int, budget: int, outer: int, stream: Stream, executor: Executor) -> Adaptive:
    today = _value_today(model, budget, stream, executor)
    scouted = scout(model, degree, int(_PROXY * budget), Share.of(_SCOUTS * budget, 192), stream, executor)
    low = LowScenarios.find(scouted.surface, model.factors, outer, stream.sub("outer"), executor)

    def valued(places: Ints, share: Share, name: str) -> Window:
        chosen = spread_evenly(places, share.scenarios, stream.sub(f"choice of {name}").generator())
        points = value_twice(Mover(model), low.factors[chosen], share.set_size, stream.sub(name), executor, name)
        points = points.controlled(scouted.slopes)
        return Window(points.factors, low.own_funds[chosen], points.own_funds, points.variances)

    deep_share = Share.of(_DEEP_TAIL * budget, 64)
    share = Share.of((budget - today.paths - scouted.paths - deep_share.paths) / _WINDOW_ROUNDS, 128, scouted.set_size)
    window, corrected, scatter = None, low, scouted.scatter
    for number in range(1, _WINDOW_ROUNDS + 1):
        reach, centre = max(_SCATTERS * scatter, _NARROWEST * low.tail_scale), corrected.level(LEVEL)
        fresh = valued(corrected.between(centre - reach, centre + reach), share, f"window {number}")
        window = window.joined(fresh) if window else fresh
        correction = Correction(window)
        corrected, scatter = low.moved(correction(low.factors, low.own_funds)), correction.scatter
    assert window

    quantile = corrected.quantile(scatter)
    near = corrected.between(corrected.level(0.9 * LEVEL), corrected.level(1.1 * LEVEL))
    inner, misfit = correction.variances(low.factors[near], low.own_funds[near])
    bound = student_bound(correction.degrees)
    # The allowance for scatter assumes that it is Gaussian and even, so all of it counts as error.
    allowance = corrected.level(LEVEL) - quantile.value
    widths = {
        "today": today.own_funds.half_width(),
        "outer": today.discount * quantile.half_width(),
        "inner": today.discount * bound * math.sqrt(inner),
        "proxy": today.discount * math.hypot(bound * math.sqrt(misfit), allowance),
    }
    deep = valued(corrected.between(-np.inf, corrected.level(LEVEL)), deep_share, "deep tail")
    left = deep.own_funds - deep.proxy - correction(deep.factors, deep.proxy)
    return Adaptive(
        Requirement(today, today.scr(quantile.value), {source: (width, width) for source, width in widths.items()}),
        quantile.value,
        _expected_shortfall(today, corrected.tail_mean(quantile.value, scatter), left),
        scouted,
        window,
        low.factors[near],
        low.count,
        scatter,
        _doubts(scouted, low, corrected, quantile.value, scatter),
        {"today": today.paths, "proxy": scouted.paths, "tail": _WINDOW_ROUNDS * share.paths + deep_share.paths},
    )


def _value_today(model: Model, budget: int, stream: Stream, executor: Executor) -> Today:
    """A pilot gives the control variates' slopes, and its own values are not used."""
    mover, shares = Mover(model, instant=True), (Share.of(_TODAY_PILOT * budget, 96), Share.of(_TODAY * budget, 24))
    pilot, main = (
        value_twice(
            mover, np.zeros((share.scenarios, len(model.factors))), share.set_size, stream.sub(name), executor, name
        )
        for share, name in zip(shares, ("today's pilot", "today's paths"), strict=True)
    )
    sets = main.controlled(pilot.control_slopes()).sets.ravel()
    own_funds = Estimate.of_sets(sets, shares[1].paths)
    return Today(own_funds, sum(share.paths for share in shares), one_year_discount(model))


def _expected_shortfall(today: Today, tail_mean: Estimate, errors: Floats) -> Estimate:
    """`errors` are what the corrected proxy misses in a sample of the whole tail."""
    tail_error = math.hypot(tail_mean.se, errors.std(ddof=1) / math.sqrt(len(errors)))
    error = math.hypot(today.own_funds.se, today.discount * tail_error)
    return Estimate(
        today.scr(tail_mean.value + float(errors.mean())), error, min(len(errors) - 1, today.own_funds.degrees)
    )


def _doubts(scouted: Scouted, low: LowScenarios, corrected: LowScenarios, quantile: float, scatter: float) -> list[str]:
    doubts, points = [], scouted.points
    if scatter > _LARGEST_SCATTER * low.tail_scale:
        doubts.append(f"its scatter at the quantile is {scatter:,.4g}, where the tail's scale is {low.tail_scale:,.4g}")
    if not low.tail_scale / _LARGEST_STRETCH <= corrected.tail_scale <= low.tail_scale * _LARGEST_STRETCH:
        doubts.append(f"correcting it takes the tail's scale from {low.tail_scale:,.4g} to {corrected.tail_scale:,.4g}")
    noise = np.sqrt(np.maximum(points.variances, points.variances.mean()))
    unseen = (points.own_funds + 3 * noise < quantile) & (scouted.surface(points.factors) > low.level(0.8 * KEPT_SHARE))
    if unseen.any():
        doubts.append(f"{unseen.sum()} scenarios that the proxy puts far from the tail are in it")
    return doubts
