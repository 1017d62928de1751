"""anneal: the SCR of nested, by simulated annealing on ranks."""

from typing import Annotated

import numpy as np

from scr_cli.capital.tail.annealing import anneal
from scr_cli.capital.tail.diagnostics import valuations_needed
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, grouped
from scr_cli.numerics.streams import Stream
from scr_cli.report.drawing import BLUE, Axes
from scr_cli.report.parts import Page, Section, chart
from scr_cli.steps.shared.nested import nested_memory
from scr_cli.steps.shared.search import ModelSearch, compare_with_nested, search_inputs, search_needs
from scr_cli.steps.shared.search_section import search_section
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import PATHS
from scr_cli.steps.summaries.nested import PUBLISHED_VALUATIONS, ComparisonFigures, SearchedScr
from scr_cli.store.declarations import WithInterval, hidden
from scr_cli.store.results import Result, Stored
from scr_cli.store.summary import Summary

_REPEATS_DRAWN = 30


class AnnealSummary(Summary):
    found: SearchedScr
    p: Annotated[float, hidden("Probability of a jump", "ratio")]
    repeats: Annotated[int, hidden("Runs", "count")]
    published_valuations: Annotated[WithInterval, PUBLISHED_VALUATIONS]
    """The mean over the runs, with no interval for a single one."""
    paths: Annotated[int, PATHS]
    comparison: ComparisonFigures | None = None


def _run(work: Work) -> Result[AnnealSummary]:
    settings, stream = work.config.anneal, Stream(work.config.seed, "annealing")
    run = ModelSearch.start(work, settings, "anneal")
    repeats = anneal(run.search, settings, stream)
    counts = [each.valuations for each in repeats]
    moves: Columns = {
        "repeat": np.repeat(np.arange(1, len(counts) + 1), counts),
        "move": np.concatenate([each.first_visits for each in repeats]),
        "valuations": np.concatenate([np.arange(1, count + 1) for count in counts]),
    }
    comparison = compare_with_nested(run, repeats, lambda replay: replay.annealing_trials(settings, stream))
    found = run.result()
    mean, interval = valuations_needed(repeats)
    summary = AnnealSummary(
        found=found.summary,
        p=settings.jump_probability,
        repeats=settings.repeats,
        published_valuations=WithInterval(mean, interval if len(repeats) > 1 else None),
        paths=run.paths,
        comparison=comparison.summary,
    )
    return Result(summary, {"moves": moves}).including(found, comparison)


def _section(stored: Stored, page: Page) -> Section:
    """Valuations against moves, and the search."""
    repeats = list(grouped(stored.table("moves"), "repeat").values())
    reading = say("One line a run. It rises only when a move lands on a scenario that the run has not yet valued.")

    @chart("Valuations against moves", reading, height=2.5)
    def moves(axes: Axes) -> None:
        for repeat in repeats[:_REPEATS_DRAWN]:
            axes.step(repeat["move"], repeat["valuations"], where="post", color=BLUE, alpha=0.7, linewidth=1)
        axes.set(xlabel=say("Moves"), ylabel=say("Scenarios valued"))

    return search_section(say("Simulated annealing"), moves, ("p", "ratio"), stored, page.unit)


ANNEAL = Step(
    name="anneal",
    sections=("anneal",),
    summary=AnnealSummary,
    run=_run,
    inputs=lambda closing: search_inputs(closing, closing.config.anneal, "anneal"),
    needs=lambda closing: search_needs(closing.config.anneal),
    chapter=_section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
