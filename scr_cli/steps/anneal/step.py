"""What the step depends on, and how it runs."""

import numpy as np

from scr_cli.capital.tail.annealing import anneal
from scr_cli.capital.tail.diagnostics import valuations_needed
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.streams import Stream
from scr_cli.steps.anneal.section import section
from scr_cli.steps.shared.nested import nested_memory
from scr_cli.steps.shared.search import ModelSearch, search_inputs, search_needs
from scr_cli.steps.shared.search_comparison import compare_with_nested
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.anneal import AnnealSummary
from scr_cli.store.declarations import WithInterval
from scr_cli.store.results import Result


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


ANNEAL = Step(
    name="anneal",
    sections=("anneal",),
    summary=AnnealSummary,
    run=_run,
    inputs=lambda closing: search_inputs(closing, closing.config.anneal, "anneal"),
    needs=lambda closing: search_needs(closing.config.anneal),
    chapter=section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
