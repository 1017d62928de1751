"""The figures of optimise."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary


class Point(Summary):
    regulatory_ratio: Annotated[WithError, shown("Ratio", "ratio", diagnostic=True)]
    expected_return: Annotated[WithError, shown("Expected return", "rate", diagnostic=True)]


class OptimiseSummary(Summary):
    fund: Annotated[str, shown("Fund", "text")]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio today", "ratio")]
    expected_return: Annotated[WithError, shown("Expected return of its assets today", "rate")]
    frontier: Annotated[Mapping[str, Point], shown("Point of the frontier")]
    trials: Annotated[int, hidden("Allocations tried", "count", diagnostic=True)]
