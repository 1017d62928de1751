"""Carries out a user's rule inside the kernel, one operation at a time for all the lanes.

A rule is data, a list of instructions, so a new one compiles nothing and can run nothing but these operations.
"""

from enum import IntEnum

import numpy as np

from scr_cli.models.company.kernel.arithmetic import larger, smaller
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.memory import LANES, Records
from scr_cli.numerics.arrays import Floats


class Code(IntEnum):
    ADD = 0
    SUBTRACT = 1
    MULTIPLY = 2
    DIVIDE = 3
    POWER = 4
    NEGATE = 5
    EXP = 6
    LOG = 7
    SQRT = 8
    ABS = 9
    MIN = 10
    MAX = 11
    LESS = 12
    AT_MOST = 13
    EQUAL = 14
    IF = 15
    COPY = 16
    NUMBER = 17
    GUARANTEED_RATE = 18


MOST_ARGUMENTS = 3
# An argument lies in the row `rows + cohort × strides`. Its stride is 0 unless each cohort has its own.
INSTRUCTION = np.dtype(
    [
        ("code", np.int64),
        ("result", np.int64),
        ("rows", np.int64, (MOST_ARGUMENTS,)),
        ("strides", np.int64, (MOST_ARGUMENTS,)),
        ("number", np.float64),
    ],
    align=True,
)


@jit
def run(instructions: Records, start: int, end: int, c: int, guaranteed_rate: float, rows: Floats) -> None:
    """The instructions from `start` up to `end`, for cohort c, on the rows of the kernel's memory."""
    for place in range(start, end):
        instruction = instructions[place]
        code, result = instruction.code, rows[instruction.result]
        first = rows[instruction.rows[0] + c * instruction.strides[0]]
        second = rows[instruction.rows[1] + c * instruction.strides[1]]
        if code <= Code.DIVIDE:
            _calculate(code, first, second, result)
        elif code <= Code.ABS:
            _apply_function(code, first, second, result)
        elif code <= Code.EQUAL:
            _compare(code, first, second, result)
        elif code == Code.IF:
            _choose(first, second, rows[instruction.rows[2] + c * instruction.strides[2]], result)
        elif code == Code.COPY:
            for i in range(LANES):
                result[i] = first[i]
        else:
            number = instruction.number if code == Code.NUMBER else guaranteed_rate
            for i in range(LANES):
                result[i] = number


@inlined
def _calculate(code: int, first: Floats, second: Floats, result: Floats) -> None:
    if code == Code.ADD:
        for i in range(LANES):
            result[i] = first[i] + second[i]
    elif code == Code.SUBTRACT:
        for i in range(LANES):
            result[i] = first[i] - second[i]
    elif code == Code.MULTIPLY:
        for i in range(LANES):
            result[i] = first[i] * second[i]
    else:
        for i in range(LANES):
            result[i] = first[i] / second[i]


@jit
def _apply_function(code: int, first: Floats, second: Floats, result: Floats) -> None:
    if code == Code.POWER:
        for i in range(LANES):
            result[i] = first[i] ** second[i]
    elif code == Code.NEGATE:
        for i in range(LANES):
            result[i] = -first[i]
    elif code == Code.EXP:
        for i in range(LANES):
            result[i] = np.exp(first[i])
    elif code == Code.LOG:
        for i in range(LANES):
            result[i] = np.log(first[i])
    elif code == Code.SQRT:
        for i in range(LANES):
            result[i] = np.sqrt(first[i])
    else:
        for i in range(LANES):
            result[i] = abs(first[i])


@inlined
def _compare(code: int, first: Floats, second: Floats, result: Floats) -> None:
    if code == Code.MIN:
        for i in range(LANES):
            result[i] = _unless_nan(smaller(first[i], second[i]), first[i], second[i])
    elif code == Code.MAX:
        for i in range(LANES):
            result[i] = _unless_nan(larger(first[i], second[i]), first[i], second[i])
    elif code == Code.LESS:
        for i in range(LANES):
            result[i] = _unless_nan(1.0 * (first[i] < second[i]), first[i], second[i])
    elif code == Code.AT_MOST:
        for i in range(LANES):
            result[i] = _unless_nan(1.0 * (first[i] <= second[i]), first[i], second[i])
    else:
        for i in range(LANES):
            result[i] = _unless_nan(1.0 * (first[i] == second[i]), first[i], second[i])


@jit
def _unless_nan(value: float, first: float, second: float) -> float:
    """So that no comparison hides a NaN."""
    return np.nan if np.isnan(first) | np.isnan(second) else value


@jit
def _choose(condition: Floats, then: Floats, otherwise: Floats, result: Floats) -> None:
    for i in range(LANES):
        if_true, if_false = then[i], otherwise[i]
        chosen = if_true if condition[i] == 1 else if_false
        result[i] = np.nan if np.isnan(condition[i]) else chosen
