"""Families of polynomials in one variable, scaled so that the fitting range is −1 to 1; and products of powers."""

from dataclasses import dataclass
from functools import cache
from itertools import combinations_with_replacement
from typing import Any, Literal

import numpy as np
from numpy.polynomial import Chebyshev, HermiteE, Laguerre, Legendre, Polynomial

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.expressions import Expression, evaluate

BasisName = Literal["monomial", "laguerre", "legendre", "hermite", "chebyshev"]
# Each family's series, and the part of its own domain that the fitting range is laid on.
_FAMILIES: dict[BasisName, tuple[Any, tuple[float, float]]] = {
    "monomial": (Polynomial, (-1, 1)),
    "laguerre": (Laguerre, (0, 2)),
    "legendre": (Legendre, (-1, 1)),
    "hermite": (HermiteE, (-1, 1)),
    "chebyshev": (Chebyshev, (-1, 1)),
}
_WEIGHTS = {"laguerre": "exp(-1-{z})", "hermite": "exp(-0.5*{z}^2)"}


@dataclass(frozen=True)
class PolynomialBasis:
    """The weight is exp(−x) for Laguerre, exp(−x²/2) for Hermite, and 1 for Legendre and the monomials."""

    name: BasisName
    weighted: bool = False

    def values(self, scaled: Floats, degree: int) -> Floats:
        """[degree, ...]. Degree 0 is 1, weighted or not, so that a term holds only the variables that it names."""
        from scr_cli.numerics.loops import polynomial_rows  # slow to import

        rows, by_variable = np.empty((degree + 1, *scaled.shape)), np.atleast_2d(scaled)
        polynomial_rows(_up_to(self.name, degree), by_variable, rows.reshape(degree + 1, *by_variable.shape))
        if weight := self._weight("z"):
            rows[1:] *= evaluate(Expression(weight).tree, {"z": scaled})
        return rows

    def formula(self, variable: str, power: int) -> str:
        """As a spreadsheet would read it."""
        names = ["", variable, *(f"{variable}^{exponent}" for exponent in range(2, power + 1))]
        parts = [(float(size), name) for size, name in zip(_as_monomials(self.name, power), names, strict=True) if size]
        if len(parts) == 1 and parts[0][0] == 1:
            text = parts[0][1]
        else:
            text = "(" + "".join(f"{size:+.17g}*{name}".rstrip("*") for size, name in parts).lstrip("+") + ")"
        return f"{text}*{weight}" if (weight := self._weight(variable)) else text

    def _weight(self, variable: str) -> str:
        """Its formula, which is empty for a weight of 1."""
        return _WEIGHTS.get(self.name, "").format(z=variable) if self.weighted else ""


@cache
def _as_monomials(name: BasisName, power: int) -> Floats:
    series, window = _FAMILIES[name]
    return np.asarray(series.basis(power, domain=(-1, 1), window=window).convert(kind=Polynomial).coef)


@cache
def _up_to(name: BasisName, degree: int) -> Floats:
    """The coefficients [degree, power] of a family's first polynomials."""
    return np.array([np.pad(_as_monomials(name, each), (0, degree - each)) for each in range(degree + 1)])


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
