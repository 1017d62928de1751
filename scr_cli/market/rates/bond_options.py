"""Options on a coupon bond whose flows move with one or two normal variables."""

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats

# An error in the exercise boundary enters the price squared.
_BISECTIONS = 22
_FARTHEST = 12.0
_NODES, _WEIGHTS = np.polynomial.hermite_e.hermegauss(7)


def bond_put(strikes: Floats, flows: Floats, deviations: Floats) -> Floats:
    """E[(strike − Σ flow × exp(−d·Z − |d|²/2))⁺], with flows [bond, flow] and deviations d [bond, flow, variable].

    The direction in which the bond moves most is integrated exactly (Jamshidian, 1989), and the other by quadrature.
    """
    if deviations.shape[-1] == 1:
        return _one_variable(strikes, flows, deviations[..., 0])
    exposure = np.einsum("bf,bfv->bv", flows, deviations)
    angle = np.arctan2(exposure[:, 1:], exposure[:, :1])
    along = deviations[..., 0] * np.cos(angle) + deviations[..., 1] * np.sin(angle)
    across = deviations[..., 1] * np.cos(angle) - deviations[..., 0] * np.sin(angle)
    moved = flows * np.exp(-across * (_NODES[:, None, None] + across / 2))
    return np.asarray(_WEIGHTS @ _one_variable(strikes, moved, along) / _WEIGHTS.sum())


def _one_variable(strikes: Floats, flows: Floats, deviations: Floats) -> Floats:
    low = np.full(flows.shape[:-1], -_FARTHEST)
    high = -low
    for _ in range(_BISECTIONS):
        middle = (low + high) / 2
        above = (flows * np.exp(-deviations * (middle[..., None] + deviations / 2))).sum(axis=-1) > strikes
        low, high = np.where(above, middle, low), np.where(above, high, middle)
    return np.asarray(strikes * special.ndtr(-low) - (flows * special.ndtr(-low[..., None] - deviations)).sum(axis=-1))
