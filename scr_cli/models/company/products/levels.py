"""Shares of a class that depend on the level of mortality, as polynomials in that level.

Scaling a merged death rate would overstate a shock, because the frailest leave first. So a class's run-off is rebuilt
from its lives at each level of a grid, and interpolated. Today's level is exact.
"""

from collections.abc import Callable

import numpy as np

from scr_cli.models.company.kernel.compiler import jit
from scr_cli.numerics.arrays import Floats

DEGREE = 4
POLYNOMIAL = ("f8", (DEGREE + 1,))
"""Its type in a NumPy record."""
Polynomial = tuple[float, float, float, float, float]

# The grid spans this many standard deviations of the factor, either side of today's level.
_GRID_REACH = 4.0


def polynomials(at_level: Callable[[float], Floats], volatility: float) -> Floats:
    """[..., power] of (level − 1), through what `at_level` gives on a grid for a factor of that volatility."""
    today = at_level(1.0)
    # Narrower grids would interpolate rounding errors.
    reach = _GRID_REACH * max(volatility, 0.01)
    nodes = np.delete(np.polynomial.chebyshev.chebpts1(DEGREE + 1), DEGREE // 2)
    moves = np.expm1(reach * nodes)
    slopes = np.stack([((at_level(1 + move) - today) / move).ravel() for move in moves])
    powers = np.linalg.solve(np.vander(moves, increasing=True), slopes)
    return np.concatenate([today[..., None], powers.T.reshape(*today.shape, DEGREE)], axis=-1)


def ratio(top: Floats, bottom: Floats) -> Floats:
    """0 where nothing is left to divide by."""
    return np.asarray(np.divide(top, bottom, out=np.zeros(np.broadcast(top, bottom).shape), where=bottom > 0))


@jit
def coefficients(powers: Floats) -> Polynomial:
    """Copied out, so that they stay in registers through a loop over lanes."""
    return powers[0], powers[1], powers[2], powers[3], powers[4]


@jit
def at_level(powers: Polynomial, level: float) -> float:
    move = level - 1
    return powers[0] + move * (powers[1] + move * (powers[2] + move * (powers[3] + move * powers[4])))
