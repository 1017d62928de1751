"""From a history's estimates, and the user's own values, to a real-world law."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any, Literal

import numpy as np
from pydantic import Field

from scr_cli.market.factors.law import FactorLaw
from scr_cli.market.factors.rates import CurveMove
from scr_cli.market.history import estimates, statistics
from scr_cli.market.history.estimates import CURVE, LawName, Parameter
from scr_cli.market.history.series import History
from scr_cli.market.real_world import FactorName, RealWorld
from scr_cli.numerics.arrays import Bools, Floats
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Settings

_TAIL_KEYS = {"degrees", "quantiles"}
_SHAPE_KEYS = {"shape", "decay", "pivot", "peak"}
_LEAST_EIGENVALUE = 0.005
_MOST_REPAIRS = 2_000
# Keeps tied quantiles apart.
_LEAST_STEP = 1e-6


class HistorySettings(Settings):
    laws: dict[FactorName, LawName] = Field(default_factory=dict)
    """By factor: `normal`, `student` or `empirical`. The others are Student's, which is normal if history says so."""
    copula: Literal["student", "gaussian"] = "student"
    """What joins the factors. Under Student's, extremes come together."""
    judgement: bool = True
    """A value written under `market.real_world` overrides its estimate. With false, the estimate replaces it."""
    block_years: float = Field(default=3, ge=1, le=20)
    """Of the bootstrap. A block is at most a quarter of the shortest history."""
    resamples: int = Field(default=200, ge=40, le=5_000)
    """Bootstrapped histories, which give the calibration's intervals."""


class Calibration:
    def __init__(self, history: History, settings: HistorySettings, own: RealWorld) -> None:
        """`own` is the config's law. Unless it lists its factors, each that has a history is turned on."""
        self.history, self.settings, self.own = history, settings, own
        shapes = statistics.component_shapes(history.curves.moves().values) if history.curves else {}
        # So a volatility makes as large a move on its fitted shape as on the default formula.
        self.shapes = {name: shape * _size(getattr(RealWorld(), name), len(shape)) for name, shape in shapes.items()}
        self.moves = estimates.yearly_moves(history, self.shapes)
        is_listed = "factors" in own.model_fields_set
        self.factors = own.factors if is_listed else tuple(dict.fromkeys([*own.factors, *self.moves]))

    @cached_property
    def parameters(self) -> list[Parameter]:
        found = list(estimates.curve_parameters(self.history.curves, list(self.shapes))) if self.history.curves else []
        laws: Mapping[Any, LawName] = self.settings.laws
        for name, moves in self.moves.items():
            found += estimates.factor_parameters(name, moves, laws.get(name, "student"))
        in_use = {name: moves for name, moves in self.moves.items() if name in self.factors}
        if in_use:
            found += estimates.joint_parameters(in_use, self.settings.copula == "student")
        return found

    @cached_property
    def estimates(self) -> dict[str, float]:
        """By the parameters' names. Degrees of freedom are given as tail weights."""
        return {each.name: each.estimate() for each in self.parameters}

    def resamples(self, stream: Stream) -> dict[str, Floats]:
        settings = self.settings
        return estimates.resampled(self.parameters, settings.block_years, settings.resamples, stream.generator())

    def is_judgement(self, key: tuple[str, ...]) -> bool:
        """Whether the user's own value stands at that place."""
        return self.settings.judgement and self.is_written(key)

    def is_written(self, key: tuple[str, ...]) -> bool:
        """Whether the config gives a value there."""
        own = self.own
        if key[0] == CURVE:
            return False
        if key[0] == "correlations":
            written = {frozenset((first, second)) for first, others in own.correlations.items() for second in others}
            return frozenset(key[1:]) in written
        if key[0] == "copula_degrees":
            return key[0] in own.model_fields_set
        alike = next((keys for keys in (_TAIL_KEYS, _SHAPE_KEYS) if key[1] in keys), {key[1]})
        return not alike.isdisjoint(getattr(own, key[0]).model_fields_set)

    def law(self, values: Mapping[str, float]) -> RealWorld:
        """With the estimates, or with one resample of them. It is not validated, as a resample may go far."""
        taken = {each.key: values[each.name] for each in self.parameters if not self.is_judgement(each.key)}
        changes: dict[str, Any] = {name: self._factor_law(name, taken) for name in self.moves}
        changes |= {"factors": self.factors, "correlations": self._correlations(taken)}
        if ("copula_degrees",) in taken:
            changes["copula_degrees"] = _degrees(taken["copula_degrees",])
        elif self.settings.copula == "gaussian" and not self.is_judgement(("copula_degrees",)):
            changes["copula_degrees"] = None
        return self.own.model_copy(update=changes)

    def relative_size(self, name: str, law: FactorLaw) -> float:
        """Of the move that a volatility makes under that law of the factor, to the one that it makes as estimated."""
        if not isinstance(law, CurveMove):
            return 1.0
        shape = self.shapes[name]
        return max(_size(law, len(shape)) / float(np.sqrt(np.mean(shape**2))), 1e-9)

    def alone(self) -> "Calibration":
        """With no judgement."""
        alone = Calibration(self.history, self.settings.model_copy(update={"judgement": False}), self.own)
        alone.parameters = self.parameters
        return alone

    def _factor_law(self, name: str, taken: Mapping[tuple[str, ...], float]) -> FactorLaw:
        law: FactorLaw = getattr(self.own, name)
        changes: dict[str, Any] = {}
        if (name, "volatility") in taken:
            changes["volatility"] = taken[name, "volatility"]
        if not self.is_judgement((name, "degrees")):
            by_probability = {float(key[2]): value for key, value in taken.items() if key[:2] == (name, "quantiles")}
            rising = np.sort(list(by_probability.values())) + _LEAST_STEP * np.arange(len(by_probability))
            changes["quantiles"] = dict(zip(by_probability, rising.tolist(), strict=True)) or None
            changes["degrees"] = _degrees(taken.get((name, "degrees"), 0))
        if isinstance(law, CurveMove):
            shape = self.shapes[name]
            if not self.is_judgement((name, "shape")):
                changes["shape"] = dict(enumerate(shape.tolist(), 1))
            elif "volatility" in changes:
                changes["volatility"] /= self.relative_size(name, law)
        return law.model_copy(update=changes)

    def _correlations(self, taken: Mapping[tuple[str, ...], float]) -> dict[str, dict[str, float]]:
        """Pairs are estimated on different years, so their estimates may have to move until they hold together."""
        without_history = self.own.model_copy(update={"factors": self.factors}).risk_factors()
        names, matrix = without_history.names, without_history.correlation.copy()
        is_free = np.zeros(matrix.shape, bool)
        for key, value in taken.items():
            if key[0] == "correlations":
                i, j = names.index(key[1]), names.index(key[2])
                matrix[i, j] = matrix[j, i] = value
                is_free[i, j] = is_free[j, i] = True
        matrix = _possible(matrix, is_free)
        rows = {
            first: {second: float(matrix[i, j]) for j, second in enumerate(names) if j > i and matrix[i, j]}
            for i, first in enumerate(names)
        }
        return {first: others for first, others in rows.items() if others}


def _size(law: CurveMove, maturities: int) -> float:
    """The root mean square of its spot rates' loadings."""
    return float(np.sqrt(np.mean(law.spot_loadings(maturities) ** 2)))


def _degrees(tail_weight: float) -> float | None:
    return round(1 / tail_weight, 2) if tail_weight else None


def _possible(matrix: Floats, is_free: Bools) -> Floats:
    """Positive definite, by projecting in turn on such matrices and on those that keep the fixed entries."""
    for _ in range(_MOST_REPAIRS):
        values, vectors = np.linalg.eigh(matrix)
        if values[0] >= _LEAST_EIGENVALUE / 2 or not is_free.any():
            break
        matrix = np.where(is_free, (vectors * np.maximum(values, _LEAST_EIGENVALUE)) @ vectors.T, matrix)
    return matrix
