"""The adaptive SCR: where its error comes from, and what happens at the quantile."""

from scr_cli.messages import say
from scr_cli.report.drawing import GREY, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.steps.shared.contributions import contributions_chart
from scr_cli.steps.summaries.adaptive import AdaptiveSummary
from scr_cli.store.results import Stored

_SOURCES = {
    "today": say("Today's own funds"),
    "outer": say("Outer sampling"),
    "inner": say("Inner noise"),
    "proxy": say("What is left of the proxy's error"),
    "small_model": say("The gap between the small model and the full one"),
}


def section(stored: Stored, page: Page) -> Section:
    """Each factor's share, the proxy's correction, a typical year and the sources of error."""
    unit = page.unit
    requirement = stored.read(AdaptiveSummary).requirement
    window, typical = stored.table("window"), stored.table("typical_scenario")

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=1)
        axes.plot(window["proxy"] / unit.size, (window["own_funds"] - window["proxy"]) / unit.size, ".", markersize=3)
        axes.axvline(requirement.quantile / unit.size, color=RED, label=say("1-in-200 level"))

    reading = say("Each point is a scenario near the quantile, valued in full. Their mean height is the correction.")
    moves = {
        "move": say("Mean move"),
        "move_se": say("s.e."),
        "move_10": say("One in ten under"),
        "move_90": say("One in ten over"),
    }
    widths = requirement.interval_by_source
    return Section(
        "The simulated SCR",
        say(
            "A proxy ranks {outer:,} real-world years, and full valuations correct it at the 1-in-200 level.",
            requirement.outer,
        ),
        [
            contributions_chart(stored.table("contributions"), unit),
            Chart(
                "The proxy's error at the quantile",
                reading,
                say("Own funds by the proxy, {unit}", unit.label),
                say("Full valuation less proxy, {unit}", unit.label),
                draw,
            ),
        ],
        [
            Grid(
                "A typical 1-in-200 year",
                [
                    Column.of("Factor", "text", typical["label"]),
                    *(Column.of(title, "rate", typical[name]) for name, title in moves.items()),
                ],
            ),
            Grid(
                "The 95% interval by source; they add as squares",
                [
                    Column("Source", "text", [_SOURCES[name] for name in widths]),
                    Column("Half-width", "amount", list(widths.values())),
                ],
            ),
        ],
    )
