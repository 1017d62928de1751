"""Fat tails, as rising maps of normal draws. So Sobol points, importance sampling and the searches work as they are.

A *score* is the standard normal value that has the same probability under it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats

ONE_IN_200 = float(special.ndtri(0.995))
"""As a score."""
# A law stops at one in a million, since a Student return has no finite mean.
_SCORES = np.linspace(-1, 1, 4_097) * special.ndtri(1 - 1e-6)
_LEAST_CHANCE_OF_A_RADIUS = 1e-14


@dataclass(frozen=True)
class RisingMap:
    """Linear between its points, and flat beyond them."""

    inputs: Floats
    outputs: Floats

    def __call__(self, values: Floats) -> Floats:
        from scr_cli.numerics.loops import interpolated  # slow to import

        return interpolated(values, self.inputs, self.outputs)

    def inverse(self, values: Floats) -> Floats:
        return RisingMap(self.outputs, self.inputs)(values)


@lru_cache(maxsize=256)
def student(degrees: float) -> RisingMap:
    """From scores to a Student variable of unit variance."""
    lower_half = special.stdtrit(degrees, special.ndtr(_SCORES[_SCORES < 0]))
    values = np.concatenate([lower_half, [0], -lower_half[::-1]])
    return RisingMap(_SCORES, values * np.sqrt(1 - 2 / degrees))


def empirical(quantiles: Mapping[float, float]) -> RisingMap:
    """From scores to a variable that has these values at these probabilities.

    Beyond them it goes on as between the outer two, and never more slowly than a standard normal.
    """
    probabilities, values = np.array(sorted(quantiles.items())).T
    scores = special.ndtri(probabilities)
    first_slope, last_slope = np.maximum(np.diff(values) / np.diff(scores), 1)[[0, -1]]
    lowest = values[0] + first_slope * (_SCORES[0] - scores[0])
    highest = values[-1] + last_slope * (_SCORES[-1] - scores[-1])
    return RisingMap(np.r_[_SCORES[0], scores, _SCORES[-1]], np.r_[lowest, values, highest])


@cache
def student_radius(degrees: float, dimensions: int) -> RisingMap:
    """From the length of so many independent normals to that of a spherical Student vector, at the same probability.

    The two laws differ by their lengths alone, so a Student copula needs no further draw.
    """
    radii = np.linspace(0, np.sqrt(special.chdtri(dimensions, _LEAST_CHANCE_OF_A_RADIUS)), len(_SCORES))
    inside, outside = special.chdtr(dimensions, radii**2), special.chdtrc(dimensions, radii**2)
    # r² / (degrees + r²) follows a beta law. It and its complement are each found from their own small probability.
    share = special.betaincinv(dimensions / 2, degrees / 2, inside)
    rest = special.betaincinv(degrees / 2, dimensions / 2, outside)
    return RisingMap(radii, np.sqrt(degrees * share / rest))
