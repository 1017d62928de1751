"""The symmetric adjustment of the equity shock, as the index moves (article 172). All here is before its bounds.

adjustment = (index / its mean over 36 months − 1.08) / 2
"""

import numpy as np

from scr_cli.numerics.arrays import Floats

_NEUTRAL_LEVEL = 1.08
_YEARS_IN_MEAN = 3
# So that a result such as −9.75% is the very number that a user would type.
_DIGITS = 12


def after_move(today: float, growth: float) -> float:
    """Once the index has been multiplied by `growth` at an instant, which leaves its mean as it was."""
    return round((growth / _mean_today(today) - _NEUTRAL_LEVEL) / 2, _DIGITS)


def after_move_formula(today: float, growth: str, bound: float) -> str:
    """The same within its bounds, as a term of a proxy. `growth` is a formula too."""
    return f"min(max(({growth} / {_mean_today(today)!r} - {_NEUTRAL_LEVEL}) / 2, -{bound!r}), {bound!r})"


def in_year(today: float, year: int, levels: Floats) -> Floats:
    """[state], from the index then and at the three year-ends before [state, years ago], where today's is 1.

    The index is taken as straight between year-ends. Before today it is the straight line that has today's mean.
    """
    mean: Floats | float = _mean_today(today)
    if year:
        dates = year - np.arange(_YEARS_IN_MEAN + 1)
        past_slope = (1 - _mean_today(today)) / (_YEARS_IN_MEAN / 2)
        path = np.where(dates < 0, 1 + past_slope * dates, levels)
        mean = (path[:, 1:] + path[:, :-1]).mean(axis=1) / 2
    return np.asarray((levels[:, 0] / mean - _NEUTRAL_LEVEL) / 2)


def _mean_today(adjustment: float) -> float:
    """Of the last 36 months, over today's level."""
    return 1 / (_NEUTRAL_LEVEL + 2 * adjustment)
