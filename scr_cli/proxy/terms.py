"""The terms of a proxy, and the proxy itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy.bases import Basis

Variables = Mapping[str, Floats]
Powers = tuple[int, ...]
# A product of basis polynomials, by the degree of each regressor, or else a term that the user wrote.
Term = Powers | Expression

SCALED_PREFIX = "z_"
_ROWS_AT_A_TIME = 4_096


@dataclass(frozen=True)
class Regressors:
    """The variables that polynomial terms are made of. Each enters as z = (value − centre) / half_width."""

    names: tuple[str, ...]
    centres: Floats
    half_widths: Floats
    basis: Basis

    @classmethod
    def spanning(cls, variables: Variables, names: tuple[str, ...], basis: Basis) -> "Regressors":
        low, high = (np.array([bound(variables[name]) for name in names]) for bound in (np.min, np.max))
        return cls(names, (low + high) / 2, np.where(high > low, (high - low) / 2, 1.0), basis)

    def columns(self, terms: Sequence[Term], variables: Variables, out: Floats | None = None) -> Floats:
        """[term, point], written into `out` if that is given."""
        powers = [term for term in terms if isinstance(term, tuple)]
        degrees = np.max([[0] * len(self.names), *powers], axis=0).tolist()
        polynomials = [
            self.basis.values((variables[name] - centre) / half_width, degree)
            for name, centre, half_width, degree in zip(
                self.names, self.centres, self.half_widths, degrees, strict=True
            )
        ]
        columns = np.empty((len(terms), len(next(iter(variables.values()))))) if out is None else out
        for column, term in zip(columns, terms, strict=True):
            if isinstance(term, Expression):
                column[:] = term(variables)
                continue
            factors = [polynomial[power] for polynomial, power in zip(polynomials, term, strict=True) if power]
            column[:] = factors[0] if factors else 1
            for factor in factors[1:]:
                column *= factor
        return columns

    def formula(self, term: Term) -> str:
        if isinstance(term, Expression):
            return term.text
        named = zip(self.names, term, strict=True)
        return "*".join(self.basis.formula(SCALED_PREFIX + name, power) for name, power in named if power) or "1"


@dataclass(frozen=True)
class Proxy:
    """intercept + Σ coefficient × term."""

    regressors: Regressors
    intercept: float
    terms: Sequence[Term]
    coefficients: Floats

    @property
    def names(self) -> set[str]:
        """The variables that it needs."""
        written = [term.names for term in self.terms if isinstance(term, Expression)]
        return set(self.regressors.names).union(*written)

    def __call__(self, variables: Variables) -> Floats:
        parts = [self.coefficients @ self.regressors.columns(self.terms, part) for _, part in in_chunks(variables)]
        return self.intercept + np.concatenate(parts)


def in_chunks(variables: Variables) -> Iterator[tuple[slice, Variables]]:
    """A few rows at a time, so that the columns of all terms never stand in memory together."""
    for start in range(0, len(next(iter(variables.values()))), _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        yield rows, {name: values[rows] for name, values in variables.items()}
