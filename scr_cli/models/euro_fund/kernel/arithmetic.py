"""Branch-free helpers. Each compiles to one vector instruction, which Python's max and min do not."""

from scr_cli.models.euro_fund.kernel.compiler import jit


@jit
def larger(first: float, second: float) -> float:
    return first if first > second else second


@jit
def smaller(first: float, second: float) -> float:
    return first if first < second else second


@jit
def clip(value: float, low: float, high: float) -> float:
    return smaller(larger(value, low), high)
