"""anneal: the SCR of nested, by simulated annealing on ranks."""

import numpy as np

from scr_cli.capital.tail.annealing import anneal
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.streams import Stream
from scr_cli.steps.step import Step, Work
from scr_cli.steps.tail_comparison import compare_with_nested
from scr_cli.steps.tail_search import ModelSearch, search_inputs, search_needs
from scr_cli.store.results import Result


def _run(work: Work) -> Result:
    settings, stream = work.config.anneal, Stream(work.config.seed, "annealing")
    run = ModelSearch.start(work, settings, "anneal")
    repeats = anneal(run.search, settings, stream)
    counts = [each.valuations for each in repeats]
    summary = {
        "p": settings.jump_probability,
        "repeats": settings.repeats,
        "published_valuations": float(np.mean(counts)),
        "published_valuations_interval": np.quantile(counts, [0.025, 0.975]).tolist() if len(counts) > 1 else None,
    }
    moves: Columns = {
        "repeat": np.repeat(np.arange(1, len(counts) + 1), counts),
        "move": np.concatenate([each.first_visits for each in repeats]),
        "valuations": np.concatenate([np.arange(1, count + 1) for count in counts]),
    }
    comparison = compare_with_nested(run, repeats, lambda replay: replay.annealing_trials(settings, stream))
    return run.result() | Result(summary, {"moves": moves}) | comparison


STEP = Step(
    "anneal",
    ("anneal",),
    _run,
    inputs=lambda closing: search_inputs(closing, closing.config.anneal, "anneal"),
    needs=lambda closing: search_needs(closing.config.anneal),
    ratios=("solvency_ratio",),
)
