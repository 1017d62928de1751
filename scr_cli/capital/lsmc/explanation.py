"""What a proxy says about where the SCR comes from."""

import numpy as np

from scr_cli.capital.lsmc.surface import Distribution, Surface
from scr_cli.capital.requirement import LEVEL, Requirement
from scr_cli.numerics.arrays import Columns, Floats, Ints
from scr_cli.numerics.quantiles import quantile_rank

_PROFILE_POINTS = 41
_PROFILE_TAIL = 0.0005
CENTRAL_YEAR = "central_year"
_MOST_SCENARIOS = 1_000


def closest_to_quantile(own_funds: Floats, count: int) -> Ints:
    """Places of that many scenarios, centred on the quantile's rank as far as the sample allows."""
    first = max(quantile_rank(len(own_funds), LEVEL) - 1 - count // 2, 0)
    last = min(first + count, len(own_funds)) - 1
    low = np.flatnonzero(own_funds <= np.partition(own_funds, last)[last])
    return low[np.argsort(own_funds[low], kind="stable")[first : first + count]]


def typical_of_quantile(own_funds: Floats) -> Ints:
    """Enough scenarios at the quantile for their mean to say what happens there."""
    return closest_to_quantile(own_funds, int(np.clip(quantile_rank(len(own_funds), LEVEL) // 2, 3, _MOST_SCENARIOS)))


def factor_effects(surface: Surface, factors: Floats, centre: Floats | float = 0.0) -> Floats:
    """Splits each scenario's change from the central one among its factors: [scenario, factor].

    The factors move one after another, in one order and then in the reverse, and the two are averaged. That gives
    Shapley's values wherever factors interact at most in pairs, and always adds up exactly.
    """
    count = factors.shape[1]
    first = np.stack([surface(np.where(np.arange(count) < moved, factors, centre)) for moved in range(count + 1)])
    last = np.stack([surface(np.where(np.arange(count) >= left, factors, centre)) for left in range(count + 1)])
    return np.asarray((np.diff(first, axis=0) - np.diff(last, axis=0)).T / 2)


def contributions(
    surface: Surface, names: tuple[str, ...], near: Floats, requirement: Requirement, centre: Floats | float = 0.0
) -> Columns:
    """The mean loss that each factor causes in the scenarios at the quantile, given as factors.

    The last row makes the total the SCR. It is the loss, usually a gain, of a year in which no factor moves.
    """
    losses = -requirement.today.discount * factor_effects(surface, near, centre)
    losses = np.column_stack([losses, requirement.scr - losses.sum(axis=1)])
    return {
        "factor": np.array([*names, CENTRAL_YEAR]),
        "contribution": losses.mean(axis=0),
        "contribution_se": losses.std(axis=0, ddof=1) / np.sqrt(len(losses)),
        "share": losses.mean(axis=0) / (requirement.scr or 1),
    }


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
