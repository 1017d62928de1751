"""The whole ORSA: solvency on each path of the plan, and the need under each constraint with its error."""

import math
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.filed.filing import COVERAGE_FIGURES
from scr_cli.capital.lsmc.validation import quantile_error
from scr_cli.capital.orsa.actions import AtRandom
from scr_cli.capital.orsa.managed import Managed, Manager
from scr_cli.capital.orsa.need import CONSTRAINTS, Binding, Constraint, OrsaSettings, Solvency, Start
from scr_cli.capital.orsa.plan import Walker
from scr_cli.capital.orsa.proxies import by_proxy, fit_proxies
from scr_cli.capital.orsa.two_levels import Plans
from scr_cli.capital.orsa.validation import validate
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream

# Real-world paths that give the small model's mean gap. Its error, and what it misses, show in the validation.
_GAP_PATHS = 32
_GAP_SAMPLING = Sampling("sobol", 8, 1)
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class Need:
    """The own funds needed today to meet one constraint, as an amount."""

    value: float
    interval: list[float]
    """95%. It covers today's own funds, outer sampling, and the proxies' error on the paths at the quantile."""
    extrapolated: bool
    """So few paths lie beyond the quantile that the top of the interval assumes an exponential tail."""
    held: float
    """The share of fresh paths on which the constraint holds with these own funds."""
    held_se: float
    by_full_simulation: float | None
    """None unless every path was valued in full."""
    proxy_gap: float
    """To full valuations, as a share of the need."""
    proxy_gap_noise: float
    """Its 95% error, as the same share."""


@dataclass(frozen=True)
class Assessment:
    solvency: Solvency
    """By the proxies."""
    needs: dict[Constraint, Need]
    managed: Managed | None
    """The same paths with actions, if there are any. The needs are without them."""
    paths: int
    """Inner paths that fitted and checked the proxies."""
    nested_paths: int | None
    """Those of the full simulation, if there was one."""


@dataclass(frozen=True)
class _Shortfalls:
    """Each as [year − 1, path]."""

    outer: Floats
    fresh: Floats
    """On other real-world paths."""
    full: Floats | None
    """On the paths of `outer`, by full valuations in place of the proxies."""


def assess(plans: Plans, settings: OrsaSettings, start: Start, stream: Stream, executor: Executor) -> Assessment:
    """Fits proxies along the plan, projects solvency with them, and finds the need."""
    plan, actions, own_funds = plans.carrier, settings.actions, start.eligible
    policy = AtRandom(plan.model, actions, stream.sub("actions"), start.scr.value) if actions.are_on else None
    fitter = Walker(plan, stream.sub("fitting"), settings.sampling, policy)
    fitted = fit_proxies(fitter, settings, executor)
    proxies, ids, target = fitted.proxies, np.arange(settings.outer), settings.target_ratio
    gap = plans.mean_gap(stream.sub("gap"), _GAP_SAMPLING, np.arange(_GAP_PATHS), executor)

    def solvency_on(name: str) -> Solvency:
        years = Walker(plan, stream.sub(name)).walk(ids, executor, name)
        return Solvency.of(plan, list(map(by_proxy, proxies, years))).plus(gap)

    solvency = solvency_on("outer")
    fresh = solvency_on("fresh")
    full = nested_paths = None
    if settings.nested:
        valuer = Walker(plans.full, stream.sub("outer"), Sampling("sobol", settings.nested_inner, 1))
        full = Solvency.of(plans.full, valuer.walk(ids, executor, "full valuations")).shortfalls(target)
        nested_paths = valuer.paths(settings.outer)
    shortfalls = _Shortfalls(solvency.shortfalls(target), fresh.shortfalls(target), full)

    bindings = {each: Binding.of(shortfalls.outer, each, settings.probability) for each in CONSTRAINTS}
    validation = validate(plans, settings, shortfalls.outer, bindings, stream.sub("outer"), executor)
    needs = {
        each: _need(each, settings, own_funds, shortfalls, bindings[each], validation.gaps[each])
        for each in CONSTRAINTS
    }
    paths = fitted.paths + validation.paths + plans.gap_paths(_GAP_PATHS * settings.years, _GAP_SAMPLING)
    managed = (
        Manager(plan, actions, start.cover, stream.sub("outer"), proxies, gap).follow(ids, executor) if policy else None
    )
    return Assessment(solvency, needs, managed, paths, nested_paths)


def _need(
    constraint: Constraint,
    settings: OrsaSettings,
    own_funds: Estimate,
    shortfalls: _Shortfalls,
    binding: Binding,
    gaps: Floats,
) -> Need:
    """`gaps` are the proxies' misses near the quantile."""
    capital = binding.capital
    need = own_funds.value + capital.value

    other_errors = math.hypot(own_funds.half_width(), quantile_error(gaps))
    low = need - math.hypot(capital.value - capital.low, other_errors)
    high = need + math.hypot(capital.high - capital.value, other_errors)

    covered = shortfalls.fresh <= capital.value
    held = float(covered.all(axis=0).mean() if binding.year is None else covered.mean(axis=1).min())
    # The capital and this share each carry the error of as many paths.
    held_se = math.sqrt(2 * held * (1 - held) / settings.outer)

    if shortfalls.full is None:
        full_need = None
        gap = float(gaps.mean())
        noise = quantile_error(gaps) - abs(gap)
    else:
        full_need = own_funds.value + Binding.of(shortfalls.full, constraint, settings.probability).capital.value
        gap = need - full_need
        noise = 0.0
    return Need(need, [low, high], capital.extrapolated, held, held_se, full_need, gap / abs(need), noise / abs(need))


def solvency_by_year(solvency: Solvency, target: float, today: Start | None) -> Columns:
    """A row a year, before any capital is added: means with their errors, and the quantiles of the ratio.

    With `today`, the ratio is the filed one, and the rows start from year 0.
    """
    paths = solvency.scr.shape[1]
    if today:
        first = [np.broadcast_to(amount, paths) for amount in (*vars(today.cover).values(), 1.0)]
        solvency = Solvency(*map(np.vstack, zip(first, vars(solvency).values(), strict=True)))
    ratios = solvency.ratios()
    series = {
        "own_funds": solvency.own_funds,
        "scr": solvency.scr,
        "under_target": ratios < target,
        "under_100": ratios < 1,
    }
    if today:
        series["eligible_own_funds"] = solvency.eligible
    columns: Columns = {"year": np.arange(len(ratios)) + (today is None)}
    for name, values in series.items():
        columns[name] = values.mean(axis=1)
        columns[f"{name}_se"] = values.std(axis=1, ddof=1) / math.sqrt(paths)
    if today:
        for name, estimate in zip(COVERAGE_FIGURES, vars(today).values(), strict=True):
            columns[f"{name}_se"][0] = estimate.se
    for level in _FAN:
        columns[f"q{100 * level:02.0f}"] = np.quantile(ratios, level, axis=1)
    return columns
