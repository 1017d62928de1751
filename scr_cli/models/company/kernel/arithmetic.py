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
def is_same_in_all_lanes(row: Floats) -> bool:
    alike = 0
    for i in range(LANES):
        alike += row[i] == row[0]
    return alike == LANES
