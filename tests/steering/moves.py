"""Moves for tests."""

import numpy as np

from scr_cli.market.real_world import RealWorld
from scr_cli.models.decisions import Restatement


def factors_of(law, **sizes):
    return np.array([law.units[name].factor(sizes[name]) if name in sizes else 0.0 for name in law.names])


def restatement(curve, market_curves, dynamics, **sizes):
    return Restatement(curve, market_curves, dynamics, RealWorld().stated(sizes, market_curves[1], years=0))
