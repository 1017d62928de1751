"""The proxy: its validation, its profiles and each factor's share of the SCR."""

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import GREY, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, Unit, label
from scr_cli.steps.shared.contributions import contributions_chart
from scr_cli.steps.summaries.lsmc import LsmcSummary
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored

_PROFILES_DRAWN = 6
_STUDY: dict[str, Kind] = {
    "basis": "text",
    "selection": "text",
    "degree": "count",
    "terms": "count",
    "mean_error": "rate",
    "max_error": "rate",
    "scr": "amount",
}


def section(stored: Stored, page: Page) -> Section:
    """A chart for each table that was stored, the study, and the formula."""
    unit = page.unit
    summary = stored.read(LsmcSummary)
    # Only the user's own tables come with no budget, and their factors may be in any unit.
    scale = say("standard deviations") if summary.budget else say("as in the fitting table")
    drawers: dict[str, Callable[[Columns, Unit], Chart]] = {
        "validation": _validation,
        "contributions": contributions_chart,
        "profiles": partial(_profiles, scale),
        "profile_pair": partial(_pair, scale),
    }
    return Section(
        "Proxy model",
        say(
            "A formula fitted on {fitting:,} scenarios stands in for the full valuation of own funds.", summary.fitting
        ),
        [draw(stored.table(name), unit) for name, draw in drawers.items() if stored.has_table(name)],
        list(_grids(stored)),
    )


def _validation(points: Columns, unit: Unit) -> Chart:
    values = points["value"] / unit.size
    scale = np.abs(points["error"]).sum() / max(np.abs(points["proxy"] - points["value"]).sum(), 1e-300)
    near = points["point"] == "near_quantile"

    def draw(axes: Axes) -> None:
        axes.axhline(0, color=GREY, linewidth=1)
        for rows, name in ((~near, say("Validation scenarios")), (near, say("At the quantile"))):
            if rows.any():
                noise = 200 * scale * points["value_se"][rows]
                axes.errorbar(
                    values[rows], 100 * points["error"][rows], noise, fmt="o", markersize=3, linewidth=1, label=name
                )

    reading = say(
        "The proxy's error on scenarios that it never saw. Bars span two standard errors of the full valuation."
    )
    return Chart(
        "Validation",
        reading,
        say("Own funds by full valuation, {unit}", unit.label),
        "Error, % of today's own funds",
        draw,
    )


def _profiles(scale: str, table: Columns, unit: Unit) -> Chart:
    names = list(dict.fromkeys(table["factor"]))
    names.sort(key=lambda name: -np.ptp(table["own_funds"][table["factor"] == name]))

    def draw(axes: Axes) -> None:
        for name in names[:_PROFILES_DRAWN]:
            rows = table["factor"] == name
            axes.plot(table["value"][rows], table["own_funds"][rows] / unit.size, label=label(name))

    reading = say(
        "One factor moves and the others stay central, for those that matter most. A downward bend is an option sold."
    )
    return Chart(
        "Own funds against one factor",
        reading,
        say("Factor, {scale}", scale),
        say("Own funds, {unit}", unit.label),
        draw,
        height=3.5,
    )


def _pair(scale: str, table: Columns, unit: Unit) -> Chart:
    first, second, _ = table
    side = round(len(table[first]) ** 0.5)
    x, y, own_funds = (column.reshape(side, side) for column in table.values())

    def draw(axes: Axes) -> None:
        filled = axes.contourf(x, y, own_funds / unit.size, levels=12, cmap="Blues")
        axes.figure.colorbar(filled, label=say("Own funds, {unit}", unit.label))

    reading = say(
        "The two factors with the largest share of the SCR. Lighter is worse; curved bands show that they interact."
    )
    across, up = (say("{name}, {scale}", label(name), scale) for name in (first, second))
    return Chart("Own funds against two factors", reading, across, up, draw, height=3.5)


def _grids(stored: Stored) -> Iterator[Grid]:
    if stored.has_table("study"):
        columns = [Column.of(label(name), _STUDY[name], cells) for name, cells in stored.table("study").items()]
        yield Grid("Other proxies, on the same fitting paths", columns)
    for name, title in (
        ("proxy", say("Proxy: the sum of coefficient × term")),
        ("scaling", say("Scaled variables: (variable − centre) / half width")),
    ):
        columns = [Column.of(label(key), "text", cells) for key, cells in stored.table(name).items()]
        yield Grid(title, columns, on_page=False)
