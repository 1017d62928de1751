"""Solvency over the business plan."""

import numpy as np

from scr_cli.report.drawing import BLUE, RED, Axes, chart, draw_fan
from scr_cli.report.parts import Column, Grid, Page, Section, label
from scr_cli.steps.orsa.summary import OrsaSummary
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """The fan of the solvency ratio, and the chance of a breach by year."""
    summary = stored.read(OrsaSummary)
    years = stored.table("years")
    scr = summary.scr_today.value
    today = summary.own_funds.value / scr if scr > 0 else np.nan
    fan = {name: np.append(0 if name == "year" else today, column) for name, column in years.items()}

    def draw(axes: Axes) -> None:
        draw_fan(axes, fan, BLUE, "Median", scale=100)
        axes.axhline(100 * summary.target_ratio, color=RED, label="Target")
        axes.set_xticks(fan["year"])

    reading = "Half of the paths lie in the dark band and nine in ten in the light one, before any capital is added."
    columns = [
        Column.of("Year", "count", years["year"]),
        Column.of("Mean own funds", "amount", years["own_funds"]),
        Column.of("Mean SCR", "amount", years["scr"]),
        Column.of("Under the target", "ratio", years["under_target"]),
        Column.of("s.e.", "ratio", years["under_target_se"]),
        Column.of("Under 100%", "ratio", years["under_100"]),
        Column.of("s.e.", "ratio", years["under_100_se"]),
    ]
    return Section(
        "Solvency over the plan",
        f"The own funds needed today to keep the ratio above {summary.target_ratio:.0%} "
        f"for {summary.years} years with probability {summary.probability:.0%}. "
        f"The SCR here counts only these shocks: {', '.join(summary.shocks).replace('_', ' ')}, "
        f"under the {' and then the '.join(dict.fromkeys(summary.regimes))} regime.",
        [chart("The solvency ratio", reading, "Year", "Ratio before the risk margin, %", draw)],
        [Grid("The chance of a breach, by year", columns), *_funds(stored)],
    )


def _funds(stored: Stored) -> list[Grid]:
    if not stored.has_table("funds"):
        return []
    table = stored.table("funds")
    columns = [Column.of("Fund", "text", table.pop("fund")), Column.of("Year", "count", table.pop("year"))]
    columns += [Column.of(label(name), "amount", cells) for name, cells in table.items()]
    return [Grid("Each fund over the plan, as means", columns)]
