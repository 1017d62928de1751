"""The figures of ratio-proxy."""

from typing import Annotated

from scr_cli.steps.summaries.figures import TERMS
from scr_cli.steps.summaries.filed import FiledFigures
from scr_cli.store.declarations import Embedded, shown
from scr_cli.store.summary import Summary


class RatioProxySummary(Summary):
    today: Annotated[FiledFigures, Embedded(shown=False)]
    terms: Annotated[int, TERMS]
    validation_error: Annotated[float, shown("Its miss of the ratio, on large joint moves", "ratio", diagnostic=True)]
