"""Each factor's share of the SCR."""

import numpy as np

from scr_cli.capital.lsmc.surface import Surface, factor_effects
from scr_cli.capital.requirement import LEVEL, Requirement
from scr_cli.numerics.arrays import Columns, Floats, Ints
from scr_cli.numerics.quantiles import quantile_rank

CENTRAL_YEAR = "central_year"
_MOST_SCENARIOS = 1_000


def closest_to_quantile(own_funds: Floats, count: int) -> Ints:
    """Places of that many scenarios, centred on the quantile's rank as far as the sample allows."""
    first = max(quantile_rank(len(own_funds), LEVEL) - 1 - count // 2, 0)
    last = min(first + count, len(own_funds)) - 1
    low = np.flatnonzero(own_funds <= np.partition(own_funds, last)[last])
    return low[np.argsort(own_funds[low], kind="stable")[first : first + count]]


def typical_of_quantile(own_funds: Floats) -> Ints:
    """Enough scenarios at the quantile for their mean to say what happens there."""
    return closest_to_quantile(own_funds, int(np.clip(quantile_rank(len(own_funds), LEVEL) // 2, 3, _MOST_SCENARIOS)))


def contributions(
    surface: Surface, names: tuple[str, ...], near: Floats, requirement: Requirement, centre: Floats | float = 0.0
) -> Columns:
    """The mean loss that each factor causes in the scenarios at the quantile, given as factors.

    The last row makes the total the SCR. It is the loss, usually a gain, of a year in which no factor moves.
    """
    losses = -requirement.today.discount * factor_effects(surface, near, centre)
    losses = np.column_stack([losses, requirement.scr - losses.sum(axis=1)])
    return {
        "factor": np.array([*names, CENTRAL_YEAR]),
        "contribution": losses.mean(axis=0),
        "contribution_se": losses.std(axis=0, ddof=1) / np.sqrt(len(losses)),
        "share": losses.mean(axis=0) / (requirement.scr or 1),
    }
