"""What a proxy says about where the SCR comes from."""

import numpy as np

from scr_cli.capital.lsmc.contributions import contributions, typical_of_quantile
from scr_cli.capital.lsmc.proxy_scr import Distribution
from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.requirement import Requirement
from scr_cli.numerics.arrays import Columns, Floats

_PROFILE_POINTS = 41
_PROFILE_TAIL = 0.0005


def explain(
    distribution: Distribution, names: tuple[str, ...], fitting: Floats, requirement: Requirement, centre: Floats
) -> tuple[dict[str, Columns], float]:
    """Its tables, and the share of the scenarios at the quantile that lie outside the range of the fitting points.

    `fitting` are those points [point, factor], and `centre` is the year in which nothing moves [factor].
    """
    surface, outer = distribution.surface, distribution.outer
    near = outer[typical_of_quantile(distribution.own_funds)]
    low, high = fitting.min(axis=0), fitting.max(axis=0)
    is_outside = ((near < low) | (near > high)).any(axis=1)
    shares = contributions(surface, names, near, requirement, centre)
    leading = np.argsort(-shares["contribution"][:-1], kind="stable")[:2].tolist()
    ends = np.clip(np.quantile(outer, [_PROFILE_TAIL, 1 - _PROFILE_TAIL], axis=0), low, high)
    grids = _grids(ends[0], ends[1])
    tables = {"contributions": shares, "profiles": _profiles(surface, names, grids, centre)}
    if len(leading) == 2:
        tables["profile_pair"] = _pair(surface, names, grids, centre, leading)
    return tables, float(is_outside.mean())


def profiles_over_fitting(surface: Surface, names: tuple[str, ...], fitting: Floats) -> Columns:
    """Own funds against each factor, over the range of the fitting points [point, factor] and from their mean."""
    grids = _grids(fitting.min(axis=0), fitting.max(axis=0))
    return _profiles(surface, names, grids, fitting.mean(axis=0))


def _grids(low: Floats, high: Floats) -> Floats:
    """[factor, point]"""
    return np.linspace(low, high, _PROFILE_POINTS).T


def _profiles(surface: Surface, names: tuple[str, ...], grids: Floats, centre: Floats) -> Columns:
    """Own funds against each factor, with the others at the centre."""
    scenarios = []
    for place, grid in enumerate(grids):
        is_moved = np.arange(len(names)) == place
        scenarios.append(np.where(is_moved, grid[:, None], centre))
    own_funds = surface(np.concatenate(scenarios))
    return {"factor": np.repeat(names, _PROFILE_POINTS), "value": grids.ravel(), "own_funds": own_funds}


def _pair(surface: Surface, names: tuple[str, ...], grids: Floats, centre: Floats, pair: list[int]) -> Columns:
    """Own funds against the two factors with the largest shares."""
    scenarios = np.tile(centre, (_PROFILE_POINTS**2, 1))
    scenarios[:, pair] = np.stack(np.meshgrid(*grids[pair]), axis=-1).reshape(-1, 2)
    moved = {names[place]: scenarios[:, place] for place in pair}
    return {**moved, "own_funds": surface(scenarios)}
