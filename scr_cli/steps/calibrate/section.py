"""The fit of the rate model."""

import numpy as np

from scr_cli.messages import say
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, label
from scr_cli.steps.summaries.calibrate import CalibrateSummary
from scr_cli.store.results import Stored

_TENORS_DRAWN = 4


def section(stored: Stored, page: Page) -> Section:
    """Model and market volatilities, and the fitted parameters."""
    quotes = stored.table("swaptions")
    parameters = stored.read(CalibrateSummary).parameters
    tenors = np.unique(quotes["tenor"])

    def draw(axes: Axes) -> None:
        for tenor in np.unique(np.quantile(tenors, np.linspace(0, 1, _TENORS_DRAWN), method="nearest")):
            rows = quotes["tenor"] == tenor
            (line,) = axes.plot(
                quotes["expiry"][rows], 1e4 * quotes["model"][rows], label=say("{tenor}-year swap", tenor)
            )
            axes.plot(quotes["expiry"][rows], 1e4 * quotes["market"][rows], "o", color=line.get_color(), markersize=3)

    every_quote = [
        Column.of(label(name), "count" if name in ("expiry", "tenor") else "rate", cells)
        for name, cells in quotes.items()
    ]
    return Section(
        "Calibration",
        "The rate model is fitted to the prices of at-the-money swaptions, written here as normal volatilities.",
        [
            Chart(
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
