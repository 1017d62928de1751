"""Options on a coupon bond whose flows all move with one normal variable."""

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats

_BISECTIONS = 44
_FARTHEST = 12.0


def bond_put(strike: float, flows: Floats, deviations: Floats) -> Floats:
    """E[(strike − Σ flow × exp(−d Z − d²/2))⁺] for a standard normal Z, with flows and deviations d as [..., flow]."""
    low = np.full(flows.shape[:-1], -_FARTHEST)
    high = -low
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = (flows * np.exp(-deviations * (middle[..., None] + deviations / 2))).sum(axis=-1) > strike
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.asarray(strike * special.ndtr(-low) - (flows * special.ndtr(-low[..., None] - deviations)).sum(axis=-1))
