"""Estimators that take a weight for each yearly move, so that one code gives an estimate and its resamples."""

import numpy as np
from scipy import special

from scr_cli.market.history.series import RATE_FACTORS
from scr_cli.numerics.arrays import Floats

TAIL_WEIGHTS = np.linspace(0, 1 / 2, 61)
"""Those that are tried. A *tail weight* is 1 over Student's degrees of freedom, and 0 is the normal law."""
# Stands in for the normal law in Student's formulas.
_DEGREES = 1 / np.maximum(TAIL_WEIGHTS, 1e-6)[:, None]
_NEAR_NORMAL = 9
LARGEST_CORRELATION = 0.99
# In standard deviations.
_SCALES = np.geomspace(0.25, 1.5, 46)
# A component that explains less is rounding.
_LEAST_SHARE = 1e-6


def deviation(moves: Floats, weights: Floats) -> float:
    """With equal weights, it is the usual standard deviation of a sample."""
    variance = np.average((moves - np.average(moves, weights=weights)) ** 2, weights=weights)
    return float(np.sqrt(variance * len(moves) / (len(moves) - 1)))


def standardised(moves: Floats, weights: Floats) -> Floats:
    return np.asarray((moves - np.average(moves, weights=weights)) / deviation(moves, weights))


def student_log_likelihoods(moves: Floats) -> Floats:
    """[tail weight, scale, move]. The scale is free, as a sample's variance says little of a fat-tailed law's."""
    centred = standardised(moves, np.ones(len(moves)))
    return np.stack([_log_density(centred / scale) - np.log(scale) for scale in _SCALES], axis=1)


def most_likely(log_likelihoods: Floats, weights: Floats) -> float:
    """The tail weight, from each move's [tail weight, ..., move], with any other parameter at its best.

    Tails thinner than normal give a negative one, by extrapolation, so that their resamples still vary.
    """
    totals = (log_likelihoods @ weights).reshape(len(TAIL_WEIGHTS), -1).max(axis=1)
    if best := np.argmax(totals):
        return float(TAIL_WEIGHTS[best])
    bend, slope, _ = np.polyfit(TAIL_WEIGHTS[:_NEAR_NORMAL], totals[:_NEAR_NORMAL], 2)
    peak = -slope / (2 * bend) if bend < 0 else -np.inf
    return float(np.clip(peak, -TAIL_WEIGHTS[-1], 0))


def quantile(moves: Floats, probability: float, weights: Floats) -> float:
    """Of the standardised moves."""
    order = np.argsort(moves, kind="stable")
    levels = (np.cumsum(weights[order]) - weights[order] / 2) / weights.sum()
    return float(np.interp(probability, levels, standardised(moves, weights)[order]))


def ranks(moves: Floats) -> Floats:
    """As probabilities. Equal moves share theirs."""
    ordered = np.sort(moves)
    return (np.searchsorted(ordered, moves, "left") + np.searchsorted(ordered, moves, "right")) / (2 * len(moves))


def correlation(scores: Floats, weights: Floats) -> float:
    """Of two rows."""
    covariance = np.cov(scores, aweights=weights)
    found = covariance[0, 1] / max(np.sqrt(covariance[0, 0] * covariance[1, 1]), 1e-300)
    return float(np.clip(found, -LARGEST_CORRELATION, LARGEST_CORRELATION))


def copula_log_likelihoods(pair: Floats, rho: float) -> Floats:
    """[tail weight, move]: of Student's copula with that correlation, at two rows of ranks."""
    levels, places = np.unique(pair, return_inverse=True)
    first, second = special.stdtrit(_DEGREES, levels)[:, places.reshape(pair.shape)].transpose(1, 0, 2)
    distance = (first**2 - 2 * rho * first * second + second**2) / (1 - rho**2)
    joint = -np.log(2 * np.pi * np.sqrt(1 - rho**2)) - (_DEGREES + 2) / 2 * np.log1p(distance / _DEGREES)
    return np.asarray(joint - _log_density(first) - _log_density(second))


def component_shapes(moves: Floats) -> dict[str, Floats]:
    """The principal components of the curve's moves, by factor [maturity − 1].

    Each has a root mean square of 1. A rise lifts, steepens or humps the curve.
    """
    count = moves.shape[1]
    variances, vectors = np.linalg.eigh(np.atleast_2d(np.cov(moves.T)))
    along = np.linspace(-1, 1, count)
    found = {}
    patterns = (np.ones(count), along, np.mean(along**2) - along**2)
    for name, variance, vector, pattern in zip(RATE_FACTORS, variances[::-1], vectors.T[::-1], patterns, strict=False):
        if variance > _LEAST_SHARE * variances.sum():
            found[name] = np.sqrt(count) * (vector if vector @ pattern >= 0 else -vector)
    return found


def explained_share(moves: Floats, component: int, weights: Floats) -> float:
    """Of the variance, by the component at that place. The largest is first."""
    variances = np.linalg.eigvalsh(np.atleast_2d(np.cov(moves.T, aweights=weights)))[::-1]
    return float(variances[component] / variances.sum())


def _log_density(values: Floats) -> Floats:
    """Of Student's law [tail weight, move]."""
    constant = special.gammaln((_DEGREES + 1) / 2) - special.gammaln(_DEGREES / 2) - np.log(np.pi * _DEGREES) / 2
    return np.asarray(constant - (_DEGREES + 1) / 2 * np.log1p(values**2 / _DEGREES))
