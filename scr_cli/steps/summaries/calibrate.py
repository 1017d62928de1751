"""The figures of calibrate."""

from typing import Annotated

from scr_cli.steps.summaries.figures import FittedDynamics
from scr_cli.store.declarations import hidden, shown
from scr_cli.store.summary import Summary


class CalibrateSummary(Summary):
    model: Annotated[str, shown("Rate model", "text")]
    parameters: Annotated[dict[str, float], hidden("Parameters of the rate model", "rate")]
    quotes: Annotated[int, shown("Quotes fitted", "count")]
    unused_quotes: Annotated[int, shown("Quotes that cannot be used", "count")]
    fit_error_bp: Annotated[float, shown("Root-mean-square error, bp", "number")]
    largest_error_bp: Annotated[float, shown("Largest error, bp", "number")]
    fitted: FittedDynamics
