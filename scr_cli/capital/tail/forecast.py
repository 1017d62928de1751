"""What the valued scenarios say about the others: a fit, and a lower bound on each."""

from dataclasses import dataclass

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.proxy.bases import all_powers, monomials

_PREDICTION_ERRORS = 3.0
# The error of the fit itself counts double, because a polynomial's misfit grows away from the valued scenarios.
_EXTRAPOLATION = 2.0
_FEWEST_DEGREES = 8
_MOST_TERMS = 200


@dataclass(frozen=True)
class Forecast:
    fit: Floats
    """[scenario]"""
    bounds: Floats


class Forecaster:
    """Regresses own funds on a low-degree polynomial of the factors, and on the criterion if that is a value.

    The criterion gets a coefficient of its own rather than 1, so its unit is free and a useless one does no harm.
    """

    def __init__(self, factors: Floats, criterion: Floats | None) -> None:
        regressors = factors if criterion is None else np.column_stack([criterion, factors])
        standardised = (regressors - regressors.mean(axis=0)) / np.maximum(regressors.std(axis=0), 1e-300)
        count = factors.shape[1]
        powers = all_powers(count, 4 if count <= 2 else 3 if count <= 8 else 2)
        degree, pure = powers.sum(axis=1), (powers > 0).sum(axis=1) <= 1
        # Each size adds to the last: linear terms, squares, cross terms, then each higher degree.
        stage = np.where(degree == 2, 3 - pure, np.where(degree < 2, 1, degree + 1))
        order = np.argsort(stage, kind="stable")[:_MOST_TERMS]
        extra = regressors.shape[1] - count
        self._design = np.column_stack([standardised[:, :extra], monomials(standardised[:, extra:], powers[order])])
        self._sizes = extra + np.unique(np.searchsorted(stage[order], stage[order], side="right"))

    def __call__(self, valued: Ints, own_funds: Floats) -> Forecast:
        """Fit with the polynomial that best predicts each valued scenario from the others.

        The next richer one has a say in the bounds too: it widens them where few valued scenarios lie.
        """
        sizes = [size for size in self._sizes if len(valued) - size >= _FEWEST_DEGREES]
        if not sizes:
            count = len(self._design)
            return Forecast(np.full(count, own_funds.mean()), np.full(count, -np.inf))
        fits = [_Regression(self._design[valued, :size], own_funds) for size in sizes]
        best = int(np.argmin([fit.left_out_error for fit in fits]))
        forecasts = [fit.predict(self._design) for fit in fits[best : best + 2]]
        return Forecast(forecasts[0].fit, np.min([forecast.bounds for forecast in forecasts], axis=0))


class _Regression:
    def __init__(self, design: Floats, values: Floats) -> None:
        left, singular, right = np.linalg.svd(design, full_matrices=False)
        kept = singular > 1e-9 * singular[0]
        left, degrees = left[:, kept], len(values) - design.shape[1]
        self._whitening, self._coefficients = right[kept].T / singular[kept], left.T @ values
        residuals = values - left @ self._coefficients
        self.left_out_error = np.linalg.norm(residuals / np.maximum(1 - (left**2).sum(axis=1), 1e-6))
        # Student's equivalent of three known errors, since this one is estimated.
        reach = special.stdtrit(degrees, special.ndtr(_PREDICTION_ERRORS))
        self._margin = reach * np.sqrt(residuals @ residuals / degrees)

    def predict(self, design: Floats) -> Forecast:
        whitened = design[:, : len(self._whitening)] @ self._whitening
        fit = whitened @ self._coefficients
        return Forecast(fit, fit - self._margin * np.sqrt(1 + _EXTRAPOLATION**2 * (whitened**2).sum(axis=1)))
