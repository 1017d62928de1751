"""The figures of anneal."""

from typing import Annotated

from scr_cli.steps.summaries.accelerate import PUBLISHED_VALUATIONS, ComparisonFigures, SearchedScr
from scr_cli.steps.summaries.figures import PATHS
from scr_cli.store.declarations import WithInterval, hidden
from scr_cli.store.summary import Summary


class AnnealSummary(Summary):
    found: SearchedScr
    p: Annotated[float, hidden("Probability of a jump", "ratio")]
    repeats: Annotated[int, hidden("Runs", "count")]
    published_valuations: Annotated[WithInterval, PUBLISHED_VALUATIONS]
    """The mean over the runs, with no interval for a single one."""
    paths: Annotated[int, PATHS]
    comparison: ComparisonFigures | None = None
