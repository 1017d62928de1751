"""What would move the ratio."""

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, as_column, grouped, take_rows
from scr_cli.report.drawing import GREEN, RED, Axes, height_of_bars
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, chart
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

    @chart(
        "What would move the ratio",
        "Each label is the ratio just after that move.",
        height_of_bars(len(moves["label"])),
    )
    def draw(axes: Axes) -> None:
        colours = [RED if change < 0 else GREEN for change in moves["change"]]
        bars = axes.barh(np.arange(len(colours)), 100 * moves["change"], color=colours, tick_label=moves["label"])
        axes.bar_label(bars, [say("{ratio:.0%}", ratio) for ratio in moves["regulatory_ratio"]], padding=3)
        axes.margins(x=0.1)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(say("Change, in points"))

    return draw if len(moves["label"]) else None


def section(stored: Stored, page: Page) -> Section:
    """The figures after each move, and the main moves of each reverse stress."""
    table = _ratios(stored)
    columns = [
        Column("Move", "text", table["label"]),
        Column("Eligible own funds", "amount", table["eligible_own_funds"]),
        Column("SCR", "amount", table["scr"]),
        Column("Risk margin", "amount", table["risk_margin"]),
        Column("Regulatory ratio", "ratio", table["regulatory_ratio"]),
        Column("s.e.", "ratio", table["regulatory_ratio_se"]),
    ]
    grids = [Grid("The closing after each move", columns)]
    if stored.has_table("reverse"):
        grids += [_reverse_grid(limit, moves) for limit, moves in grouped(stored.table("reverse"), "limit").items()]
    lead = say(
        "Each move is instant, and the whole closing is computed again. Figures that are given from outside stay."
    )
    return Section("Sensitivities", lead, grids=grids, names=_labels(stored))


def _reverse_grid(limit: float, moves: Columns) -> Grid:
    sizes = np.abs(moves["deviations"]) * (moves["move"] != 0)
    largest_first = np.argsort(-sizes, kind="stable")
    main = take_rows(moves, largest_first[sizes[largest_first] >= min(_SMALLEST_SHOWN, sizes.max())])
    columns = [
        Column("Risk", "text", main["label"]),
        Column("Move", "rate", main["move"]),
        Column("Standard deviations", "number", main["deviations"]),
    ]
    return Grid(say("The most likely way to a ratio of {limit:.0%}: its main moves", limit), columns)
