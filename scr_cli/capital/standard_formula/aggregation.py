"""The modules, in the order of their correlation matrices, and the square-root formula that joins them."""

from collections.abc import Mapping
from typing import Any

import numpy as np

MARKET = ("rates", "equity", "property", "spread", "concentration", "currency")
LIFE = ("mortality", "longevity", "expenses", "lapse", "catastrophe", "disability", "revision")
BASIC = ("market", "default", "life", "health")


def aggregate(charges: Mapping[str, Any], names: tuple[str, ...], correlation: Any) -> Any:
    """√Σ ρ S S. Charges are numbers or arrays, and the correlation is [i, j], or [..., i, j]."""
    sizes = np.stack(np.broadcast_arrays(*(charges[name] for name in names)), axis=-1)
    return np.sqrt(np.maximum(np.einsum("...i,...ij,...j->...", sizes, np.asarray(correlation, float), sizes), 0))


def of_two(first: Any, second: Any, correlation: float) -> Any:
    return np.sqrt(first**2 + 2 * correlation * first * second + second**2)
