"""The aggregated table beside the original."""

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import BLUE, RED, Axes, draw_fan
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.steps.summaries.aggregate import AggregateSummary
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """The equity index in both tables, and the error against the number of paths."""
    unit = page.unit
    summary = stored.read(AggregateSummary)
    fans, errors = stored.table("fans"), stored.table("errors")

    def fan_of(table: str) -> Columns:
        rows = fans["table"] == table
        return {name: cells[rows] for name, cells in fans.items()}

    def draw_fans(axes: Axes) -> None:
        original, aggregated = fan_of("original"), fan_of("aggregated")
        draw_fan(axes, original, BLUE, say("Original"))
        for level in ("q05", "q25", "q50", "q75", "q95"):
            axes.plot(
                aggregated["year"],
                aggregated[level],
                "--",
                color=RED,
                linewidth=1,
                label=say("Aggregated") if level == "q50" else None,
            )
        axes.set_yscale("log")

    def draw_errors(axes: Axes) -> None:
        for name, title in (("value_error", say("Aggregated")), ("plain_sampling_error", say("Plain random paths"))):
            axes.semilogx(errors["paths"], errors[name] / unit.size, marker="o", label=title)
        axes.set_ylim(bottom=0)

    columns = [
        Column.of("Paths", "count", errors["paths"]),
        Column.of("L² distance", "number", errors["l2_distance"]),
        Column.of("Error on the best estimate", "amount", errors["value_error"]),
        Column.of("With plain random paths", "amount", errors["plain_sampling_error"]),
        Column.of("Error on own funds", "amount", errors["own_funds_error"]),
    ]
    return Section(
        "Aggregated scenarios",
        say(
            "{full_paths:,} paths become {paths:,} weighted ones, which never serve an SCR.",
            summary.full_paths,
            summary.paths,
        ),
        [
            Chart(
                "The equity index",
                "The 5%, 25%, 50%, 75% and 95% levels. The dashed lines should follow the bands.",
                "Year",
                "Index, 1 today",
                draw_fans,
            ),
            Chart(
                "Error against the number of paths",
                "How far the best estimate typically lies from that of the full table.",
                "Paths",
                say("Error, {unit}", unit.label),
                draw_errors,
                height=2.6,
            ),
        ],
        [Grid("Root-mean-square errors", columns)],
    )
