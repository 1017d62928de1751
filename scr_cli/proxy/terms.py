"""The terms of a proxy, and the proxy itself."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy.bases import PolynomialBasis

Variables = Mapping[str, Floats]
Powers = tuple[int, ...]
# A product of basis polynomials, by the degree of each regressor, or else a term that the user wrote.
Term = Powers | Expression

SCALED_PREFIX = "z_"
# Not a power of 2, at which rows would compete for the same places in the cache.
_ROWS_AT_A_TIME = 2_000
_FEWEST_FACTORS = 3


@dataclass(frozen=True)
class Regressors:
    """The variables that polynomial terms are made of. Each enters as z = (value − centre) / half_width."""

    names: tuple[str, ...]
    centres: Floats
    half_widths: Floats
    basis: PolynomialBasis
    is_clipped: bool = False
    """Whether z stays from −1 to 1."""

    @classmethod
    def spanning(
        cls, variables: Variables, names: tuple[str, ...], basis: PolynomialBasis, is_clipped: bool
    ) -> "Regressors":
        low, high = (np.array([bound(variables[name]) for name in names]) for bound in (np.min, np.max))
        return cls(names, (low + high) / 2, np.where(high > low, (high - low) / 2, 1.0), basis, is_clipped)

    def formula(self, term: Term) -> str:
        if isinstance(term, Expression):
            return term.text
        named = zip(self.names, term, strict=True)
        return "*".join(self.basis.formula(SCALED_PREFIX + name, power) for name, power in named if power) or "1"


class Design:
    """Works out some terms on the points that it is given."""

    def __init__(self, regressors: Regressors, terms: Sequence[Term]) -> None:
        self._regressors, count = regressors, len(regressors.names)
        self._written = [(place, term) for place, term in enumerate(terms) if isinstance(term, Expression)]
        powers = np.array([term if isinstance(term, tuple) else (0,) * count for term in terms], np.int64)
        powers = powers.reshape(len(terms), count)
        self._degree = int(powers.max(initial=0))
        # Each polynomial's row among those of every degree and regressor. Those that are 1 come last, as row 0.
        rows = np.where(powers > 0, powers * count + np.arange(count), 0)
        width = max(int((powers > 0).sum(axis=1).max(initial=0)), _FEWEST_FACTORS)
        self._rows = np.ascontiguousarray(-np.sort(-np.pad(rows, ((0, 0), (0, _FEWEST_FACTORS))))[:, :width])

    def columns(self, variables: Variables, shifts: Floats | None = None) -> Floats:
        """[term, point], less `shifts` [term]."""
        from scr_cli.numerics.loops import row_products  # slow to import

        polynomials = self._polynomials(variables)
        shifts = np.zeros(len(self._rows)) if shifts is None else shifts
        columns = np.empty((len(self._rows), polynomials.shape[1]))
        row_products(polynomials, self._rows, shifts, columns)
        for place, term in self._written:
            columns[place] = term(variables) - shifts[place]
        return columns

    def total(self, variables: Variables, coefficients: Floats) -> Floats:
        """Σ coefficient × term [point], without storing the columns."""
        from scr_cli.numerics.loops import add_row_products  # slow to import

        polynomials = self._polynomials(variables)
        total, scratch = np.zeros((2, polynomials.shape[1]))
        add_row_products(polynomials, self._rows, coefficients * self._rows.any(axis=1), scratch, total)
        for place, term in self._written:
            total += coefficients[place] * term(variables)
        return total

    def _polynomials(self, variables: Variables) -> Floats:
        """[degree × regressor, point]"""
        regressors = self._regressors
        scaled = np.array([variables[name] for name in regressors.names], float)
        scaled -= regressors.centres[:, None]
        scaled /= regressors.half_widths[:, None]
        if regressors.is_clipped:
            scaled.clip(-1, 1, out=scaled)
        return regressors.basis.values(scaled, self._degree).reshape(-1, scaled.shape[1])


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
        design = Design(self.regressors, self.terms)
        parts = [design.total(part, self.coefficients) for _, part in in_chunks(variables)]
        return self.intercept + np.concatenate(parts)


def in_chunks(variables: Variables) -> Iterator[tuple[slice, Variables]]:
    """A few rows at a time, so that the columns of all terms never stand in memory together."""
    for start in range(0, len(next(iter(variables.values()))), _ROWS_AT_A_TIME):
        rows = slice(start, start + _ROWS_AT_A_TIME)
        yield rows, {name: values[rows] for name, values in variables.items()}
