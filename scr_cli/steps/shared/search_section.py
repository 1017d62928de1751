"""The chapter of a search for the tail."""

from collections.abc import Iterator

import numpy as np

from scr_cli.messages import say
from scr_cli.report.drawing import RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Section, Unit, chart
from scr_cli.steps.summaries.nested import SearchedScr
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored

POINTS_DRAWN = 1_500


def search_section(title: str, first_chart: Chart, setting: tuple[str, Kind], stored: Stored, unit: Unit) -> Section:
    """A search's rounds, diagnostics and study. `setting` is the label and kind of what that study varies."""
    found = stored.read(SearchedScr)
    tail_size, outer = found.search.tail_size, found.requirement.outer
    charts = [first_chart]
    if stored.has_table("ranks"):
        charts += _diagnostics(stored, tail_size, unit)
    lead = say(
        "Looks for the {tail_size:,} worst of {outer:,} scenarios, valuing few of them in full.", tail_size, outer
    )
    return Section(title, lead, charts, list(_grids(stored, setting)))


def _diagnostics(stored: Stored, tail_size: int, unit: Unit) -> list[Chart]:
    table, noisy = stored.table("ranks"), stored.table("n_min_under_noise")
    worst = np.argsort(table["rank"])[:POINTS_DRAWN]

    @chart("Criterion against own funds", "A perfect criterion would lie on the diagonal.")
    def ranks(axes: Axes) -> None:
        axes.loglog(table["rank"][worst], table["criterion_rank"][worst], ".", markersize=3)
        axes.axvline(tail_size, color=RED, label=say("End of the tail"))
        axes.set(xlabel=say("Rank by own funds"), ylabel=say("Rank by the criterion"))

    reading = say("How many scenarios would hold the whole tail, if ranked by own funds plus noise.")

    @chart("Depth of the tail under noise", reading, height=2.5)
    def depth(axes: Axes) -> None:
        for name, depths in noisy.items():
            noise = say("Noise of {name}", say(name.replace("_", " ")))
            axes.semilogx(np.sort(depths), np.linspace(0, 100, len(depths)), label=noise)
        axes.set(xlabel=say("Scenarios to value"), ylabel=say("Chance of holding the tail, %"))

    @chart("Inner noise against own funds", "Where one path is noisier, a valuation needs more of them.", height=2.5)
    def spread(axes: Axes) -> None:
        rows = slice(POINTS_DRAWN)
        axes.plot(table["own_funds"][rows] / unit.size, table["path_sd"][rows] / unit.size, ".", markersize=3)
        axes.set_xlabel(say("Own funds in one year, {unit}", unit.label))
        axes.set_ylabel(say("Standard deviation, {unit}", unit.label))

    return [ranks, depth, spread]


def _grids(stored: Stored, setting: tuple[str, Kind]) -> Iterator[Grid]:
    rounds = stored.table("rounds")
    columns = [
        Column("Round", "count", rounds["round"]),
        Column("Stage", "text", list(map(say, rounds["stage"]))),
        Column("Valuations so far", "count", rounds["valuations"]),
        Column("Quantile so far", "amount", rounds["quantile"]),
    ]
    yield Grid("Rounds", columns, on_page=len(rounds["round"]) <= 15)
    if stored.has_table("study"):
        study = stored.table("study")
        columns = [
            Column("Criterion", "text", study["criterion"]),
            Column(*setting, study["setting"]),
            Column("Mean valuations", "count", study["mean_valuations"]),
            Column("95% from", "count", study["low"]),
            Column("95% to", "count", study["high"]),
            Column("True tail found", "ratio", study["success"]),
        ]
        yield Grid("The published rule alone, replayed on the nested run", columns)
