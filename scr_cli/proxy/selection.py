"""Choosing a proxy's terms."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, field_validator, model_validator

from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.executor import ONE_THREAD, Threads
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy.bases import BasisName, PolynomialBasis, all_powers
from scr_cli.proxy.frontier import Frontier, below
from scr_cli.proxy.regression import FittingData, Regression
from scr_cli.proxy.terms import Proxy, Regressors, Term
from scr_cli.settings import Settings

Selection = Literal["full", "forward", "backward", "stepwise", "marginal"]
Criterion = Literal["aic", "bic", "adjusted_r2", "cp", "cp_unequal"]

# In standard errors.
_CLEARLY = 5
_MOST_CANDIDATES = 5_000
_MOST_REFERENCE_TERMS = 500
_MOST_DEGREE = 12


class ProxySettings(Settings):
    basis: BasisName = "monomial"
    """The family of polynomials."""
    weighted: bool = False
    """Multiply each polynomial by its family's weight function."""
    degree: int = Field(default=4, ge=0, le=_MOST_DEGREE)
    """The highest total degree of a product of polynomials. 0 leaves only `terms`."""
    regressors: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The factors and state variables that the polynomials take. If left out, the factors."""
    terms: tuple[str, ...] = ()
    """More candidates, written from factors and state variables, such as `A * exp(r)`."""
    selection: Selection = "marginal"
    """How the terms are chosen among the candidates. `full` keeps them all."""
    criterion: Criterion = "aic"
    """What the selection judges a set of terms by."""
    most_terms: int = Field(default=300, ge=1, le=_MOST_CANDIDATES)
    """Where `forward`, `stepwise` and `marginal` stop adding."""

    @field_validator("terms")
    @classmethod
    def _within_the_grammar(cls, terms: tuple[str, ...]) -> tuple[str, ...]:
        for term in terms:
            Expression(term)
        return terms

    @model_validator(mode="after")
    def _weight_must_be_finite(self) -> Self:
        if self.weighted and self.basis == "chebyshev":
            raise ValueError("Chebyshev's weight is infinite at the edge, so that basis should not be weighted")
        return self

    def names(self, factors: Sequence[str]) -> set[str]:
        """Every variable that the proxy could use."""
        return {*(self.regressors or factors), *(name for term in self.terms for name in Expression(term).names)}

    def require_feasible(self, section: str, factors: Sequence[str], variables: Sequence[str], points: int) -> None:
        """`variables` are the state variables, and `points` the fitting points to spare for terms."""
        if unknown := sorted(self.names(factors) - {*factors, *variables}):
            raise InputError(f"{section}: found {unknown[0]!r}, expected one of {', '.join([*factors, *variables])}")
        count = math.comb(len(self.regressors or factors) + self.degree, self.degree) - 1 + len(self.terms)
        advice = "Lower the degree, or use the selection marginal, which only ever looks at a few of them"
        if self.selection != "marginal" and count > _MOST_CANDIDATES:
            raise InputError(
                f"{section}: {self.selection} selection among {count:,} terms would need about "
                f"{32e-9 * count**2:,.1f} GB, and the limit is {_MOST_CANDIDATES:,} terms. {advice}"
            )
        needed = count + 2 if self.selection in ("full", "backward") else 3
        if points < needed:
            raise InputError(f"{section}: found {points:,} fitting points to spare for {count:,} terms. {advice}")


@dataclass(frozen=True)
class Fit:
    proxy: Proxy
    residual_variance: float
    collinear: int
    """Terms that a full selection had to leave out."""


def fit_proxy(
    data: FittingData,
    settings: ProxySettings,
    factors: Sequence[str],
    given_degree: int = 0,
    threads: Threads = ONE_THREAD,
) -> Fit:
    """The selection starts with every product up to `given_degree`."""
    names = tuple(settings.regressors or factors)
    regressors = Regressors.spanning(
        data.variables, names, PolynomialBasis(settings.basis, settings.weighted), data.is_confined
    )
    chooses = settings.selection != "full"
    noise = (
        _noise(data, regressors, settings, threads) if chooses and settings.criterion.startswith("cp") else np.zeros(1)
    )
    regression = Regression(
        data, regressors, threads, noise if chooses and settings.criterion == "cp_unequal" else None
    )
    return select_terms(regression, settings, given_degree, float(noise.mean()))


def select_terms(regression: Regression, settings: ProxySettings, given_degree: int, variance: float = 0.0) -> Fit:
    """From a regression that has no term in. `variance` is that of the noise, for Mallows' criteria."""
    count, chooses = len(regression.regressors.names), settings.selection != "full"
    # One pass over the data serves most of a marginal selection's steps too.
    degree = _degree_within(count, settings.degree, 200) if settings.selection == "marginal" else settings.degree
    regression.offer(_candidates(count, degree, settings))
    everything = settings.selection in ("full", "backward")
    regression.include_first(len(regression.terms) if everything else math.comb(count + given_degree, given_degree) - 1)
    collinear = 0 if chooses else int(np.count_nonzero(~regression.included))
    frontier = Frontier(regression, settings.degree) if settings.selection == "marginal" else None
    while chooses:
        place = _best_move(regression, settings, _moves(regression, settings, frontier), variance)
        if place is None and (place := _overlooked(regression, settings)) is None:
            break
        regression.toggle(place)
    degrees = max(len(regression.data) - regression.size, 1)
    return Fit(regression.proxy(), regression.residual_squares / degrees, collinear)


def _candidates(regressors: int, degree: int, settings: ProxySettings) -> list[Term]:
    return [*map(tuple, all_powers(regressors, degree)[1:].tolist()), *map(Expression, settings.terms)]


def _degree_within(regressors: int, highest: int, most_terms: int) -> int:
    """At least 1, unless the highest is 0."""
    return max(each for each in range(highest + 1) if each <= 1 or math.comb(regressors + each, each) <= most_terms)


def _noise(data: FittingData, regressors: Regressors, settings: ProxySettings, threads: Threads) -> Floats:
    """Each point's variance, for Mallows' criteria: as measured, or else from the residuals of a rich model."""
    if settings.criterion == "cp_unequal" and data.variances is not None and data.controls is None:
        return data.variances
    count = len(regressors.names)
    degree = _degree_within(count, settings.degree, min(_MOST_REFERENCE_TERMS, len(data) // 2))
    reference = Regression(data, regressors, threads)
    reference.offer(_candidates(count, degree, settings))
    reference.include_first(len(reference.terms))
    return reference.residuals() ** 2 * (len(data) / max(len(data) - reference.size, 1))


def _best_move(regression: Regression, settings: ProxySettings, places: Ints, variance: float) -> int | None:
    """The term whose coming or going improves the criterion most, if any does."""
    if not len(places):
        return None
    squares, points, size = regression.residual_squares, len(regression.data), regression.size
    change = np.maximum(regression.residual_changes(places), -squares * (1 - 1e-12))
    step = np.where(regression.included[places], -1, 1)
    if settings.criterion == "cp_unequal":
        costs = change + 2 * regression.trace_changes(places)
    elif settings.criterion == "cp":
        costs = change + 2 * variance * step
    elif settings.criterion == "adjusted_r2":
        costs = np.log1p(change / squares) - np.log1p(-step / (points - size))
    else:
        costs = points * np.log1p(change / squares) + (2 if settings.criterion == "aic" else math.log(points)) * step
    best = int(np.argmin(costs))
    # The margin keeps rounding from taking one term in and out for ever.
    return int(places[best]) if costs[best] < -1e-10 * (squares if settings.criterion.startswith("cp") else 1) else None


def _overlooked(regression: Regression, settings: ProxySettings) -> int | None:
    """A linear term without which marginal selection cannot reach a square or a product that clearly matters."""
    if settings.selection != "marginal" or settings.degree < 2 or not _has_room(regression, settings):
        return None
    second = [term for term in map(tuple, all_powers(len(regression.regressors.names), 2).tolist()) if sum(term) == 2]
    regression.offer(sorted(second))
    place_of, may_enter = regression.place_of, regression.movable & ~regression.included
    if not (outside := [term for term in second if may_enter[place_of[term]]]):
        return None
    gains = -regression.residual_changes(np.array([place_of[term] for term in outside]))
    if gains.max() * (len(regression.data) - regression.size) < _CLEARLY**2 * regression.residual_squares:
        return None
    linear = (place_of[term] for term in below(outside[int(gains.argmax())]))
    return next((place for place in linear if may_enter[place]), None)


def _has_room(regression: Regression, settings: ProxySettings) -> bool:
    # Near saturation every criterion prefers a perfect fit, so half the points are kept for the residual.
    room = regression.included.sum() < settings.most_terms and regression.size + 1 <= max(len(regression.data) // 2, 2)
    return bool(room and not regression.is_exact)


def _moves(regression: Regression, settings: ProxySettings, frontier: Frontier | None) -> Ints:
    may_enter = np.array(_has_room(regression, settings) and settings.selection != "backward")
    if frontier and may_enter:
        may_enter = frontier.offered()
    may_leave = settings.selection in ("backward", "stepwise")
    return np.flatnonzero(np.where(regression.included, may_leave, may_enter & regression.movable))
