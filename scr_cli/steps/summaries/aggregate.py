"""The figures of aggregate."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import BY_FUND
from scr_cli.steps.summaries.generate_scenarios import MartingaleFigures
from scr_cli.store.declarations import WithError, hidden, shown
from scr_cli.store.summary import Summary

_FULL_VALUE = shown("Best estimate on the full table")
_AGGREGATED_VALUE = shown("Best estimate on the aggregated table")


class AggregatedFund(Summary):
    full_value: Annotated[WithError, _FULL_VALUE]
    aggregated_value: Annotated[WithError, _AGGREGATED_VALUE]


class AggregateSummary(Summary):
    paths: Annotated[int, shown("Aggregated paths", "count", diagnostic=True)]
    full_paths: Annotated[int, hidden("Paths of the full table", "count", diagnostic=True)]
    linking: Annotated[str, hidden("Linking", "text")]
    full_value: Annotated[WithError, _FULL_VALUE]
    aggregated_value: Annotated[WithError, _AGGREGATED_VALUE]
    value_ratio: Annotated[float | None, shown("  as a share of the first", "rate", diagnostic=True)]
    plain_sampling_se: Annotated[float, shown("Standard error of as many random paths", diagnostic=True)]
    full_own_funds: Annotated[WithError, shown("Economic own funds on the full table")]
    aggregated_own_funds: Annotated[WithError, shown("Economic own funds on the aggregated table")]
    full_floor_cost: Annotated[WithError | None, shown("Cost of death floors on the full table")] = None
    aggregated_floor_cost: Annotated[WithError | None, shown("Cost of death floors on the aggregated table")] = None
    leakage: Annotated[float, hidden("Leakage of the aggregated table")]
    l2_distance: Annotated[float, shown("L² distance", "number", diagnostic=True)]
    martingale: MartingaleFigures
    funds: Annotated[Mapping[str, AggregatedFund] | None, BY_FUND] = None
