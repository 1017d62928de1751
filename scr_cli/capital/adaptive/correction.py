"""The proxy's error near the quantile, regressed on its value and on the factors."""

import math
from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats

# Along a direction in which the window is this much thinner than along its widest, no slope can be measured.
_THINNEST = 0.02
_POINTS_PER_SLOPE = 10
_ROWS_AT_A_TIME = 2_000


@dataclass(frozen=True)
class Window:
    """Scenarios valued in full."""

    factors: Floats
    proxy: Floats
    own_funds: Floats
    variances: Floats
    """Of their inner noise."""

    def scatter(self, standard_errors: float = 0) -> float:
        """The proxy's root-mean-square error net of inner noise, moved by so many of its own standard errors."""
        squares = (self.own_funds - self.proxy) ** 2 - self.variances
        return math.sqrt(max(float(squares.mean() + standard_errors * squares.std() / math.sqrt(len(squares))), 0))


class Correction:
    def __init__(self, window: Window) -> None:
        self._window = window
        sloped = len(window.proxy) >= _POINTS_PER_SLOPE * (window.factors.shape[1] + 1)
        self._columns = slice(None) if sloped else slice(1)
        raw = self._regressors(window.factors, window.proxy)
        self._low, self._high, self._centre = raw.min(axis=0), raw.max(axis=0), raw.mean(axis=0)
        scales = np.where(raw.std(axis=0) > 0, raw.std(axis=0), 1)
        _, singular, directions = np.linalg.svd((raw - self._centre) / scales, full_matrices=False)
        kept = singular > _THINNEST * singular[0]
        self._whitening = (directions[kept] / scales).T / singular[kept]
        self._design = self._orthonormal(window.factors, window.proxy)
        errors = window.own_funds - window.proxy
        self._coefficients = self._design.T @ errors
        self._squares = (errors - self._design @ self._coefficients) ** 2 / (1 - (self._design**2).sum(axis=1))
        self.degrees = len(errors) - self._design.shape[1]

    def __call__(self, factors: Floats, proxy: Floats) -> Floats:
        """What to add to the proxy. Outside the window it stays as at the edge."""
        slopes = self._whitening @ self._coefficients[1:]
        added = np.full(len(proxy), self._coefficients[0] * len(self._window.proxy) ** -0.5)
        # In runs of rows that fit the processor's cache, as there may be a million.
        for start in range(0, len(proxy), _ROWS_AT_A_TIME):
            rows = slice(start, start + _ROWS_AT_A_TIME)
            added[rows] += self._centred(factors[rows], proxy[rows]) @ slopes
        return added

    @property
    def scatter(self) -> float:
        """What the correction leaves of the proxy's error in single scenarios, net of inner noise."""
        return math.sqrt(max(float(np.mean(self._squares - self._window.variances)), 0))

    def variances(self, factors: Floats, proxy: Floats) -> tuple[float, float]:
        """Of the mean correction over these scenarios: the part from inner noise, and the part from the scatter."""
        weights = (self._design @ self._orthonormal(factors, proxy).mean(axis=0)) ** 2
        total = float(weights @ self._squares)
        inner = min(float(weights @ self._window.variances), total)
        return inner, total - inner

    def _regressors(self, factors: Floats, proxy: Floats) -> Floats:
        return np.column_stack([proxy, factors])[:, self._columns]

    def _centred(self, factors: Floats, proxy: Floats) -> Floats:
        return np.asarray(np.clip(self._regressors(factors, proxy), self._low, self._high) - self._centre)

    def _orthonormal(self, factors: Floats, proxy: Floats) -> Floats:
        whitened = self._centred(factors, proxy) @ self._whitening
        return np.column_stack([np.full(len(proxy), len(self._window.proxy) ** -0.5), whitened])
