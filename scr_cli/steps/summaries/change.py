"""The figures of change."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.messages import say
from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.store.declarations import Embedded, hidden, shown
from scr_cli.store.summary import Summary


class ChangeSummary(Summary):
    previous_date: Annotated[str, shown("Previous closing", "text")]
    previous: Annotated[FiledFigures, Embedded("previous_{}", say("{label}, then"))]
    today: Annotated[FiledFigures, Embedded(label=say("{label}, now"))]
    causes: Annotated[Mapping[str, FiledFigures], shown("Contribution")]
    """Of those that are not nil."""
    mixes: Annotated[int, hidden("Mixes of the two closings that were valued", "count", diagnostic=True)]
    shared_out: Annotated[float, hidden("Part of the ratio's move that they missed", "ratio", diagnostic=True)]
