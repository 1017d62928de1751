"""Charts as SVG, in one style."""

import io
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from scr_cli.numerics.arrays import Columns
from scr_cli.report.parts import Chart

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


def chart(title: str, reading: str, x: str, y: str, draw: Callable[[Axes], object], height: float = 3.1) -> Chart:
    """`x` and `y` label the axes. Text is drawn as typed: a dollar sign starts no formula."""
    import matplotlib
    from matplotlib.figure import Figure
    from matplotlib.rcsetup import cycler
    from matplotlib.ticker import NullFormatter

    with matplotlib.rc_context(
        {
            "font.size": 9,
            "text.parse_math": False,
            "svg.hashsalt": "scr",
            "axes.spines.top": False,
            "axes.spines.right": False,
            "axes.grid": True,
            "axes.axisbelow": True,
            "axes.formatter.useoffset": False,
            "axes.prop_cycle": cycler(color=[BLUE, RED, GREEN, AMBER, VIOLET, GREY]),
            "grid.color": "#e6e9ec",
            "legend.frameon": False,
        }
    ):
        figure = Figure(figsize=(7.6, height), layout="constrained")
        axes = figure.add_subplot(xlabel=x, ylabel=y)
        draw(axes)
        for axis in (axes.xaxis, axes.yaxis):
            if axis.get_scale() == "log":
                axis.set_major_formatter(lambda value, _: f"{value:,g}")
                axis.set_minor_formatter(NullFormatter())
        if axes.get_legend_handles_labels()[0]:
            figure.legend(loc="outside upper center", ncols=4)
        text = io.StringIO()
        figure.savefig(text, format="svg", metadata={"Date": None, "Creator": None})
    return Chart(title, reading, text.getvalue())


def draw_fan(axes: Axes, levels: Columns, colour: str, name: str, scale: float = 1) -> None:
    """From the columns `year` and `q05` to `q95`."""
    for low, high in (("q05", "q95"), ("q25", "q75")):
        axes.fill_between(
            levels["year"], scale * levels[low], scale * levels[high], color=colour, alpha=0.2, linewidth=0
        )
    axes.plot(levels["year"], scale * levels["q50"], color=colour, label=name)
