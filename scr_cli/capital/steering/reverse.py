"""Reverse stress tests: the most likely instant move that brings the filed ratio down to a limit.

The *surplus* is eligible own funds less the limit times the SCR. The search takes it as linear in the factors, finds
the likeliest point at which that is nil, and starts again from there (Hasofer and Lind; Rackwitz and Fiessler).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Protocol

import numpy as np
from scipy import optimize

from scr_cli.capital.filed.instant import Branches
from scr_cli.capital.filed.quick import RATIO, Moved
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Bools, Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream

# In standard deviations of a factor.
_FIRST_STEP, _STEP, _FARTHEST, _SETTLED = 2.5, 0.25, 6.0, 0.05
# After a longer move than this, every factor's slope is found again.
_LONG_MOVE = 0.5
# After a shorter one, only those that are this share of the steepest.
_STEEP_SHARE = 0.125
_MOST_ROUNDS, _MOST_REVALUATIONS = 6, 4
_NEAR_ENOUGH = 0.005
_YEARS = 200_000


Surplus = Callable[[Floats], Floats]
"""After each move [move, factor]."""


class Roughly(Protocol):
    def __call__(self, factors: Floats, *, is_coarse: bool) -> Branches:
        """The cover after each move [move, factor]. A coarse one is on fewer paths."""


@dataclass(frozen=True)
class ReverseStress:
    factors: Floats
    moved: Moved
    """By a revaluation there."""
    probability: Estimate
    """That a year's moves go at least as far, if the surplus is linear around this point."""


def reverse_stress(
    law: RiskFactors,
    limit: float,
    roughly: Roughly,
    revalued: Callable[[Floats], Moved],
    stream: Stream,
) -> ReverseStress | None:
    """None if no move within reach gets there. The direction is found `roughly`, and the distance by revaluing."""

    def surplus(factors: Floats, is_coarse: bool = False) -> Floats:
        # Slopes are taken on the first move's side of the jump.
        branches = roughly(factors, is_coarse=is_coarse)
        cover = branches.up if branches.rate_gap[0] >= 0 else branches.down
        return cover.eligible - limit * cover.scr

    found = likeliest_zero(law, surplus, partial(surplus, is_coarse=True))
    if found is None:
        return None
    direction, slopes = found
    scale, slope, last = 1.0, float(slopes @ direction), None
    for _ in range(_MOST_REVALUATIONS):
        point = scale * direction
        moved = revalued(point)
        if abs(moved.figures[RATIO].value - limit) <= _NEAR_ENOUGH:
            break
        left = moved.figures["eligible_own_funds"].value - limit * moved.figures["scr"].value
        if last and (secant := (left - last[1]) / (scale - last[0])) < 0:
            slope = secant
        last, scale = (scale, left), float(np.clip(scale - left / slope, scale / 2, 1.5 * scale))
    share = float(np.mean((law.draw(stream, np.arange(_YEARS)) - point) @ slopes <= 0))
    return ReverseStress(point, moved, Estimate(share, math.sqrt(share * (1 - share) / _YEARS), math.inf))


def likeliest_zero(law: RiskFactors, surplus: Surplus, coarse: Surplus | None = None) -> tuple[Floats, Floats] | None:
    """The point [factor], and the slopes there. The surplus is positive for no move.

    A `coarse` one, which is cheaper, serves while the point is still moving far.
    """
    coarse, every_factor = coarse or surplus, np.ones(len(law), bool)
    point, last_move, is_near = np.zeros(len(law)), np.zeros(len(law)), False
    # A risk may be flat near today, as a mass lapse is, or lose both ways. So the first slopes go to its worse end.
    level, from_below, to_above = _around(coarse, point, _FIRST_STEP, every_factor)
    slopes = np.where(from_below > -to_above, from_below, to_above)
    share = 1.0
    for count in range(_MOST_ROUNDS):
        target = _likeliest_on_plane(law, slopes, float(slopes @ point) - level)
        if target is None:
            return None
        if is_near and np.abs(target - point).max() < _SETTLED:
            return target, slopes
        if count > 1 and (target - point) @ last_move < 0:
            # Half steps keep it from swinging between two points.
            share = 0.5
        last_move = share * (target - point)
        point, is_near = point + last_move, bool(count and np.abs(last_move).max() < _LONG_MOVE)
        renewed = np.abs(slopes) >= _STEEP_SHARE * np.abs(slopes).max() if is_near else every_factor
        level, from_below, to_above = _around(surplus if is_near else coarse, point, _STEP, renewed)
        slopes[renewed] = (from_below + to_above) / 2
    return point, slopes


def _around(surplus: Surplus, point: Floats, step: float, chosen: Bools) -> tuple[float, Floats, Floats]:
    """Its level at the point, and its slopes on each side along the chosen factors."""
    steps = step * np.eye(len(point))[chosen]
    values = surplus(np.vstack([point, point - steps, point + steps]))
    below, above = np.split(values[1:], 2)
    return float(values[0]), (values[0] - below) / step, (above - values[0]) / step


def _likeliest_on_plane(law: RiskFactors, slopes: Floats, height: float) -> Floats | None:
    """Among the points at which slopes · point = height."""
    if abs(height) >= _FARTHEST * np.abs(slopes).sum():
        return None
    size = float(np.linalg.norm(slopes))
    normal, distance = slopes / size, height / size
    if_normal = law.correlation @ normal * distance / (normal @ law.correlation @ normal)

    def remoteness(point: Floats) -> float:
        return float((law.uncorrelated(point[None]) ** 2).sum())

    start, bounds = np.clip(if_normal, -_FARTHEST, _FARTHEST), [(-_FARTHEST, _FARTHEST)] * len(law)
    on_plane = optimize.LinearConstraint(normal[None], distance, distance)
    found = optimize.minimize(
        remoteness, start, method="SLSQP", bounds=bounds, constraints=on_plane, options={"eps": 1e-3}
    )
    return np.asarray(found.x)
