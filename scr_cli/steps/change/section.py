"""Why the ratio moved."""

from functools import partial

import numpy as np

from scr_cli.numerics.arrays import Columns, take_rows
from scr_cli.report.drawing import draw_waterfall
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.store.results import Stored

_CAUSES = {
    "curve": "Interest rates",
    "volatilities": "Volatilities",
    "inflation_and_credit": "Inflation and credit",
    "symmetric_adjustment": "Adjustment of the equity shock",
    "portfolio": "Policies, assets and their prices",
    "lapses": "Lapse assumptions",
    "mortality": "Mortality assumptions",
    "expenses": "Expense assumptions",
    "rules": "Management rules",
    "taxes": "Taxes",
    "methods": "Methods",
    "regime": "Regulation",
    "sampling": "Other random draws",
    "release": "Another release of the software",
}


def section(stored: Stored, page: Page) -> Section:
    table = causes_that_moved(stored)
    columns = [
        Column.of("Cause", "text", table["label"]),
        Column.of("Own funds before the risk margin", "amount", table["own_funds"]),
        Column.of("Risk margin", "amount", table["risk_margin"]),
    ]
    date = stored.read(ChangeSummary).previous_date
    lead = f"The move since the closing of {date}, by cause. The contributions add up to it."
    grids = [Grid("Other contributions", columns, on_page=False)]
    return Section("Analysis of change", lead, waterfalls(stored, page)[1:], grids, names=_CAUSES)


def causes_that_moved(stored: Stored) -> Columns:
    """Each with its `label`."""
    table = stored.table("causes")
    table["label"] = np.array([_CAUSES[name] for name in table["cause"].tolist()])
    return take_rows(table, (table["eligible_own_funds"] != 0) | (table["scr"] != 0))


def waterfalls(stored: Stored, page: Page) -> list[Chart]:
    """For the ratio, for eligible own funds and for the SCR."""
    summary, table = stored.read(ChangeSummary), causes_that_moved(stored)
    labels, unit = [summary.previous_date, *table["label"].tolist(), "This closing"], page.unit
    reading = "Each bar is one cause's effect, as the mean over the orders of the causes. Green helps the ratio."
    charts = []
    for name, title, axis, size, is_better_higher in (
        ("regulatory_ratio", "Why the ratio moved", "Regulatory ratio, %", 0.01, True),
        ("eligible_own_funds", "Why eligible own funds moved", f"Eligible own funds, {unit.label}", unit.size, True),
        ("scr", "Why the SCR moved", f"SCR, {unit.label}", unit.size, False),
    ):
        start = getattr(summary.previous, name).value
        draw = partial(draw_waterfall, labels, start / size, table[name] / size, is_better_higher)
        charts.append(Chart(title, reading, axis, "", draw, 0.6 + 0.19 * len(labels)))
    return charts
