"""The real-world law beside history."""

from functools import partial

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, Floats, take_rows
from scr_cli.report.drawing import AMBER, BLUE, GREEN, GREY, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.steps.calibrate_history.backtests import IN_USE
from scr_cli.store.results import Stored

_LAWS = {
    IN_USE: (say("The law in use"), BLUE, "-"),
    "history": (say("History alone"), GREEN, "--"),
    "config": (say("The config alone"), AMBER, ":"),
}
_READING = say("Dots are history. Dots above a line are moves that its law makes too rare.")


def section(stored: Stored, page: Page) -> Section:
    """Each measure's tails, the estimates and the backtest."""
    moves, tails, estimates = (stored.table(name) for name in ("yearly_moves", "tails", "estimates"))
    charts = [_components_chart(stored.table("components"))] if stored.has_table("components") else []
    for label in dict.fromkeys(moves["measure"].tolist()):
        draw = partial(
            _draw_tails, moves["move"][moves["measure"] == label], take_rows(tails, tails["measure"] == label)
        )
        charts.append(
            Chart(
                say("{label}: the law over history", label),
                _READING,
                "Move over a year, %",
                "Years that go as far, %",
                draw,
                2.5,
            )
        )
    is_pair = np.char.startswith(estimates["key"], "correlations.")
    grids = [
        _backtest_grid(stored.table("backtest")),
        _estimates_grid(
            say("Estimates; no degrees of freedom is the normal law"), take_rows(estimates, ~is_pair), True
        ),
        _estimates_grid(
            say("Estimated correlations"), take_rows(estimates, is_pair), on_page=bool(is_pair.sum() <= 15)
        ),
    ]
    lead = say(
        "Volatilities, tails and correlations are estimated on overlapping yearly moves. A value that the config "
        "gives is a judgement, and overrides its estimate. Factors with no history keep the config's law."
    )
    return Section("The real-world law and history", lead, charts, [grid for grid in grids if grid.columns[0].values])


def _draw_tails(moves: Floats, tails: Columns, axes: Axes) -> None:
    ranks = (np.arange(len(moves)) + 0.5) / len(moves)
    axes.plot(100 * np.sort(moves), 100 * np.minimum(ranks, 1 - ranks), ".", color=GREY, markersize=3)
    for name in dict.fromkeys(tails["law"].tolist()):
        own, (label, colour, style) = take_rows(tails, tails["law"] == name), _LAWS[name]
        rarity = np.minimum(own["probability"], 1 - own["probability"])
        axes.plot(100 * own["move"], 100 * rarity, style, color=colour, label=label)
    axes.axhline(0.5, color=RED, linewidth=1, label=say("1 in 200"))
    axes.set_yscale("log")


def _components_chart(components: Columns) -> Chart:
    def draw(axes: Axes) -> None:
        for name in list(components)[1:]:
            axes.plot(components["maturity"], components[name], label=say(name.removeprefix("rate_").capitalize()))
        axes.locator_params(axis="x", integer=True)

    reading = say("How each spot rate moves with each factor, before its volatility.")
    return Chart("The components of the curve", reading, "Maturity, years", "Loading", draw, 2.5)


def _backtest_grid(tests: Columns) -> Grid:
    """All the tails of the law in use, and the flagged ones of the others."""
    shown = take_rows(tests, tests["is_harmful"] & ((tests["law"] == IN_USE) | tests["flagged"]))
    shown = take_rows(shown, np.argsort(shown["law"] != IN_USE, kind="stable"))
    return Grid(
        "Backtest: yearly moves beyond the law's 1 in 200",
        [
            Column.of("Move", "text", shown["measure"]),
            Column("Law", "text", list(map(say, shown["law"]))),
            Column.of("1 in 200", "rate", shown["one_in_200"]),
            Column.of("Worst", "rate", shown["worst"]),
            Column.of("Beyond", "count", shown["beyond"]),
            Column.of("Of", "count", shown["moves"]),
            Column.of("Expected", "number", shown["expected"]),
            Column.of("Chance", "ratio", shown["chance"]),
            Column("", "text", [say("flagged") if flagged else "" for flagged in shown["flagged"]]),
        ],
    )


def _estimates_grid(title: str, rows: Columns, on_page: bool) -> Grid:
    def written(values: Floats) -> list[str]:
        return ["" if value is None else say("{value:.3g}", value) for value in values.tolist()]

    titles = {"estimate": say("Estimate"), "low": say("95% from"), "high": say("95% to"), "in_use": say("In use")}
    figures = [Column(title, "text", written(rows[name])) for name, title in titles.items()]
    columns = [Column.of("Key", "text", rows["key"]), Column.of("Years", "number", rows["years"]), *figures]
    return Grid(title, [*columns, Column.of("Source", "text", rows["source"])], on_page)
