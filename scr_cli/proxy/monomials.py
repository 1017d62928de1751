"""Products of powers of the factors."""

from itertools import combinations_with_replacement

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints


def all_powers(factors: int, degree: int) -> Ints:
    """Exponents [term, factor] of every product up to that total degree, the constant first."""
    products = (each for size in range(degree + 1) for each in combinations_with_replacement(range(factors), size))
    return np.array([np.bincount(np.array(product, np.int64), minlength=factors) for product in products])


def monomials(points: Floats, powers: Ints) -> Floats:
    """[point, term] from points [point, factor]."""
    columns = np.ones((len(powers), len(points)))
    for term, factor in zip(*np.nonzero(powers), strict=True):
        columns[term] *= points[:, factor] ** int(powers[term, factor])
    return columns.T
