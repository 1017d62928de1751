"""Reverse stress tests: the most likely instant move that brings the filed ratio down to a limit.

The *surplus* is eligible own funds less the limit times the SCR. The search takes it as linear in the factors, finds
the likeliest point at which that is nil, and starts again from there (Hasofer and Lind; Rackwitz and Fiessler).
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy import optimize

from scr_cli.capital.filed.instant import Branches
from scr_cli.capital.filed.quick import RATIO, Moved
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream

# In standard deviations of a factor.
_FIRST_STEP, _STEP, _FARTHEST, _SETTLED = 2.5, 0.25, 6.0, 0.05
_MOST_ROUNDS, _MOST_REVALUATIONS = 6, 4
_NEAR_ENOUGH = 0.005
_YEARS = 200_000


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
    roughly: Callable[[Floats], Branches],
    revalued: Callable[[Floats], Moved],
    stream: Stream,
) -> ReverseStress | None:
    """None if no move within reach gets there. The direction is found `roughly`, and the distance by revaluing."""

    def surplus(factors: Floats) -> Floats:
        # Slopes are taken on the first move's side of the jump.
        branches = roughly(factors)
        cover = branches.up if branches.rate_gap[0] >= 0 else branches.down
        return cover.eligible - limit * cover.scr

    found = likeliest_zero(law, surplus)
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


def likeliest_zero(law: RiskFactors, surplus: Callable[[Floats], Floats]) -> tuple[Floats, Floats] | None:
    """The point [factor], and the slopes there. `surplus` takes [move, factor], and is positive for no move."""
    axes = np.eye(len(law))

    def around(point: Floats, step: float) -> tuple[float, Floats, Floats]:
        values = surplus(np.vstack([point, point - step * axes, point + step * axes]))
        below, above = np.split(values[1:], 2)
        return float(values[0]), (values[0] - below) / step, (above - values[0]) / step

    point = np.zeros(len(law))
    # A risk may be flat near today, as a mass lapse is, or lose both ways. So the first slopes go to its worse end.
    level, from_below, to_above = around(point, _FIRST_STEP)
    slopes = np.where(from_below > -to_above, from_below, to_above)
    for count in range(_MOST_ROUNDS):
        target = _likeliest_on_plane(law, slopes, float(slopes @ point) - level)
        if target is None:
            return None
        if count and np.abs(target - point).max() < _SETTLED:
            return target, slopes
        # Later half steps keep it from swinging between two points.
        point = target if count < 2 else (point + target) / 2
        level, from_below, to_above = around(point, _STEP)
        slopes = (from_below + to_above) / 2
    return point, slopes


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
