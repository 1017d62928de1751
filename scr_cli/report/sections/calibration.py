"""The calibration, and own funds under other calibrations."""

import numpy as np
from matplotlib.axes import Axes

from scr_cli.report.drawing import GREY, chart
from scr_cli.report.parts import Column, Grid, Section, Unit, label
from scr_cli.store.results import Stored

_TENORS_DRAWN = 4


def fit_section(stored: Stored, unit: Unit) -> Section:
    quotes, parameters = stored.table("swaptions"), stored.summary["parameters"]
    tenors = np.unique(quotes["tenor"])

    def draw(axes: Axes) -> None:
        for tenor in np.unique(np.quantile(tenors, np.linspace(0, 1, _TENORS_DRAWN), method="nearest")):
            rows = quotes["tenor"] == tenor
            (line,) = axes.plot(quotes["expiry"][rows], 1e4 * quotes["model"][rows], label=f"{tenor}-year swap")
            axes.plot(quotes["expiry"][rows], 1e4 * quotes["market"][rows], "o", color=line.get_color(), markersize=3)

    every_quote = [
        Column.of(label(name), "count" if name in ("expiry", "tenor") else "rate", cells)
        for name, cells in quotes.items()
    ]
    return Section(
        "Calibration",
        "The rate model is fitted to the prices of at-the-money swaptions, written here as normal volatilities.",
        [
            chart(
                "Model and market",
                "Lines are the model and dots the market.",
                "Expiry, years",
                "Volatility, bp a year",
                draw,
            )
        ],
        [
            Grid(
                "Parameters",
                [
                    Column("Parameter", "text", list(map(label, parameters))),
                    Column("Value", "rate", list(parameters.values())),
                ],
            ),
            Grid("Swaptions", every_quote, on_page=False),
        ],
    )


def study_section(stored: Stored, unit: Unit) -> Section:
    study = stored.table("study")

    def draw(axes: Axes) -> None:
        places, values = -np.arange(len(study["choice"])), study["own_funds"] / unit.size
        axes.axvline(values[0], color=GREY, linewidth=1)
        axes.errorbar(values, places, xerr=study["high"] / unit.size - values, fmt="o", capsize=3)
        axes.set_yticks(places, study["choice"].tolist())

    reading = (
        "Each is a defensible calibration. Bars are 95% intervals; the gaps between points are a matter of choice."
    )
    columns = [
        Column.of("Choice", "text", study["choice"]),
        Column.of("Quotes", "count", study["quotes"]),
        Column.of("Fit, bp", "number", study["fit_error_bp"]),
        Column.of("On the whole matrix", "number", study["whole_matrix_error_bp"]),
        *(
            Column.of(title, "amount", study[name])
            for name, title in (
                ("own_funds", "Own funds"),
                ("low", "95% from"),
                ("high", "95% to"),
                ("change", "Change"),
                ("change_se", "s.e."),
            )
        ),
    ]
    return Section(
        "Other calibrations",
        "Own funds, on the same draws, with other quotes, dates, weights or rate models.",
        [
            chart(
                "Own funds by calibration",
                reading,
                f"Own funds, {unit.label}",
                "",
                draw,
                height=1 + 0.25 * len(study["choice"]),
            )
        ],
        [Grid("Fit and own funds", columns)],
    )
