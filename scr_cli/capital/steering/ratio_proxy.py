"""Polynomials for eligible own funds and the SCR after an instant move, from which what-if answers at once."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from pydantic import Field

from scr_cli.capital.filed.instant import Branches
from scr_cli.capital.lsmc.joint_moves import FARTHEST_ALONE, FARTHEST_TOGETHER
from scr_cli.capital.lsmc.what_if import RATE_GAP
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.capital.standard_formula.symmetric_adjustment import after_move_formula
from scr_cli.capital.steering.sensitivities import QuickPaths
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import Fit, ProxySettings, fit_proxy
from scr_cli.settings import Settings

_ALONE = FARTHEST_ALONE * np.array([-1, -0.75, -0.5, -0.25, 0.25, 0.5, 0.75, 1])
_RAREST, _COMMONEST = 0.1, 0.6
_TERMS = ProxySettings(basis="legendre", degree=5, criterion="bic", most_terms=100)


class RatioProxySettings(Settings):
    moves: int = Field(default=400, ge=50, le=100_000)
    """Joint moves that it is fitted on, beside eight of each factor alone."""
    validation: int = Field(default=8, ge=4, le=1_000)
    """Other joint moves, on which it is set against a revaluation."""
    paths: QuickPaths = 1_024
    """Of each of those."""
    tolerance: float = Field(default=0.1, gt=0)
    """The most that it may miss the ratio by on them, in root mean square."""


@dataclass(frozen=True)
class RatioProxy:
    law: RiskFactors
    fits: dict[str, Fit]
    """By target."""
    weights: Floats
    """How much each factor alone moves the ratio, over the most that any does."""

    @classmethod
    def fitted(
        cls,
        law: RiskFactors,
        roughly: Callable[[Floats], Branches],
        count: int,
        generator: np.random.Generator,
        terms: tuple[str, ...],
    ) -> "RatioProxy":
        """`terms` are candidates beside the polynomials."""
        # Size by size, so that each factor's moves are valued on several sets of paths.
        alone = np.vstack([np.zeros(len(law)), np.kron(_ALONE[:, None], np.eye(len(law)))])
        first = roughly(alone)
        cover = first.cover
        surplus = cover.eligible - cover.eligible[0] / cover.scr[0] * cover.scr
        effects = np.abs(surplus[1:]).reshape(-1, len(law)).max(axis=0)
        weights = np.maximum(effects / max(effects.max(), 1e-300), _RAREST)
        joint = joint_moves(weights, count, generator)
        second, variables = roughly(joint), law.columns(np.vstack([alone, joint]))
        targets = {name: np.append(own, _targets(second)[name]) for name, own in _targets(first).items()}
        settings = _TERMS.model_copy(update={"terms": terms})
        fits = {
            name: fit_proxy(FittingData(variables, own), settings, law.names, given_degree=1)
            for name, own in targets.items()
        }
        return cls(law, {name: _through(fit, variables, targets[name][0]) for name, fit in fits.items()}, weights)

    def values(self, moves: Floats) -> dict[str, Floats]:
        return {target: fit.proxy(self.law.columns(moves)) for target, fit in self.fits.items()}


def adjustment_terms(today: Situation, law: RiskFactors) -> tuple[str, ...]:
    """The symmetric adjustment, alone and times each factor. No polynomial follows its kinks at the bounds."""
    if not today.settings.symmetric_adjustment_follows_equity or "equity" not in law.names:
        return ()
    growth = f"exp({float(law.units['equity'].scale)!r} * equity)"
    adjustment = after_move_formula(today.settings.equity_adjustment, growth, today.regime.equity.adjustment_bound)
    return adjustment, f"{adjustment} ^ 2", *(f"{adjustment} * {name}" for name in law.names)


def _targets(branches: Branches) -> dict[str, Floats]:
    targets = {RATE_GAP: branches.rate_gap}
    for side, cover in (("up", branches.up), ("down", branches.down)):
        targets |= {f"eligible_own_funds_{side}": cover.eligible, f"scr_{side}": cover.scr}
    return targets


def _through(fit: Fit, variables: dict[str, Floats], today: float) -> Fit:
    """Shifted so that it is exact at the first point, which is no move."""
    miss = today - float(fit.proxy({name: own[:1] for name, own in variables.items()})[0])
    return replace(fit, proxy=replace(fit.proxy, intercept=fit.proxy.intercept + miss))


def joint_moves(weights: Floats, count: int, generator: np.random.Generator) -> Floats:
    """[move, factor], all over the range. A factor that matters more is in more of them, and one is in each."""
    shape = (count, len(weights))
    is_moved = generator.random(shape) < np.minimum(weights, _COMMONEST)
    is_moved[np.arange(count), generator.choice(len(weights), count, p=weights / weights.sum())] = True
    moves = generator.uniform(-FARTHEST_ALONE, FARTHEST_ALONE, shape) * is_moved
    sizes = np.linalg.norm(moves, axis=1, keepdims=True)
    new_sizes = FARTHEST_TOGETHER * generator.uniform(0.4, 1, (count, 1))
    return np.asarray(moves * np.where(sizes > FARTHEST_TOGETHER, new_sizes / sizes, 1))
