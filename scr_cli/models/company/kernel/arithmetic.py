"""Branch-free helpers. The first two each compile to one vector instruction, which Python's max and min do not."""

import math

import numpy as np

from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.numerics.arrays import Floats

# Of each series, the highest power comes first.
_EXPONENTIAL_SERIES = np.array([1 / (math.factorial(power) * 64**power) for power in range(10, -1, -1)])
_LOGARITHM_SERIES = 2 / np.arange(19, 0, -2)
_FRACTION_BITS = 52
_BITS_OF_ROOT_OF_HALF = int(np.float64(math.sqrt(0.5)).view(np.int64))
_LOGARITHM_OF_2 = math.log(2)


@jit
def larger(first: float, second: float) -> float:
    return first if first > second else second


@jit
def smaller(first: float, second: float) -> float:
    return first if first < second else second


@jit
def clip(value: float, low: float, high: float) -> float:
    return smaller(larger(value, low), high)


@inlined
def polynomial(highest_first: Floats, x: float) -> float:
    total: float = highest_first[0]
    for place in range(1, len(highest_first)):
        total = total * x + highest_first[place]
    return total


@inlined
def exponential(x: float) -> float:
    """exp(x) as (Taylor's series at x / 64) ** 64, which vectorises. It is good to 1e-12 of itself up to ±16."""
    series = polynomial(_EXPONENTIAL_SERIES, x)
    for _ in range(6):
        series *= series
    return series


@inlined
def logarithm(x: float) -> float:
    """ln(x) for x > 0, which vectorises. With x = 2^k × m and m near 1, ln(m) = 2 artanh((m − 1) / (m + 1))."""
    bits = np.float64(x).view(np.int64)
    k = (bits - _BITS_OF_ROOT_OF_HALF) >> _FRACTION_BITS
    m = np.int64(bits - (k << _FRACTION_BITS)).view(np.float64)
    ratio = (m - 1) / (m + 1)
    return float(k * _LOGARITHM_OF_2 + ratio * polynomial(_LOGARITHM_SERIES, ratio * ratio))


@jit
def is_same_in_all_lanes(row: Floats) -> bool:
    alike = 0
    for i in range(LANES):
        alike += row[i] == row[0]
    return alike == LANES


@inlined
def is_zero_in_all_lanes(row: Floats) -> bool:
    is_zero = True
    for i in range(LANES):
        is_zero &= row[i] == 0
    return is_zero
