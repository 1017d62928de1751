"""Branch-free helpers. The first two each compile to one vector instruction, which Python's max and min do not."""

from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.numerics.arrays import Floats


@jit
def larger(first: float, second: float) -> float:
    return first if first > second else second


@jit
def smaller(first: float, second: float) -> float:
    return first if first < second else second


@jit
def clip(value: float, low: float, high: float) -> float:
    return smaller(larger(value, low), high)


@jit
def exponential(x: float) -> float:
    """exp(x) as (Taylor's series at x / 64) ** 64, which vectorises. It is good to 1e-12 of itself up to ±16."""
    small, series = x / 64, 1.0
    for power in range(10, 0, -1):
        series = 1 + series * small * (1 / power)
    for _ in range(6):
        series *= series
    return series


@jit
def is_same_in_all_lanes(row: Floats) -> bool:
    alike = 0
    for i in range(LANES):
        alike += row[i] == row[0]
    return alike == LANES
