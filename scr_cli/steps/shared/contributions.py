"""The chart of each factor's share of the SCR."""

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import BLUE, GREEN, Axes
from scr_cli.report.parts import Chart, Unit, label


def contributions_chart(table: Columns, unit: Unit) -> Chart:
    """A bar for each row of a stored `contributions` table, with the central year at the foot."""
    order = np.append(len(table["factor"]) - 1, np.argsort(table["contribution"][:-1]))
    amounts = table["contribution"][order] / unit.size

    def draw(axes: Axes) -> None:
        bars = axes.barh(list(map(label, table["factor"][order])), amounts, color=np.where(amounts > 0, BLUE, GREEN))
        axes.bar_label(bars, [say("{share:z.0%}", share) for share in table["share"][order]], padding=3)
        axes.margins(x=0.1)
        axes.grid(axis="y", visible=False)

    reading = say(
        "The bars add up to the SCR. The central year is the loss, or gain, of a year in which no factor moves."
    )
    return Chart("Each factor's share of the SCR", reading, unit.label, "", draw, height=1 + 0.22 * len(amounts))
