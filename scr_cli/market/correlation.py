"""Standard normal risk factors and their correlation."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints, mix
from scr_cli.numerics.streams import Stream


def require_correlation(matrix: Floats) -> None:
    smallest = np.linalg.eigvalsh(matrix)[0]
    if smallest < 1e-8:
        raise ValueError(
            "these correlations cannot hold together: their matrix should be positive definite, "
            f"and its smallest eigenvalue is {smallest:.3g}"
        )


@dataclass(frozen=True)
class FactorUnit:
    """What a factor means in plain terms."""

    label: str
    relative: bool
    """A move is a relative change, as of a price, rather than a difference, as of a rate."""
    scale: float
    drift: float = 0.0
    """Over the first year, on the same scale: that of logs for a relative move."""

    def move(self, factor: Floats, years: int) -> Floats:
        change = years * self.drift + self.scale * factor
        return np.expm1(change) if self.relative else change

    def factor(self, move: float) -> float:
        """The factor behind an instant move."""
        return float((np.log1p(move) if self.relative else move) / self.scale)


@dataclass(frozen=True)
class RiskFactors:
    """The real-world factors of a model. Arrays of them are [scenario, factor]."""

    names: tuple[str, ...]
    correlation: Floats
    units: Mapping[str, FactorUnit] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.names)

    def correlate(self, independent: Floats) -> Floats:
        """ε = V ζ, where V Vᵀ is the correlation."""
        return mix(np.linalg.cholesky(self.correlation).astype(float), independent.T).T

    def decorrelate(self, factors: Floats) -> Floats:
        """ζ = V⁻¹ ε."""
        return np.asarray(np.linalg.solve(np.linalg.cholesky(self.correlation), factors.T).T, float)

    def correlation_of(self, names: tuple[str, ...]) -> Floats:
        """A factor that is switched off counts as independent of the others."""
        chosen = np.array([[name == own for own in self.names] for name in names], float)
        matrix = chosen @ self.correlation @ chosen.T
        np.fill_diagonal(matrix, 1)
        return np.asarray(matrix)

    def draw(self, stream: Stream, scenarios: Ints) -> Floats:
        return self.correlate(stream.normals(scenarios, len(self)))

    def column(self, factors: Floats, name: str) -> Floats:
        """One factor's values, which are 0 if it is switched off."""
        return factors[:, self.names.index(name)] if name in self.names else np.zeros(len(factors))

    def columns(self, factors: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, factors.T, strict=True))
