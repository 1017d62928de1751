"""For each year of the plan, a proxy on the company's state for each amount that is valued.

The first fitting paths value every amount. The others value only those on which the ratio's spread mostly rests.
"""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import partial

import numpy as np

from scr_cli.capital.orsa.need import OrsaSettings
from scr_cli.capital.orsa.plan import Plan, PlanYear, Walker
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Executor
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import ProxySettings, fit_proxy
from scr_cli.proxy.terms import Proxy

YearProxies = dict[str, Proxy]
_MOST_TERMS = 60
# With fewer, a polynomial follows the noise, and runs wild between the points and beyond them.
_POINTS_PER_TERM, _POINTS_PER_CONTROL = 10, 20
_FEWEST_UNUSUAL = 20
# From here on, the further terms that Akaike's criterion takes are seen to help on fresh states.
_MANY_POINTS = 2_000
# The paths that value every amount.
_FIRST_SHARE, _FEWEST_FIRST = 0.25, 1_000
# An amount is minor if it moves the shortfall by less than this share of what the largest does.
_MINOR_SHARE = 0.1
_PATHS_WEIGHED = 256


@dataclass(frozen=True)
class Fitted:
    proxies: list[YearProxies]
    paths: int
    """Inner paths. One on which some amounts were spared counts for the share that was not."""


def fit_proxies(fitter: Walker, settings: OrsaSettings, executor: Executor) -> Fitted:
    plan, first_count = fitter.plan, max(int(_FIRST_SHARE * settings.fitting), _FEWEST_FIRST)
    first, later = np.split(np.arange(settings.fitting), [first_count])
    years = fitter.walk(first, executor, "first fitting paths")
    if len(later):
        minor = {
            number: minor_amounts(plan, number, year, settings.target_ratio) for number, year in enumerate(years, 1)
        }
        later_years = replace(fitter, spared=minor).walk(later, executor, "fitting paths")
        years = [PlanYear.joined(pair) for pair in zip(years, later_years, strict=True)]
    points = np.mean([len(values) for year in years for values in year.values.values()])
    regressors = [{amount: plan.measure.regressors(amount, year.variables) for amount in year.values} for year in years]
    proxies = executor.map("proxies", partial(_fit_year, settings.degree), list(zip(regressors, years, strict=True)))
    return Fitted(proxies, fitter.paths(round(points)))


def minor_amounts(plan: Plan, number: int, year: PlanYear, target: float) -> set[str]:
    """Those that could take another path's value with little effect on the shortfall of that year."""
    count, names = min(len(year.deflator), _PATHS_WEIGHED), list(year.values)
    # A copy of the paths for each amount, in which it is swapped, and a last one in which none is.
    copies = replace(year, controls={}).take(np.tile(np.arange(count), len(names) + 1))
    for place, name in enumerate(names):
        copies.values[name][place * count : (place + 1) * count] = year.values[name][::-1][:count]
    cover = plan.measure.cover(number, copies)
    shortfalls = (target * cover.scr - cover.eligible).reshape(-1, count)
    effects = np.linalg.norm(shortfalls[:-1] - shortfalls[-1], axis=1)
    return {name for name, effect in zip(names, effects, strict=True) if effect < _MINOR_SHARE * effects.max()}


def _fit_year(degree: int, block: tuple[Mapping[str, list[str]], PlanYear]) -> YearProxies:
    regressors, year = block
    proxies = {}
    for target, values in year.values.items():
        variables = {name: year.variables[name][: len(values)] for name in regressors[target]}
        varying = [name for name, own in variables.items() if _varies_often(own)]
        controls = year.controls[target] if len(values) >= _POINTS_PER_CONTROL * len(year.controls[target]) else None
        settings = ProxySettings(
            basis="legendre",
            degree=degree,
            criterion="aic" if len(values) >= _MANY_POINTS else "bic",
            most_terms=min(_MOST_TERMS, len(values) // _POINTS_PER_TERM),
        )
        data = FittingData(variables, values, controls)
        proxies[target] = fit_proxy(data, settings, varying or regressors[target], given_degree=1).proxy
    return proxies


def _varies_often(variable: Floats) -> bool:
    """The slope of one that seldom moves, as tax losses may, would rest on a few points and be carried far beyond."""
    is_unusual = np.abs(variable - np.median(variable)) > 1e-9 * np.abs(variable).max()
    return bool(is_unusual.sum() >= _FEWEST_UNUSUAL)


def by_proxy(proxies: YearProxies, year: PlanYear) -> PlanYear:
    return replace(year, values={target: proxy(year.variables) for target, proxy in proxies.items()})
