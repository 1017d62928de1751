"""The loops that fresh paths and proxies spend most time in. Each makes one pass, where NumPy would make several.

Importing this loads the compiler, so its callers do that when they first need it.
"""

import math
from functools import cache
from pathlib import Path

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.compiling import cache_folder, kept_in

_compiled = kept_in(cache_folder(Path(__file__).read_text("utf-8")))

# The normal quantile bends ever faster towards 0, so each halving of the probability is cut into as many cells.
# A cell's number is then the leading bits of its floating-point probabilities.
_CELL_BITS = 8
_FINE_BITS = 52 - _CELL_BITS
# Columns that a loop takes at a time, so that they stay in the processor's cache from one row to the next.
_TILE = 512
_MOST_GUIDES = 16_384
# ln 2 in two parts, the first with so few digits that its multiples are exact.
_LN2_HIGH = round(math.log(2) * 2**32) / 2**32
_LN2_LOW = -4.2009150726810846e-11
# In pairs of an even and an odd power, the highest first. Pairs halve the chain of sums that wait for each other.
_EXP_SERIES = tuple((1 / math.factorial(power), 1 / math.factorial(power + 1)) for power in range(12, -1, -2))
_LARGEST_EXPONENT = 700.0


def shifted_normals(digits: Ints, shifts: Ints, sizes: Ints, bits: int) -> Floats:
    """Standard normals [dimension, point] at (digits XOR shift + ½) / 2^bits.

    `digits` are [dimension, point]. `shifts` are [run, dimension], for runs of points that have those `sizes` in turn
    and use the digits again once they run out.
    """
    normals = np.empty((len(digits), int(sizes.sum())))
    _fill_normals(digits, shifts, sizes, bits, *_quantile_cells(bits), normals)
    return normals


@cache
def _quantile_cells(bits: int) -> tuple[int, Floats]:
    """The first cell's number, and for each cell up to ½ the normal quantile's Taylor series [cell, power]."""
    first, last = np.array([0.5 ** (bits + 1), 0.5]).view(np.int64) >> _FINE_BITS
    centres = ((2 * np.arange(first, last) + 1) << (_FINE_BITS - 1)).view(np.float64)
    z = special.ndtri(centres)
    slope = np.sqrt(2 * np.pi) * np.exp(z**2 / 2)
    return int(first), np.column_stack([z, slope, z * slope**2 / 2, (1 + 2 * z**2) * slope**3 / 6])


@_compiled
def _fill_normals(digits: Ints, shifts: Ints, sizes: Ints, bits: int, lowest: int, cells: Floats, out: Floats) -> None:
    unit = 0.5**bits
    for dimension in range(len(digits)):
        line, first = out[dimension], 0
        for run in range(len(sizes)):
            source, shift, own = digits[dimension, first % digits.shape[1] :], shifts[run, dimension], line[first:]
            for point in range(sizes[run]):
                own[point] = ((source[point] ^ shift) + 0.5) * unit - 0.5
            first += sizes[run]
        for point in range(len(line)):
            chance = 0.5 - abs(line[point])
            cell = np.float64(chance).view(np.int64) >> _FINE_BITS
            gap = chance - np.int64((2 * cell + 1) << (_FINE_BITS - 1)).view(np.float64)
            series = cells[np.uint64(cell - lowest)]
            normal = series[0] + gap * (series[1] + gap * (series[2] + gap * series[3]))
            line[point] = math.copysign(normal, line[point])


def mixed(matrix: Floats, rows: Floats) -> Floats:
    """matrix @ rows [..., row, column]. Unlike BLAS, it skips zeros, and a column's result ignores its neighbours."""
    out = np.empty((*rows.shape[:-2], len(matrix), rows.shape[-1]))
    stack = np.ascontiguousarray(rows, float).reshape(math.prod(rows.shape[:-2]), *rows.shape[-2:])
    # Each row's weights that are not 0 come first, and are taken four at a time.
    passes = np.maximum(-(-np.count_nonzero(matrix, axis=1) // 4), 1)
    padded = np.hstack([matrix, np.zeros((len(matrix), 3))])
    places = np.argsort(padded == 0, axis=1, kind="stable")
    weights = np.take_along_axis(padded, places, axis=1)
    _mix(weights, places % matrix.shape[1], passes, stack, out.reshape(len(stack), *out.shape[-2:]))
    return out


@_compiled
def _mix(weights: Floats, places: Ints, passes: Ints, stack: Floats, out: Floats) -> None:
    for layer in range(len(stack)):
        rows = stack[layer]
        for first in range(0, rows.shape[1], _TILE):
            for row in range(len(weights)):
                line = out[layer, row, first : first + _TILE]
                for done in range(0, 4 * passes[row], 4):
                    w, own = weights[row, done:], places[row, done:]
                    w0, w1, w2, w3 = w[0], w[1], w[2], w[3]
                    a, b, c, d = rows[own[0], first:], rows[own[1], first:], rows[own[2], first:], rows[own[3], first:]
                    for i in range(len(line)):
                        line[i] = (line[i] if done else 0.0) + w0 * a[i] + w1 * b[i] + w2 * c[i] + w3 * d[i]


def interpolated(values: Floats, inputs: Floats, outputs: Floats) -> Floats:
    """As numpy.interp. Its search for each value is what takes the time, and here an even grid stands in for that."""
    flat = np.ascontiguousarray(values, float).reshape(-1)
    out, guide = np.empty(len(flat)), np.empty(min(len(flat), _MOST_GUIDES) + 1, np.int64)
    _interpolate(flat, np.ascontiguousarray(inputs, float), np.ascontiguousarray(outputs, float), guide, out)
    return out.reshape(np.shape(values))


@_compiled
def _interpolate(values: Floats, inputs: Floats, outputs: Floats, guide: Ints, out: Floats) -> None:
    """`guide` is filled with the last input that lies before each cell of the grid."""
    low, high, place = inputs[0], inputs[-1], 0
    density = (len(guide) - 1) / (high - low)
    for cell in range(len(guide)):
        while place < len(inputs) - 2 and (inputs[place + 1] - low) * density < cell:
            place += 1
        guide[cell] = place
    for i in range(len(values)):
        value = values[i]
        if low < value < high:
            place = guide[int((value - low) * density)]
            # The first step is taken without a branch, which would often be guessed wrong.
            place += inputs[place + 1] <= value
            while inputs[place + 1] <= value:
                place += 1
            slope = (outputs[place + 1] - outputs[place]) / (inputs[place + 1] - inputs[place])
            out[i] = outputs[place] + slope * (value - inputs[place])
        else:
            out[i] = outputs[0] if value <= low else outputs[-1] if value >= high else value


def running_totals(steps: Floats, kept: float = 1.0) -> Floats:
    """[year, path] from 0: each year keeps that share of the last, and adds its step [year − 1, path]."""
    totals = np.empty((len(steps) + 1, steps.shape[1]))
    totals[0] = 0
    _accumulate(np.ascontiguousarray(steps, float), float(kept), totals)
    return totals


@_compiled
def _accumulate(steps: Floats, kept: float, totals: Floats) -> None:
    for year in range(len(steps)):
        before, step, after = totals[year], steps[year], totals[year + 1]
        for path in range(len(step)):
            after[path] = kept * before[path] + step[path]


@_compiled
def affine_exponentials(
    levels: Floats, bends: Floats, squares: Floats, slopes: Floats, factors: Floats, out: Floats
) -> None:
    """out[row, path] = exp(levels[row] + bends[row] × squares[path] + Σ slopes[row, i] × factors[i, path])

    The exponential is written out as 2^k × a series, because the library's would keep the loop from being vectorised.
    """
    for first in range(0, out.shape[1], _TILE):
        for row in range(len(out)):
            line, level, bend, square = out[row, first : first + _TILE], levels[row], bends[row], squares[first:]
            factor, slope = factors[0, first:], slopes[row, 0]
            for path in range(len(line)):
                line[path] = level + bend * square[path] + slope * factor[path]
            for i in range(1, len(factors)):
                factor, slope = factors[i, first:], slopes[row, i]
                for path in range(len(line)):
                    line[path] += slope * factor[path]
            for path in range(len(line)):
                exponent = min(max(line[path], -_LARGEST_EXPONENT), _LARGEST_EXPONENT)
                k = np.floor(exponent * (1 / _LN2_HIGH) + 0.5)
                rest = exponent - k * _LN2_HIGH - k * _LN2_LOW
                series = _EXP_SERIES[0][0] + _EXP_SERIES[0][1] * rest
                for even, odd in _EXP_SERIES[1:]:
                    series = series * (rest * rest) + (even + odd * rest)
                line[path] = series * np.int64((np.int64(k) + 1023) << 52).view(np.float64)


@_compiled
def polynomial_rows(coefficients: Floats, values: Floats, out: Floats) -> None:
    """out[degree, variable, point] = Σ coefficients[degree, power] × values[variable, point]^power"""
    for variable in range(len(values)):
        value = values[variable]
        for degree in range(len(out)):
            line, highest = out[degree, variable], coefficients[degree, degree]
            for point in range(len(line)):
                line[point] = highest
            for power in range(degree - 1, -1, -1):
                coefficient = coefficients[degree, power]
                for point in range(len(line)):
                    line[point] = line[point] * value[point] + coefficient


@_compiled
def row_products(rows: Floats, chosen: Ints, shifts: Floats, out: Floats) -> None:
    """out[product] = Π rows[chosen[product, i]] − shifts[product]. Row 0 is all ones, and fills up a short product."""
    for product in range(len(out)):
        line, shift = out[product], shifts[product]
        first, second, third = _three_factors(rows, chosen[product], line)
        for point in range(len(line)):
            line[point] = first[point] * second[point] * third[point] - shift


@_compiled
def add_row_products(rows: Floats, chosen: Ints, weights: Floats, scratch: Floats, out: Floats) -> None:
    """out += Σ weights[product] × the same product."""
    for product in range(len(chosen)):
        weight = weights[product]
        first, second, third = _three_factors(rows, chosen[product], scratch)
        for point in range(len(out)):
            out[point] += weight * first[point] * second[point] * third[point]


@_compiled
def _three_factors(rows: Floats, chosen: Ints, scratch: Floats) -> tuple[Floats, Floats, Floats]:
    """Of one product. Any further ones are multiplied into the third, in `scratch`."""
    third = rows[chosen[2]]
    for place in range(3, len(chosen)):
        if chosen[place]:
            other = rows[chosen[place]]
            for point in range(len(scratch)):
                scratch[point] = third[point] * other[point]
            third = scratch
    return rows[chosen[0]], rows[chosen[1]], third
