"""A proxy of fat-tailed factors, carried on beyond the range that it was fitted on."""

from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats
from scr_cli.proxy.terms import Proxy

# The slope is taken over this share of the half-range, since a polynomial wiggles at its very edge.
_SPAN = 0.25


@dataclass(frozen=True)
class ExtendedSurface:
    """Where its proxy would stay flat, it goes on in a straight line.

    Held flat, a year far beyond the edge could rank at the quantile, and its one error would outweigh all the others.
    """

    proxy: Proxy
    """Of the factors, in their order."""

    def __call__(self, factors: Floats) -> Floats:
        regressors, own_funds = self.proxy.regressors, self._by_proxy(factors)
        if not regressors.is_clipped:
            return own_funds
        low, high = regressors.centres - regressors.half_widths, regressors.centres + regressors.half_widths
        outside = np.flatnonzero(((factors < low) | (factors > high)).any(axis=1))
        if len(outside):
            edges = factors[outside].clip(low, high)
            beyond = factors[outside] - edges
            spans = np.linalg.norm(beyond / regressors.half_widths, axis=1) / _SPAN
            inside = self._by_proxy(edges - beyond / spans[:, None])
            own_funds[outside] += spans * (own_funds[outside] - inside)
        return own_funds

    def _by_proxy(self, factors: Floats) -> Floats:
        return self.proxy(dict(zip(self.proxy.regressors.names, factors.T, strict=True)))
