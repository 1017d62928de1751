"""The colours of charts, and shapes that several of them have."""

from typing import TYPE_CHECKING, Any

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, Floats, as_column

# Sections take this name from here, so that importing a step does not import matplotlib, which is slow.
if TYPE_CHECKING:
    from matplotlib.axes import Axes as Axes
else:
    Axes = Any

BLUE = "#1f5c8b"
RED = "#b23a30"
GREEN = "#2e7d5b"
AMBER = "#c98a1b"
GREY = "#7a8591"
VIOLET = "#6d4c9f"
_ROOM_FOR_TOTALS = 3


def draw_fan(axes: Axes, levels: Columns, colour: str, name: str, scale: float = 1) -> None:
    """From the columns `year` and `q05` to `q95`."""
    for low, high in (("q05", "q95"), ("q25", "q75")):
        axes.fill_between(
            levels["year"], scale * levels[low], scale * levels[high], color=colour, alpha=0.2, linewidth=0
        )
    axes.plot(levels["year"], scale * levels["q50"], color=colour, label=name)


def height_of_bars(count: int) -> float:
    """Of a chart for the board, in inches."""
    return 0.6 + 0.19 * count


def draw_waterfall(axes: Axes, labels: list[str], start: float, changes: Floats, is_better_higher: bool) -> None:
    """A bar for the start, one for each change, and one for the end. The first and last start from 0."""
    levels = start + np.append(0, np.cumsum(changes))
    colours = [BLUE, *(GREEN if (change > 0) == is_better_higher else RED for change in changes), BLUE]
    lengths = [start, *changes, levels[-1]]
    axes.barh(np.arange(len(labels)), lengths, left=[0, *levels[:-1], 0], color=colours, tick_label=as_column(labels))
    decimals = int(np.abs(changes).max(initial=0) < 30)
    texts = [
        say("{level:,.{decimals}f}", start, decimals),
        *(say("{change:+z,.{decimals}f}", change, decimals) for change in changes),
        say("{level:,.{decimals}f}", levels[-1], decimals),
    ]
    right_ends = [max(start, 0), *np.maximum(levels[:-1], levels[1:]), max(levels[-1], 0)]
    for place, (text, end) in enumerate(zip(texts, right_ends, strict=True)):
        axes.annotate(text, (end, place), (3, 0), textcoords="offset points", va="center")
    # Changes that are small beside their total would be slivers, so the axis then starts above 0.
    nearer = levels.min() - _ROOM_FOR_TOTALS * np.ptp(levels) if np.ptp(levels) else 0
    low, high = min(levels.min(), max(nearer, 0)), max(levels.max(), 0)
    axes.set_xlim(low, high + 0.1 * (high - low or 1))
    axes.invert_yaxis()
    axes.grid(axis="y", visible=False)
