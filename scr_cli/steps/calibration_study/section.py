"""Own funds under other calibrations."""

import numpy as np

from scr_cli.messages import say
from scr_cli.report.drawing import GREY, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """Own funds under each calibration, as a chart and a table."""
    unit = page.unit
    study = stored.table("study")

    def draw(axes: Axes) -> None:
        places, values = -np.arange(len(study["choice"])), study["own_funds"] / unit.size
        axes.axvline(values[0], color=GREY, linewidth=1)
        axes.errorbar(values, places, xerr=study["high"] / unit.size - values, fmt="o", capsize=3)
        axes.set_yticks(places, study["choice"].tolist())

    reading = say(
        "Each is a defensible calibration. Bars are 95% intervals; the gaps between points are a matter of choice."
    )
    columns = [
        Column.of("Choice", "text", study["choice"]),
        Column.of("Quotes", "count", study["quotes"]),
        Column.of("Fit, bp", "number", study["fit_error_bp"]),
        Column.of("On the whole matrix", "number", study["whole_matrix_error_bp"]),
        Column.of("Economic own funds", "amount", study["own_funds"]),
        Column.of("95% from", "amount", study["low"]),
        Column.of("95% to", "amount", study["high"]),
        Column.of("Change", "amount", study["change"]),
        Column.of("s.e.", "amount", study["change_se"]),
    ]
    return Section(
        "Other calibrations",
        "Economic own funds, on the same draws, with other quotes, dates, weights or rate models.",
        [
            Chart(
                "Economic own funds by calibration",
                reading,
                say("Own funds, {unit}", unit.label),
                "",
                draw,
                height=1 + 0.25 * len(study["choice"]),
            )
        ],
        [Grid("Fit and own funds", columns)],
    )
