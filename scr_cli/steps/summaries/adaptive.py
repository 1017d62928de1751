"""The figures of adaptive."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import (
    ACROSS_CALIBRATIONS,
    BY_FUND,
    ECONOMIC_OWN_FUNDS,
    PATHS,
    SMALL_CLASSES,
    TERMS,
    FundLoss,
    RequirementFigures,
)
from scr_cli.store.declarations import WithBoth, WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class AdaptiveSummary(Summary):
    own_funds: Annotated[WithBoth, ECONOMIC_OWN_FUNDS]
    requirement: RequirementFigures
    scr_across_calibrations: Annotated[WithInterval | None, ACROSS_CALIBRATIONS] = None
    precision: Annotated[float, shown("Half-width of the SCR's interval", "rate", diagnostic=True)]
    expected_shortfall: Annotated[WithError, shown("Expected shortfall")]
    paths: Annotated[int, PATHS]
    paths_by_use: Annotated[dict[str, int], hidden("Paths by use", "count", diagnostic=True)]
    degree: Annotated[int, hidden("Degree of the proxy", "count", diagnostic=True)]
    terms: Annotated[int, TERMS.hidden()]
    scatter: Annotated[float, hidden("Scatter of full valuations around the proxy", diagnostic=True)]
    small_classes: Annotated[int | None, SMALL_CLASSES] = None
    small_model_gap: Annotated[WithError | None, shown("  its gap in the SCR, which is corrected", diagnostic=True)] = (
        None
    )
    funds: Annotated[Mapping[str, FundLoss] | None, BY_FUND] = None
