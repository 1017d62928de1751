"""The accelerated search."""

from scr_cli.messages import say
from scr_cli.report.drawing import GREY, RED, Axes
from scr_cli.report.parts import Chart, Page, Section, Unit
from scr_cli.steps.shared.search_section import POINTS_DRAWN, search_section
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """The scenarios that were valued, and the search."""
    return search_section(
        say("Accelerated search"), _valued(stored, page.unit), (say("Batch"), "count"), stored, page.unit
    )


def _valued(stored: Stored, unit: Unit) -> Chart:
    valued = stored.table("valued")

    def draw(axes: Axes) -> None:
        for rows, colour, name in (
            (~valued["in_tail"], GREY, say("Valued")),
            (valued["in_tail"], RED, say("In the tail")),
        ):
            x, y = (valued[column][rows][:POINTS_DRAWN] for column in ("criterion_rank", "own_funds"))
            axes.scatter(x, y / unit.size, s=12, color=colour, label=name)
        axes.set_xscale("log")

    reading = say(
        "A good criterion puts the tail on the left. Points far to the right are the pilot, at the factors' extremes."
    )
    return Chart(
        "Scenarios valued", reading, "Rank by the criterion", say("Own funds in one year, {unit}", unit.label), draw
    )
