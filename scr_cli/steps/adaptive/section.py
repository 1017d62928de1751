"""The adaptive SCR: where its error comes from, and what happens at the quantile."""

from scr_cli.messages import say
from scr_cli.report.drawing import GREY, RED, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.shared.simulated_scr import contributions_chart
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

    @chart(
        "The proxy's error at the quantile",
        "Each point is a scenario near the quantile, valued in full. Their mean height is the correction.",
    )
    def correction(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=1)
        axes.plot(window["proxy"] / unit.size, (window["own_funds"] - window["proxy"]) / unit.size, ".", markersize=3)
        axes.axvline(requirement.quantile / unit.size, color=RED, label=say("1-in-200 level"))
        axes.set_xlabel(say("Own funds by the proxy, {unit}", unit.label))
        axes.set_ylabel(say("Full valuation less proxy, {unit}", unit.label))

    moves = [
        Column("Factor", "text", typical["label"]),
        Column("Mean move", "rate", typical["move"]),
        Column("s.e.", "rate", typical["move_se"]),
        Column("One in ten under", "rate", typical["move_10"]),
        Column("One in ten over", "rate", typical["move_90"]),
    ]
    sources = [
        Column("Source", "text", [_SOURCES[name] for name in requirement.interval_by_source]),
        Column("Half-width", "amount", list(requirement.interval_by_source.values())),
    ]
    lead = say(
        "A proxy ranks {outer:,} real-world years, and full valuations correct it at the 1-in-200 level.",
        requirement.outer,
    )
    grids = [Grid("A typical 1-in-200 year", moves), Grid("The 95% interval by source; they add as squares", sources)]
    return Section(
        "The simulated SCR", lead, [contributions_chart(stored.table("contributions"), unit), correction], grids
    )
