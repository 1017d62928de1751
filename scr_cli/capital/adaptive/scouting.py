"""The proxy, and a first look at how wrong it is: it is refitted at a higher degree while that helps."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.adaptive.correction import Window
from scr_cli.capital.adaptive.extension import ExtendedSurface
from scr_cli.capital.adaptive.low_scenarios import KEPT_SHARE, SCRAMBLE_SIZE, LowScenarios
from scr_cli.capital.adaptive.paired import Paired, Share, value_twice
from scr_cli.capital.design import design_points
from scr_cli.capital.inner import Simulation
from scr_cli.capital.lsmc.sampling import Sampler, Shifter
from scr_cli.capital.requirement import LEVEL
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Threads
from scr_cli.proxy.bases import PolynomialBasis
from scr_cli.proxy.regression import FittingData, Regression
from scr_cli.proxy.selection import ProxySettings, Selection, select_terms
from scr_cli.proxy.terms import Regressors

HIGHEST_DEGREE = 8
# Under fat tails, a few extreme points would lead the fit unless many are out there with them.
_WIDENING, _WIDENING_OF_FAT_TAILS = 1.5, 2.0
# More paths go to each point beyond this, since the cost of a fit is in its points.
_MOST_POINTS = 32_768
# A scatter under this share of the tail's scale moves the quantile too little to be worth a refit.
_GOOD_ENOUGH = 0.15
_MOST_TERMS, _TERMS_PER_FACTOR = 150, 16
_MOST_FACTORS_IN_PAIRS = 10
_MOST_FORWARD_CANDIDATES = 500
_SMALLEST_WINDOW_SET = 64
# A point's weight halves this many of the tail's scales from the quantile. Far points keep enough to hold the proxy.
_FOCUS, _LEAST_WEIGHT = 3.0, 0.01


@dataclass(frozen=True)
class Scouted:
    surface: ExtendedSurface
    degree: int
    scatter: float
    """The proxy's error in low scenarios, wherever it or a full valuation puts them."""
    set_size: float
    """The paths in a set at which a valuation's noise is about that scatter. More scenarios then beat more paths."""
    points: Paired
    """With control variates applied."""
    pilot: Paired
    """Those in low scenarios, as they were valued. They give the control variates' first slopes."""
    paths: int


def scout(simulation: Simulation, degree: int, fitting_paths: int, share: Share) -> Scouted:
    law, stream = simulation.model.factors, simulation.stream
    widening = _WIDENING_OF_FAT_TAILS if law.margins else _WIDENING
    inner = 2 * -(-fitting_paths // (2 * _MOST_POINTS))
    factors = design_points(law, "real_world", fitting_paths // inner, widening, stream.sub("design").generator())
    sampler = Sampler(Shifter(simulation.model), Sampling("antithetic", inner), stream.sub("fitting"))
    data = sampler.value(factors, simulation.executor, "fitting scenarios").fitting_data("own_funds", law)
    regressors = Regressors.spanning(data.variables, law.names, PolynomialBasis("legendre"), data.is_confined)
    regression = Regression(data, regressors, simulation.executor.local)

    surface = _fitted(simulation, regression, degree)
    low = LowScenarios.find(simulation.sub("first outer"), surface, 2 * SCRAMBLE_SIZE)
    # Half go where the proxy sees the tail. The others go far and wide, to find any part of it that it does not see.
    near = low.spread_evenly(low.between_levels(0, 4 * LEVEL), share.scenarios // 2, stream.sub("near").generator())
    far = design_points(law, "real_world", share.scenarios - len(near), widening, stream.sub("far").generator())
    points = value_twice(simulation.sub("scouts"), np.vstack([low.factors[near], far]), share.set_size, "scouts")
    pilot = points.take(np.arange(len(near)))
    points = points.controlled(pilot.control_slopes())

    def judged(surface: ExtendedSurface, lowest: float = LEVEL / 50, highest: float = 0.8 * KEPT_SHARE) -> Window:
        proxy, floor, ceiling = surface(points.factors), low.level(lowest), low.level(highest)
        rows = (np.minimum(proxy, points.own_funds) <= ceiling) & (np.maximum(proxy, points.own_funds) >= floor)
        rows |= not rows.any()
        return Window(points.factors[rows], proxy[rows], points.own_funds[rows], points.variances[rows])

    while judged(surface).scatter(-2) > _GOOD_ENOUGH * low.tail_scale and degree < HIGHEST_DEGREE:
        higher = min(degree + 2, HIGHEST_DEGREE)
        if judged(richer := _fitted(simulation, regression, higher)).scatter() >= judged(surface).scatter():
            break
        surface, degree = richer, higher
    focused = _focused(surface, data, low, simulation.executor.local)
    surface = min(surface, focused, key=lambda each: judged(each, LEVEL / 3, 3 * LEVEL).scatter())
    final = judged(surface)
    balance = final.variances.mean() / final.scatter() ** 2 if final.scatter() else np.inf
    set_size = max(_SMALLEST_WINDOW_SET, 2 * share.set_size * float(balance))
    return Scouted(surface, degree, final.scatter(), set_size, points, pilot, len(factors) * inner + share.paths)


def _fitted(simulation: Simulation, regression: Regression, degree: int) -> ExtendedSurface:
    """Every degree uses the one regression, so that no cross-product is measured twice."""
    # Marginal selection is slow to reach the powers of a factor that has no slope at its centre.
    law = simulation.model.factors
    few = math.comb(len(law) + degree, degree) <= _MOST_FORWARD_CANDIDATES
    selection: Selection = "forward" if few else "marginal"
    most_terms = max(_MOST_TERMS, _TERMS_PER_FACTOR * len(law))
    settings = ProxySettings(degree=degree, selection=selection, most_terms=most_terms)
    # Among many factors, most pairs have no bearing on each other.
    given_degree = 0 if few else 2 if len(law) <= _MOST_FACTORS_IN_PAIRS else 1
    regression.restart()
    fit = select_terms(regression, settings, given_degree)
    return ExtendedSurface(fit.proxy)


def _focused(surface: ExtendedSurface, data: FittingData, low: LowScenarios, threads: Threads) -> ExtendedSurface:
    """The same terms, fitted again with most weight on the points that it puts near the quantile."""
    proxy, reach = surface.proxy, _FOCUS * low.tail_scale
    distances = np.hypot(proxy(data.variables) - low.level(LEVEL), reach)
    weights = _LEAST_WEIGHT + (reach / np.maximum(distances, 1e-300)) ** 2
    regression = Regression(replace(data, weights=weights), proxy.regressors, threads)
    regression.offer(proxy.terms)
    regression.include_first(len(proxy.terms))
    return ExtendedSurface(regression.proxy())
