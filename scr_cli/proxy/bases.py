"""Families of polynomials in one variable, scaled so that the fitting range is −1 to 1."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, Literal

import numpy as np
from numpy.polynomial import Chebyshev, HermiteE, Laguerre, Legendre, Polynomial

from scr_cli.numerics.arrays import Floats

BasisName = Literal["monomial", "laguerre", "legendre", "hermite", "chebyshev"]


@dataclass(frozen=True)
class _Family:
    series: Any
    window: tuple[float, float]
    """The part of the family's own domain that the fitting range is laid on."""
    weight: Callable[[Floats], Floats] | None = None
    weight_formula: str = ""


_FAMILIES: dict[BasisName, _Family] = {
    "monomial": _Family(Polynomial, (-1, 1)),
    "laguerre": _Family(Laguerre, (0, 2), lambda z: np.exp(-1 - z), "exp(-1-{z})"),
    "legendre": _Family(Legendre, (-1, 1)),
    "hermite": _Family(HermiteE, (-1, 1), lambda z: np.exp(-(z**2) / 2), "exp(-0.5*{z}^2)"),
    "chebyshev": _Family(Chebyshev, (-1, 1)),
}


@dataclass(frozen=True)
class PolynomialBasis:
    """The weight is exp(−x) for Laguerre, exp(−x²/2) for Hermite, and 1 for Legendre and the monomials."""

    name: BasisName
    weighted: bool = False

    def values(self, scaled: Floats, degree: int) -> Floats:
        """[degree, ...]. Degree 0 is 1, weighted or not, so that a term holds only the variables that it names."""
        weight = _FAMILIES[self.name].weight
        rows = np.ones((degree + 1, *scaled.shape))
        for power in range(1, degree + 1):
            # Horner's rule in place, which is several times as fast as NumPy's polyval.
            row, (*lower, highest) = rows[power], _as_monomials(self.name, power)
            row *= highest
            for coefficient in reversed(lower):
                row *= scaled
                if coefficient:
                    row += coefficient
        if self.weighted and weight:
            rows[1:] *= weight(scaled)
        return rows

    def formula(self, variable: str, power: int) -> str:
        """As a spreadsheet would read it."""
        names = ["", variable, *(f"{variable}^{exponent}" for exponent in range(2, power + 1))]
        parts = [(float(size), name) for size, name in zip(_as_monomials(self.name, power), names, strict=True) if size]
        if len(parts) == 1 and parts[0][0] == 1:
            text = parts[0][1]
        else:
            text = "(" + "".join(f"{size:+.17g}*{name}".rstrip("*") for size, name in parts).lstrip("+") + ")"
        weight = _FAMILIES[self.name].weight_formula
        return f"{text}*{weight.format(z=variable)}" if self.weighted and weight else text


@cache
def _as_monomials(name: BasisName, power: int) -> Floats:
    family = _FAMILIES[name]
    return np.asarray(family.series.basis(power, domain=(-1, 1), window=family.window).convert(kind=Polynomial).coef)
