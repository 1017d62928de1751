"""Solvency over the business plan."""

import numpy as np

from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns, grouped
from scr_cli.report.drawing import BLUE, GREEN, RED, Axes, draw_fan
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, chart, every_column, label
from scr_cli.steps.summaries.orsa import OrsaSummary
from scr_cli.store.results import Stored


def fan_chart(stored: Stored, height: float) -> Chart:
    summary, years = stored.read(OrsaSummary), stored.table("years")
    first = {name: np.append(0 if name == "year" else _today(summary), own) for name, own in years.items()}
    fan = years if summary.filed else first
    reading = say("Half of the paths lie in the dark band and nine in ten in the light one, before any action.")

    @chart("The ratio over the plan", reading, height)
    def draw(axes: Axes) -> None:
        draw_fan(axes, fan, BLUE, say("Median"), scale=100)
        if summary.actions:
            managed = stored.table("years_with_actions")
            axes.plot(
                managed["year"], 100 * managed["q05"], "--", color=GREEN, label=say("Worst 1 in 20, with actions")
            )
        target = summary.target_ratio
        axes.axhline(100 * target, color=RED, label=say("Target of {target_ratio:.0%}", target))
        axes.set(xlabel=say("Year"), ylabel=_axis(summary), xticks=fan["year"])

    return draw


def _stresses_chart(summary: OrsaSummary, table: Columns) -> Chart:
    reading = say("Each line follows one named stress.")
    if summary.actions:
        reading += say(" Dashed lines are with management's actions.")

    @chart("Under each stress", reading)
    def draw(axes: Axes) -> None:
        for place, (name, stress) in enumerate(grouped(table, "name").items()):
            for is_managed, own in grouped(stress, "with_actions").items():
                style, label = ("--", None) if is_managed else ("-", name.replace("_", " ").strip())
                axes.plot(100 * np.append(_today(summary), own["ratio"]), style, color=f"C{place}", label=label)
        axes.axhline(100, color="black", linewidth=0.8)
        axes.set(xlabel=say("Year"), ylabel=_axis(summary), xticks=range(table["year"].max() + 1))

    return draw


def _axis(summary: OrsaSummary) -> str:
    return say("Regulatory ratio, %") if summary.filed else say("Ratio on the listed shocks, %")


def _today(summary: OrsaSummary) -> float:
    scr, own_funds = summary.scr_today.value, summary.filed.eligible_own_funds if summary.filed else summary.own_funds
    return own_funds.value / scr if scr > 0 else np.nan


def section(stored: Stored, page: Page) -> Section:
    """The fan of the ratio, the stresses, and the chance of a breach by year."""
    summary, years = stored.read(OrsaSummary), stored.table("years")
    charts = [fan_chart(stored, height=3.0)]
    if summary.stressed:
        charts.append(_stresses_chart(summary, stored.table("stresses")))
    columns = [
        Column("Year", "count", years["year"]),
        Column("Mean own funds that count", "amount", years.get("eligible_own_funds", years["own_funds"])),
        Column("Mean SCR", "amount", years["scr"]),
        Column("Under the target", "ratio", years["under_target"]),
        Column("s.e.", "ratio", years["under_target_se"]),
        Column("Under 100%", "ratio", years["under_100"]),
        Column("s.e.", "ratio", years["under_100_se"]),
    ]
    grids = [Grid("The chance of a breach, by year", columns)]
    if summary.actions:
        grids.append(_actions(stored.table("years_with_actions")))
    if stored.has_table("funds"):
        by_fund = every_column(stored.table("funds"), "amount", fund="text", year="count")
        grids.append(Grid("Each fund over the plan, as means", by_fund))
    return Section("Solvency over the plan", _lead(summary), charts, grids)


def _lead(summary: OrsaSummary) -> str:
    first, last = summary.regimes[0], summary.regimes[-1]
    regimes = say("the {first} regime", first)
    if first != last:
        regimes = say("the {first} regime and then the {last} one", first, last)
    basis = say("It is the ratio that is filed, under {regimes}.", regimes)
    if not summary.filed:
        shocks = join(map(label, summary.shocks))
        basis = say(
            "It is before the risk margin, under {regimes}, and counts only these shocks: {shocks}.", regimes, shocks
        )
    need = say(
        "The own funds needed today to keep the ratio above {aim} for {years} years with probability {chance}.",
        say("{target_ratio:.0%}", summary.target_ratio),
        summary.years,
        say("{probability:.0%}", summary.probability),
    )
    return join([need, basis], " ")


def _actions(table: Columns) -> Grid:
    columns = [
        Column("Year", "count", table["year"]),
        Column("No dividend as it opens", "ratio", table["no_dividend"]),
        Column("Less equity by then", "ratio", table["less_equity"]),
        Column("Mean capital raised by then", "amount", table["new_capital"]),
        Column("Under the target", "ratio", table["under_target"]),
        Column("Under 100%", "ratio", table["under_100"]),
        Column("s.e.", "ratio", table["under_100_se"]),
    ]
    return Grid("The same with management's actions", columns)
