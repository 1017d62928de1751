"""Least squares that takes terms in and out without going back to the data.

The data are reduced once to cross-products. Sweeping a term's row and column of that matrix puts it in the model, and
sweeping again takes it out (Goodnight, 1979). With S the terms in the model and G the cross-products, the matrix
then holds −G⁻¹ on S × S, the coefficients of every other column on S, and their residual cross-products.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from scipy.linalg import blas

from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.numerics.executor import Threads
from scr_cli.proxy.terms import Design, Proxy, Regressors, Term, Variables, in_chunks

# A term is a combination of those already in when they leave less than this share of its sum of squares.
_COLLINEAR = 1e-12
_TARGET, _CONSTANT = 0, 1


@dataclass(frozen=True)
class FittingData:
    variables: Variables
    target: Floats
    controls: Floats | None = None
    """[control, point], each with mean zero given the variables. They absorb noise and are no part of the proxy."""
    variances: Floats | None = None
    """Of each point's noise, where it was measured."""
    is_confined: bool = False
    """Whether its range stops short of the law's. A proxy then stays flat beyond, where a polynomial would run wild."""
    weights: Floats | None = None
    """Of each point's squared residual."""

    def __len__(self) -> int:
        return len(self.target)


class Regression:
    """Its columns are the target, the constant, the controls, then `terms`. Methods count places in `terms`."""

    def __init__(
        self, data: FittingData, regressors: Regressors, threads: Threads, variances: Floats | None = None
    ) -> None:
        """With `variances`, it also keeps the cross-products weighted by them."""
        self.data, self.regressors, self._variances = data, regressors, variances
        self._threads, self._chunks = threads, list(in_chunks(data.variables))
        self.terms: list[Term] = []
        self.place_of: dict[Term, int] = {}
        self._controls = np.zeros((0, len(data))) if data.controls is None else data.controls
        self._fixed = 2 + len(self._controls)
        self._design = Design(regressors, [])
        self._shifts = np.zeros(self._fixed)
        self._shifts[_TARGET] = data.target[self._chunks[0][0]].mean()
        self._products, self._weighted = np.zeros((0, 0)), np.zeros((0, 0))
        self._measure()
        self.restart()

    def restart(self) -> None:
        """Take every term out. They stay on offer, so that another selection need not go back to the data."""
        self._matrix = self._products[: self._fixed, : self._fixed].copy()
        self._swept = np.zeros(self._fixed, bool)
        for column in range(_CONSTANT, self._fixed):
            if self._free()[column]:
                self._sweep(column)
        self._widen()

    @property
    def included(self) -> Bools:
        return self._swept[self._fixed :]

    @property
    def movable(self) -> Bools:
        """Terms that are in, or could come in."""
        return (self._swept | self._free())[self._fixed :]

    @property
    def size(self) -> int:
        """Coefficients in the model, the constant's and the controls' included."""
        return int(self._swept.sum())

    @property
    def residual_squares(self) -> float:
        return max(float(self._matrix[_TARGET, _TARGET]), _COLLINEAR * float(self._products[_TARGET, _TARGET]), 1e-300)

    @property
    def is_exact(self) -> bool:
        """Nothing but rounding is left to explain."""
        return not self._free()[_TARGET]

    def residual_changes(self, places: Ints) -> Floats:
        """How the residual sum of squares would change if each of these terms came in, or went out."""
        columns = self._fixed + places
        return np.asarray(-(self._matrix[_TARGET, columns] ** 2) / self._matrix[columns, columns])

    def trace_changes(self, places: Ints) -> Floats:
        """The same for trace(H diag(variances)), where H is the hat matrix."""
        columns, inside = self._fixed + places, np.flatnonzero(self._swept)
        slopes = self._matrix[np.ix_(inside, columns)]
        squares = (slopes * (self._weighted[np.ix_(inside, inside)] @ slopes)).sum(axis=0)
        own = self._weighted[columns, columns] - 2 * (slopes * self._weighted[np.ix_(inside, columns)]).sum(axis=0)
        return np.asarray((squares + own * ~self._swept[columns]) / self._matrix[columns, columns])

    def toggle(self, place: int) -> None:
        self._sweep(self._fixed + place)

    def include_first(self, count: int) -> None:
        for place in np.flatnonzero(~self.included[:count]):
            if self.movable[place]:
                self.toggle(int(place))

    def offer(self, terms: Sequence[Term]) -> None:
        """Make those terms available too, in one pass over the data."""
        new = [term for term in dict.fromkeys(terms) if term not in self.place_of]
        if not new:
            return
        self.place_of |= {term: place for place, term in enumerate(new, len(self.terms))}
        self.terms += new
        self._design = Design(self.regressors, self.terms)
        # Like the target, the terms are shifted to about zero, which spares digits in their cross-products.
        self._shifts = np.append(self._shifts, Design(self.regressors, new).columns(self._chunks[0][1]).mean(axis=1))
        self._measure()
        self._widen()

    def residuals(self) -> Floats:
        weights = np.where(self._swept, -self._matrix[_TARGET], 0)
        weights[_TARGET] = 1
        return np.concatenate([weights @ np.vstack(self._columns(*chunk)) for chunk in self._chunks])

    def proxy(self) -> Proxy:
        places = np.flatnonzero(self.included)
        coefficients = self._matrix[_TARGET, self._fixed + places]
        shift = self._shifts[_TARGET] - coefficients @ self._shifts[self._fixed + places]
        terms = [self.terms[place] for place in places]
        return Proxy(self.regressors, float(self._matrix[_TARGET, _CONSTANT] + shift), terms, coefficients)

    def _measure(self) -> None:
        """Add the cross-products of the columns that have none yet."""
        old, total = len(self._products), len(self._shifts)
        cross, weighted = np.zeros((2, total - old, total))
        # The chunks are added in their order, whichever thread took them.
        for own, own_weighted in self._threads.stream(partial(self._cross_products, old), self._chunks):
            cross += own
            weighted += own_weighted
        self._products = _bordered(self._products, cross)
        if self._variances is not None:
            self._weighted = _bordered(self._weighted, weighted)

    def _widen(self) -> None:
        """Bring the measured columns that it lacks into the swept matrix."""
        old, inside = len(self._swept), np.flatnonzero(self._swept)
        cross = self._products[old:].copy()
        with_inside = cross[:, inside]
        cross[:, inside] = 0
        cross[:, :old] -= with_inside @ self._matrix[inside]
        cross[:, old:] -= cross[:, inside] @ with_inside.T
        self._matrix = _bordered(self._matrix, cross)
        self._swept = np.append(self._swept, np.zeros(len(cross), bool))

    def _cross_products(self, first: int, chunk: tuple[slice, Variables]) -> tuple[Floats, Floats | float]:
        """Of the columns from `first` on with all of them: plain, and weighted by any variances."""
        parts = self._columns(*chunk)
        if first:
            new = parts[-1][first - self._fixed :]
        else:
            parts = [new := np.vstack(parts)]
        plain = np.hstack([new @ part.T for part in parts])
        if self._variances is None:
            return plain, 0.0
        weighted = new * self._variances[chunk[0]]
        return plain, np.hstack([weighted @ part.T for part in parts])

    def _columns(self, rows: slice, variables: Variables) -> list[Floats]:
        """In three parts [column, point], so that the controls are not copied."""
        target = self.data.target[rows] - self._shifts[_TARGET]
        terms = self._design.columns(variables, self._shifts[self._fixed :])
        parts = [np.stack([target, np.ones(len(target))]), self._controls[:, rows], terms]
        return parts if self.data.weights is None else [part * np.sqrt(self.data.weights[rows]) for part in parts]

    def _free(self) -> Bools:
        # A constant column is rounding error once shifted, so its former size sets a floor.
        floors = _COLLINEAR * (self._products.diagonal() + _COLLINEAR * len(self.data) * self._shifts**2)
        return np.asarray(self._matrix.diagonal() > floors[: len(self._matrix)])

    def _sweep(self, column: int) -> None:
        row = self._matrix[column].copy()
        pivot = row[column]
        self._matrix = np.asarray(blas.dger(-1 / pivot, row, row, a=self._matrix.T, overwrite_a=True)).T
        self._matrix[column] = self._matrix[:, column] = row / abs(pivot)
        self._matrix[column, column] = -1 / pivot
        self._swept[column] ^= True


def _bordered(matrix: Floats, rows: Floats) -> Floats:
    """A symmetric matrix with these rows, and the same columns, added."""
    old, whole = len(matrix), np.empty((rows.shape[1], rows.shape[1]))
    whole[:old, :old], whole[:old, old:], whole[old:] = matrix, rows[:, :old].T, rows
    return whole
