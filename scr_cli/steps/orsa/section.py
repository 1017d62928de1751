"""Solvency over the business plan."""

from functools import partial

import numpy as np

from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import BLUE, GREEN, RED, Axes, draw_fan
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, label
from scr_cli.steps.summaries.orsa import OrsaSummary
from scr_cli.store.results import Stored


def fan_chart(stored: Stored, height: float) -> Chart:
    summary, years = stored.read(OrsaSummary), stored.table("years")
    first = {name: np.append(0 if name == "year" else _today(summary), own) for name, own in years.items()}
    fan = years if summary.filed else first

    def draw(axes: Axes) -> None:
        draw_fan(axes, fan, BLUE, say("Median"), scale=100)
        if summary.actions:
            managed = stored.table("years_with_actions")
            axes.plot(
                managed["year"], 100 * managed["q05"], "--", color=GREEN, label=say("Worst 1 in 20, with actions")
            )
        axes.axhline(
            100 * summary.target_ratio, color=RED, label=say("Target of {target_ratio:.0%}", summary.target_ratio)
        )
        axes.set_xticks(fan["year"])

    reading = say("Half of the paths lie in the dark band and nine in ten in the light one, before any action.")
    axis = say("Regulatory ratio, %") if summary.filed else say("Ratio on the listed shocks, %")
    return Chart("The ratio over the plan", reading, "Year", axis, draw, height)


def _today(summary: OrsaSummary) -> float:
    scr, own_funds = summary.scr_today.value, summary.filed.eligible_own_funds if summary.filed else summary.own_funds
    return own_funds.value / scr if scr > 0 else np.nan


def section(stored: Stored, page: Page) -> Section:
    """The fan of the ratio, the stresses, and the chance of a breach by year."""
    summary, years = stored.read(OrsaSummary), stored.table("years")
    managed = stored.table("years_with_actions") if summary.actions else None
    charts = [fan_chart(stored, height=3.0)]
    if summary.stressed:
        reading = say("Each line follows one named stress.")
        if managed:
            reading += say(" Dashed lines are with management's actions.")
        charts.append(
            Chart("Under each stress", reading, "Year", charts[0].y, partial(_draw_stresses, stored, _today(summary)))
        )
    columns = [
        Column.of("Year", "count", years["year"]),
        Column.of("Mean own funds that count", "amount", years.get("eligible_own_funds", years["own_funds"])),
        Column.of("Mean SCR", "amount", years["scr"]),
        Column.of("Under the target", "ratio", years["under_target"]),
        Column.of("s.e.", "ratio", years["under_target_se"]),
        Column.of("Under 100%", "ratio", years["under_100"]),
        Column.of("s.e.", "ratio", years["under_100_se"]),
    ]
    first, last = summary.regimes[0], summary.regimes[-1]
    regimes = (
        say("the {first} regime", first)
        if first == last
        else say("the {first} regime and then the {last} one", first, last)
    )
    basis = say("It is the ratio that is filed, under {regimes}.", regimes)
    if not summary.filed:
        shocks = join(map(label, summary.shocks))
        basis = say(
            "It is before the risk margin, under {regimes}, and counts only these shocks: {shocks}.", regimes, shocks
        )
    aim, chance = say("{target_ratio:.0%}", summary.target_ratio), say("{probability:.0%}", summary.probability)
    need = say(
        "The own funds needed today to keep the ratio above {aim} for {years} years with probability {chance}.",
        aim,
        summary.years,
        chance,
    )
    lead = join([need, basis], " ")
    grids = [
        Grid("The chance of a breach, by year", columns),
        *([_actions(managed)] if managed else []),
        *_funds(stored),
    ]
    return Section("Solvency over the plan", lead, charts, grids)


def _draw_stresses(stored: Stored, today: float, axes: Axes) -> None:
    table = stored.table("stresses")
    for place, name in enumerate(dict.fromkeys(table["name"].tolist())):
        for is_managed in np.unique(table["with_actions"]):
            ratios = table["ratio"][(table["name"] == name) & (table["with_actions"] == is_managed)]
            style, label = ("--", None) if is_managed else ("-", name.replace("_", " ").strip())
            axes.plot(100 * np.append(today, ratios), style, color=f"C{place}", label=label)
    axes.axhline(100, color="black", linewidth=0.8)
    axes.set_xticks(range(table["year"].max() + 1))


def _actions(table: Columns) -> Grid:
    columns = [
        Column.of("Year", "count", table["year"]),
        Column.of("No dividend as it opens", "ratio", table["no_dividend"]),
        Column.of("Less equity by then", "ratio", table["less_equity"]),
        Column.of("Mean capital raised by then", "amount", table["new_capital"]),
        Column.of("Under the target", "ratio", table["under_target"]),
        Column.of("Under 100%", "ratio", table["under_100"]),
        Column.of("s.e.", "ratio", table["under_100_se"]),
    ]
    return Grid("The same with management's actions", columns)


def _funds(stored: Stored) -> list[Grid]:
    if not stored.has_table("funds"):
        return []
    table = stored.table("funds")
    columns = [Column.of("Fund", "text", table.pop("fund")), Column.of("Year", "count", table.pop("year"))]
    columns += [Column.of(label(name), "amount", cells) for name, cells in table.items()]
    return [Grid("Each fund over the plan, as means", columns)]
