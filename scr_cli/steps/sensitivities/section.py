"""What would move the ratio."""

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, as_column, take_rows
from scr_cli.report.drawing import GREEN, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.store.results import Stored

_DEFAULTS = {
    "base": say("Today"),
    "rates_up": say("Rates +50 bp"),
    "rates_down": say("Rates −50 bp"),
    "equity_up": say("Equity +25%"),
    "equity_down": say("Equity −25%"),
    "property_up": say("Property +25%"),
    "property_down": say("Property −25%"),
    "government_spreads_up": say("Government spreads +50 bp"),
    "corporate_spreads_up": say("Corporate spreads +50 bp"),
    "no_volatility_adjustment": say("No volatility adjustment"),
    "ufr_down": say("Ultimate forward rate −50 bp"),
    "lapses_up": say("Lapses +10%"),
    "expenses_up": say("Expenses +10%"),
}
# In standard deviations.
_SMALLEST_SHOWN = 0.25


def _labels(stored: Stored) -> dict[str, str]:
    """With no default list, a user's scenario may have one of its names."""
    return _DEFAULTS if stored.record["config"]["sensitivities"]["defaults"] else {"base": _DEFAULTS["base"]}


def _ratios(stored: Stored) -> Columns:
    table, labels = stored.table("ratios"), _labels(stored)
    return table | {"label": as_column([labels.get(name, name) for name in table["name"].tolist()])}


def moves_worst_first(stored: Stored) -> Columns:
    table = _ratios(stored)
    return take_rows(table, 1 + np.argsort(table["change"][1:], kind="stable"))


def effects_chart(stored: Stored, most: int) -> Chart | None:
    """Of the moves that have the largest effects. None if there is no move."""
    moves = moves_worst_first(stored)
    moves = take_rows(moves, np.sort(np.argsort(-np.abs(moves["change"]), kind="stable")[:most]))

    def draw(axes: Axes) -> None:
        colours = [RED if change < 0 else GREEN for change in moves["change"]]
        bars = axes.barh(np.arange(len(colours)), 100 * moves["change"], color=colours, tick_label=moves["label"])
        axes.bar_label(bars, [say("{ratio:.0%}", ratio) for ratio in moves["regulatory_ratio"]], padding=3)
        axes.margins(x=0.1)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)

    if not len(moves["label"]):
        return None
    reading, height = say("Each label is the ratio just after that move."), 0.6 + 0.19 * len(moves["label"])
    return Chart("What would move the ratio", reading, "Change, in points", "", draw, height)


def section(stored: Stored, page: Page) -> Section:
    """The figures after each move, and the main moves of each reverse stress."""
    table = _ratios(stored)
    columns = [
        Column.of("Move", "text", table["label"]),
        Column.of("Eligible own funds", "amount", table["eligible_own_funds"]),
        Column.of("SCR", "amount", table["scr"]),
        Column.of("Risk margin", "amount", table["risk_margin"]),
        Column.of("Regulatory ratio", "ratio", table["regulatory_ratio"]),
        Column.of("s.e.", "ratio", table["regulatory_ratio_se"]),
    ]
    grids = [Grid("The closing after each move", columns)]
    if stored.has_table("reverse"):
        grids += _reverse_grids(stored.table("reverse"))
    lead = say(
        "Each move is instant, and the whole closing is computed again. Figures that are given from outside stay."
    )
    return Section("Sensitivities", lead, grids=grids, names=_labels(stored))


def _reverse_grids(table: Columns) -> list[Grid]:
    grids = []
    for limit in dict.fromkeys(table["limit"].tolist()):
        own = take_rows(table, table["limit"] == limit)
        sizes = np.abs(own["deviations"]) * (own["move"] != 0)
        largest_first = np.argsort(-sizes, kind="stable")
        own = take_rows(own, largest_first[sizes[largest_first] >= min(_SMALLEST_SHOWN, sizes.max())])
        columns = [
            Column.of("Risk", "text", own["label"]),
            Column.of("Move", "rate", own["move"]),
            Column.of("Standard deviations", "number", own["deviations"]),
        ]
        grids.append(Grid(say("The most likely way to a ratio of {limit:.0%}: its main moves", limit), columns))
    return grids
