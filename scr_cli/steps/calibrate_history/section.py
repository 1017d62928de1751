"""The real-world law beside history."""

import numpy as np

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, Floats, grouped, take_rows
from scr_cli.report.drawing import AMBER, BLUE, GREEN, GREY, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, chart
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
    moves, tails = (grouped(stored.table(name), "measure") for name in ("yearly_moves", "tails"))
    charts = [_components_chart(stored.table("components"))] if stored.has_table("components") else []
    charts += [_tails_chart(measure, own["move"], tails.get(measure)) for measure, own in moves.items()]
    estimates = stored.table("estimates")
    is_pair = np.char.startswith(estimates["key"], "correlations.")
    singles, pairs = take_rows(estimates, ~is_pair), take_rows(estimates, is_pair)
    grids = [
        _backtest_grid(stored.table("backtest")),
        Grid("Estimates; no degrees of freedom is the normal law", _estimate_columns(singles)),
        Grid("Estimated correlations", _estimate_columns(pairs), on_page=len(pairs["key"]) <= 15),
    ]
    lead = say(
        "Volatilities, tails and correlations are estimated on overlapping yearly moves. A value that the config "
        "gives is a judgement, and overrides its estimate. Factors with no history keep the config's law."
    )
    return Section("The real-world law and history", lead, charts, [grid for grid in grids if grid.columns[0].values])


def _tails_chart(measure: str, moves: Floats, tails: Columns | None) -> Chart:
    by_law = grouped(tails, "law") if tails else {}

    @chart(say("{label}: the law over history", measure), _READING, height=2.5)
    def draw(axes: Axes) -> None:
        ranks = (np.arange(len(moves)) + 0.5) / len(moves)
        axes.plot(100 * np.sort(moves), 100 * np.minimum(ranks, 1 - ranks), ".", color=GREY, markersize=3)
        for law, own in by_law.items():
            label, colour, style = _LAWS[law]
            rarity = np.minimum(own["probability"], 1 - own["probability"])
            axes.plot(100 * own["move"], 100 * rarity, style, color=colour, label=label)
        axes.axhline(0.5, color=RED, linewidth=1, label=say("1 in 200"))
        axes.set(xlabel=say("Move over a year, %"), ylabel=say("Years that go as far, %"), yscale="log")

    return draw


def _components_chart(components: Columns) -> Chart:
    @chart("The components of the curve", "How each spot rate moves with each factor, before its volatility.", 2.5)
    def draw(axes: Axes) -> None:
        for name in list(components)[1:]:
            axes.plot(components["maturity"], components[name], label=say(name.removeprefix("rate_").capitalize()))
        axes.locator_params(axis="x", integer=True)
        axes.set(xlabel=say("Maturity, years"), ylabel=say("Loading"))

    return draw


def _backtest_grid(tests: Columns) -> Grid:
    """All the tails of the law in use, and the flagged ones of the others."""
    shown = take_rows(tests, tests["is_harmful"] & ((tests["law"] == IN_USE) | tests["flagged"]))
    shown = take_rows(shown, np.argsort(shown["law"] != IN_USE, kind="stable"))
    columns = [
        Column("Move", "text", shown["measure"]),
        Column("Law", "text", list(map(say, shown["law"]))),
        Column("1 in 200", "rate", shown["one_in_200"]),
        Column("Worst", "rate", shown["worst"]),
        Column("Beyond", "count", shown["beyond"]),
        Column("Of", "count", shown["moves"]),
        Column("Expected", "number", shown["expected"]),
        Column("Chance", "ratio", shown["chance"]),
        Column("", "text", [say("flagged") if flagged else "" for flagged in shown["flagged"]]),
    ]
    return Grid("Backtest: yearly moves beyond the law's 1 in 200", columns)


def _estimate_columns(rows: Columns) -> list[Column]:
    def written(values: Floats) -> list[str]:
        return ["" if value is None else say("{value:.3g}", value) for value in values.tolist()]

    titles = {"estimate": say("Estimate"), "low": say("95% from"), "high": say("95% to"), "in_use": say("In use")}
    figures = [Column(title, "text", written(rows[name])) for name, title in titles.items()]
    keys = [Column("Key", "text", rows["key"]), Column("Years", "number", rows["years"])]
    return [*keys, *figures, Column("Source", "text", rows["source"])]
