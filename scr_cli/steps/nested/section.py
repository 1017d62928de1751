"""The distribution of own funds in a year."""

from scr_cli.messages import say
from scr_cli.report.drawing import GREEN, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, label
from scr_cli.steps.summaries.nested import NestedSummary
from scr_cli.store.results import Stored

_ROWS_EACH_SIDE = 5
_RESULTS = ("scenario", "rank", "own_funds", "own_funds_se", "path_sd", "loss")


def section(stored: Stored, page: Page) -> Section:
    """A histogram of own funds, and the scenarios around the quantile."""
    unit = page.unit
    summary = stored.read(NestedSummary)
    own_funds = stored.table("own_funds", ["own_funds"])["own_funds"]
    near = stored.table("around_quantile")
    place = near["scenario"].tolist().index(summary.quantile_scenario)
    rows = slice(max(place - _ROWS_EACH_SIDE, 0), place + _ROWS_EACH_SIDE + 1)

    def draw(axes: Axes) -> None:
        axes.hist(own_funds / unit.size, bins=80, alpha=0.85)
        axes.axvline(summary.requirement.quantile / unit.size, color=RED, label=say("1-in-200 level"))
        axes.axvline(summary.own_funds.value / unit.size, color=GREEN, linestyle="--", label=say("Own funds today"))

    columns = [
        Column.of("Scenario", "text", near["scenario"][rows]),
        Column.of("Rank", "count", near["rank"][rows]),
        Column.of("Economic own funds", "amount", near["own_funds"][rows]),
        Column.of("s.e.", "amount", near["own_funds_se"][rows]),
        *(Column.of(label(name), "number", cells[rows]) for name, cells in near.items() if name not in _RESULTS),
    ]
    return Section(
        "Nested simulation",
        say(
            "Each of {outer:,} real-world years is followed by {inner:,} risk-neutral paths.",
            summary.requirement.outer,
            summary.valuation.inner,
        ),
        [
            Chart(
                "Economic own funds in one year",
                "One in 200 falls left of the solid line. The SCR is today's own funds less that level, discounted.",
                say("Own funds in one year, {unit}", unit.label),
                "Scenarios",
                draw,
            )
        ],
        [Grid("Scenarios around the quantile, with their factors in standard deviations", columns)],
    )
