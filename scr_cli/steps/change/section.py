"""Why the ratio moved."""

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, as_column, take_rows
from scr_cli.report.drawing import Axes, draw_waterfall, height_of_bars
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, Unit, chart
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.store.results import Stored

_CAUSES = {
    "curve": say("Interest rates"),
    "volatilities": say("Volatilities"),
    "inflation_and_credit": say("Inflation and credit"),
    "symmetric_adjustment": say("Adjustment of the equity shock"),
    "portfolio": say("Policies, assets and their prices"),
    "lapses": say("Lapse assumptions"),
    "mortality": say("Mortality assumptions"),
    "expenses": say("Expense assumptions"),
    "rules": say("Management rules"),
    "taxes": say("Taxes"),
    "methods": say("Methods"),
    "regime": say("Regulation"),
    "sampling": say("Other random draws"),
    "release": say("Another release of the software"),
}


def section(stored: Stored, page: Page) -> Section:
    table = causes_that_moved(stored)
    columns = [
        Column("Cause", "text", table["label"]),
        Column("Own funds before the risk margin", "amount", table["own_funds"]),
        Column("Risk margin", "amount", table["risk_margin"]),
    ]
    date = stored.read(ChangeSummary).previous_date
    lead = say("The move since the closing of {date}, by cause. The contributions add up to it.", date)
    grids = [Grid("Other contributions", columns, on_page=False)]
    return Section("Analysis of change", lead, waterfalls(stored, page.unit)[1:], grids, names=_CAUSES)


def causes_that_moved(stored: Stored) -> Columns:
    """Each with its `label`."""
    table = stored.table("causes")
    table["label"] = as_column([_CAUSES[name] for name in table["cause"].tolist()])
    return take_rows(table, (table["eligible_own_funds"] != 0) | (table["scr"] != 0))


def waterfalls(stored: Stored, unit: Unit) -> list[Chart]:
    """For the ratio, for eligible own funds and for the SCR."""
    summary, table = stored.read(ChangeSummary), causes_that_moved(stored)
    labels = [summary.previous_date, *table["label"].tolist(), say("This closing")]
    reading = say("Each bar is one cause's effect, as the mean over the orders of the causes. Green helps the ratio.")

    def waterfall(name: str, title: str, axis: str, size: float) -> Chart:
        @chart(title, reading, height_of_bars(len(labels)))
        def draw(axes: Axes) -> None:
            start = getattr(summary.previous, name).value
            draw_waterfall(axes, labels, start / size, table[name] / size, is_better_higher=name != "scr")
            axes.set_xlabel(axis)

        return draw

    eligible = say("Eligible own funds, {unit}", unit.label)
    return [
        waterfall("regulatory_ratio", say("Why the ratio moved"), say("Regulatory ratio, %"), 0.01),
        waterfall("eligible_own_funds", say("Why eligible own funds moved"), eligible, unit.size),
        waterfall("scr", say("Why the SCR moved"), say("SCR, {unit}", unit.label), unit.size),
    ]
