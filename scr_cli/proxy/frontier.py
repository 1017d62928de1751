"""Marginal selection's candidates: terms whose every lower-order factor is in (Krah, Nikolić and Korn, 2018)."""

from collections.abc import Iterable

import numpy as np

from scr_cli.numerics.arrays import Bools
from scr_cli.proxy.regression import Regression
from scr_cli.proxy.terms import Powers

# A pass over the data costs as much as a dozen terms more in it. So each looks this many likely entrants ahead.
_ENTRANTS_AHEAD = 24


class Frontier:
    """It follows a regression in which terms only ever come in."""

    def __init__(self, regression: Regression, degree: int) -> None:
        self._regression, self._degree = regression, degree
        constant = (0,) * len(regression.regressors.names)
        self._inside, self._seen = {constant}, set[int]()
        self._allowed = self._opened_by([constant], self._inside)
        self._places = {place for place, term in enumerate(regression.terms) if not isinstance(term, tuple)}

    def offered(self) -> Bools:
        """Which of the regression's terms may come in. Those that it lacks are offered to it first."""
        regression = self._regression
        entered = set(np.flatnonzero(regression.included).tolist()) - self._seen
        self._seen |= entered
        products = self._products(entered)
        self._inside.update(products)
        opened, self._allowed = self._allowed | self._opened_by(products, self._inside), set()
        if missing := opened.difference(regression.place_of):
            regression.offer(sorted(missing | self._wanted_soon(opened)))
        self._places.update(regression.place_of[term] for term in opened)
        allowed = np.zeros(len(regression.terms), bool)
        allowed[list(self._places)] = True
        return allowed

    def _wanted_soon(self, opened: set[Powers]) -> set[Powers]:
        """What would be allowed if the terms just opened came in, with the best of the other candidates."""
        regression = self._regression
        may_enter = regression.movable & ~regression.included
        places = np.array([place for place in sorted(self._places) if may_enter[place]], np.int64)
        best = places[np.argsort(regression.residual_changes(places), kind="stable")[:_ENTRANTS_AHEAD]]
        likely = opened.union(self._products(best))
        return self._opened_by(likely, self._inside | likely)

    def _products(self, places: Iterable[int]) -> list[Powers]:
        return [term for place in places if isinstance(term := self._regression.terms[place], tuple)]

    def _opened_by(self, entrants: Iterable[Powers], inside: set[Powers]) -> set[Powers]:
        higher = {each for term in entrants if sum(term) < self._degree for each in _above(term)}
        return {term for term in higher if inside.issuperset(below(term))}


def below(term: Powers) -> list[Powers]:
    """With one power less of each of its regressors in turn."""
    return [(*term[:place], power - 1, *term[place + 1 :]) for place, power in enumerate(term) if power]


def _above(term: Powers) -> list[Powers]:
    return [(*term[:place], power + 1, *term[place + 1 :]) for place, power in enumerate(term)]
