"""Risk factors of unit variance, and their joint law."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field

import numpy as np
from scipy import special

from scr_cli.market.tails import RisingMap, student, student_radius
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import sobol_points
from scr_cli.numerics.streams import Stream

# The score of one in 10,000.
_PROXY_REACH = 3.719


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
    power: int = 1
    """Above 1, it is an event: nothing happens up to a factor of 0, and then the move is scale × factor^power."""

    def move(self, factor: Floats, years: int) -> Floats:
        if self.power > 1:
            return np.asarray(np.minimum(self.scale * np.maximum(factor, 0) ** self.power, 1))
        change = years * self.drift + self.scale * factor
        return np.expm1(change) if self.relative else change

    def factor(self, move: float) -> float:
        """The factor behind an instant move."""
        linear = (np.log1p(move) if self.relative else move) / self.scale
        return float(linear ** (1 / self.power))


@dataclass(frozen=True)
class RiskFactors:
    """The real-world factors of a model. Arrays of them are [scenario, factor]."""

    names: tuple[str, ...]
    correlation: Floats
    units: Mapping[str, FactorUnit] = field(default_factory=dict)
    margins: Mapping[str, RisingMap] = field(default_factory=dict)
    """From scores to values, for each factor that is not normal."""
    copula_degrees: float | None = None
    """None for the Gaussian copula."""

    def __len__(self) -> int:
        return len(self.names)

    def correlate(self, independent: Floats) -> Floats:
        """The factors for independent standard normals ζ. Under a normal law, ε = V ζ and V Vᵀ is the correlation."""
        from scr_cli.numerics.loops import mixed  # slow to import

        # Factor by factor, each is one run of memory.
        degrees, normals = self.copula_degrees, np.asfortranarray(independent)
        if degrees:
            normals = _with_length(normals, student_radius(degrees, len(self)))
        unit_variance = np.sqrt(1 - 2 / degrees) if degrees else 1
        correlated = mixed(unit_variance * np.linalg.cholesky(self.correlation).astype(float), normals.T)
        return self.at_scores((student(degrees).inverse(correlated) if degrees else correlated).T)

    def decorrelate(self, factors: Floats) -> Floats:
        """The inverse of `correlate`."""
        degrees, uncorrelated = self.copula_degrees, self.uncorrelated(factors)
        return _with_length(uncorrelated, student_radius(degrees, len(self)).inverse) if degrees else uncorrelated

    def uncorrelated(self, factors: Floats) -> Floats:
        """The copula's own variables, without their correlation. The longer a row is, the less likely."""
        degrees, mixed = self.copula_degrees, factors.copy()
        for name, margin in self.margins.items():
            mixed[:, self.names.index(name)] = margin.inverse(self.column(factors, name))
        if degrees:
            mixed = student(degrees)(mixed) / np.sqrt(1 - 2 / degrees)
        return np.asarray(np.linalg.solve(np.linalg.cholesky(self.correlation), mixed.T).T, float)

    def at_scores(self, scores: Floats) -> Floats:
        """Each factor's value with as much probability under it as that standard normal value has."""
        factors = scores.copy(order="K") if self.margins else scores
        for name, margin in self.margins.items():
            factors[:, self.names.index(name)] = margin(self.column(scores, name))
        return factors

    def confined(self, factors: Floats) -> Floats:
        """Fat-tailed factors are held within their 1-in-10,000 values. A few points beyond would lead a whole fit."""
        if not self.margins:
            return factors
        is_fat = np.array([name in self.margins for name in self.names])
        low, high = self.at_scores(np.outer([-_PROXY_REACH, _PROXY_REACH], np.ones(len(self))))
        return np.clip(factors, np.where(is_fat, low, -np.inf), np.where(is_fat, high, np.inf))

    def correlation_of(self, names: tuple[str, ...]) -> Floats:
        """A factor that is switched off counts as independent of the others."""
        chosen = np.array([[name == own for own in self.names] for name in names], float)
        matrix = chosen @ self.correlation @ chosen.T
        np.fill_diagonal(matrix, 1)
        return np.asarray(matrix)

    def draw(self, stream: Stream, scenarios: Ints) -> Floats:
        return self.correlate(stream.normals(scenarios, len(self)))

    def sobol_set(self, generator: np.random.Generator, count: int) -> Floats:
        """So many scenarios that cover the law evenly."""
        return self.correlate(special.ndtri(sobol_points(generator, count, len(self))))

    def column(self, factors: Floats, name: str) -> Floats:
        """One factor's values, which are 0 if it is switched off."""
        return factors[:, self.names.index(name)] if name in self.names else np.zeros(len(factors))

    def columns(self, factors: Floats) -> dict[str, Floats]:
        return dict(zip(self.names, factors.T, strict=True))


def _with_length(vectors: Floats, new_length: Callable[[Floats], Floats]) -> Floats:
    """Each row keeps its direction."""
    lengths = np.sqrt(sum(column**2 for column in vectors.T))
    return np.asarray(vectors * (new_length(lengths) / np.maximum(lengths, 1e-300))[:, None])
