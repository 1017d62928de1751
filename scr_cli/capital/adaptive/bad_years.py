"""Importance sampling: outer scenarios drawn around the ways to lose, with weights that restore the real-world law."""

from dataclasses import dataclass

import numpy as np
from scipy import special
from scipy.cluster.vq import kmeans

from scr_cli.capital.lsmc.surface import Surface
from scr_cli.capital.requirement import LEVEL
from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import sobol_points
from scr_cli.numerics.streams import Stream

# With three quarters shifted, each way takes an eighth of a Sobol set, which is as even as a whole one.
_WAYS = 6
_LOOK, _TAIL_POINTS = 32_768, 4_096
# The others follow the law itself, so no weight exceeds 4, and a way to lose that was missed is still seen.
MOST_SHIFTED_SHARE = 0.75


@dataclass(frozen=True)
class BadYears:
    """In the space of the independent normals behind the factors."""

    law: RiskFactors
    centres: Floats
    """[way to lose, normal]"""
    axes: Floats
    """[axis, normal]. The tail lies along the first, so they take the first Sobol dimensions."""
    shifted_share: float

    @classmethod
    def found_by(cls, surface: Surface, law: RiskFactors, shifted_share: float, stream: Stream) -> "BadYears":
        """From the scenarios that a proxy puts beyond the quantile.

        A first look finds too few to place the centres well, so a second is taken around those that it gives.
        """
        generator = stream.generator()
        normals = special.ndtri(sobol_points(generator, _LOOK, len(law)))
        tail = normals[np.argsort(surface(law.correlate(normals)), kind="stable")[: int(LEVEL * _LOOK)]]
        normals, weights = cls._around(tail, law, MOST_SHIFTED_SHARE)._normals(_LOOK, generator)
        order = np.argsort(surface(law.correlate(normals)), kind="stable")
        marks = (np.arange(_TAIL_POINTS) + 0.5) / _TAIL_POINTS * LEVEL * _LOOK
        return cls._around(normals[order[np.searchsorted(np.cumsum(weights[order]), marks)]], law, shifted_share)

    @classmethod
    def _around(cls, tail: Floats, law: RiskFactors, shifted_share: float) -> "BadYears":
        """From equally likely normals [scenario, normal] of the tail, worst first."""
        centres = kmeans(tail, tail[:: -(-len(tail) // _WAYS)])[0]
        axes = np.linalg.svd(tail, full_matrices=False)[2]
        return cls(law, np.asarray(centres, float), np.asarray(axes, float), shifted_share)

    def draw(self, size: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        """Factors [scenario, factor], and how many scenarios of the law each stands for."""
        normals, weights = self._normals(size, generator)
        return self.law.correlate(normals), weights

    def _normals(self, size: int, generator: np.random.Generator) -> tuple[Floats, Floats]:
        from scr_cli.numerics.loops import mixed  # slow to import

        each = int(size * self.shifted_share / len(self.centres))
        unshifted = size - each * len(self.centres)
        normals = mixed(self.axes.T, special.ndtri(sobol_points(generator, size, len(self.axes))).T)
        for way, centre in enumerate(self.centres):
            normals[:, unshifted + way * each :][:, :each] += centre[:, None]
        likelihoods = np.exp(mixed(self.centres, normals) - (self.centres**2).sum(axis=1, keepdims=True) / 2)
        return normals.T, size / (unshifted + each * likelihoods.sum(axis=0))
