"""The figures of accelerate, and those that anneal shares with it."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import (
    BY_FUND,
    ECONOMIC_OWN_FUNDS,
    PATHS,
    SMALL_CLASSES,
    VALUATIONS,
    FundLoss,
    RequirementFigures,
)
from scr_cli.steps.summaries.nested import QUANTILE_SCENARIO, InnerFigures
from scr_cli.store.declarations import Embedded, WithBoth, hidden, shown
from scr_cli.store.summary import Summary

PUBLISHED_VALUATIONS = shown("  by the published rule alone", "count", diagnostic=True)


class SearchFigures(Summary):
    criterion: Annotated[str, shown("Criterion", "text")]
    valuations: Annotated[int, VALUATIONS]
    criterion_valuations: Annotated[int, hidden("Of which for the criterion", "count", diagnostic=True)]
    criterion_paths: Annotated[int, hidden("Paths for the criterion", "count", diagnostic=True)]
    small_classes: Annotated[int | None, SMALL_CLASSES.hidden()] = None
    tail_size: Annotated[int, hidden("Scenarios in the tail", "count", diagnostic=True)]
    tail_sure: Annotated[bool, hidden("The tail is sure", "text", diagnostic=True)]


class SearchedScr(Summary):
    """The SCR that a search found, and what it valued."""

    own_funds: Annotated[WithBoth, ECONOMIC_OWN_FUNDS]
    requirement: RequirementFigures
    quantile_scenario: Annotated[int | str, QUANTILE_SCENARIO.hidden()]
    valuation: Annotated[InnerFigures | None, Embedded(shown=False)] = None
    """None where the user's own model valued the scenarios."""
    search: SearchFigures
    funds: Annotated[Mapping[str, FundLoss] | None, BY_FUND] = None


class ComparisonFigures(Summary):
    """The search beside a full nested run."""

    nested_scr: Annotated[float, shown("SCR of nested", diagnostic=True)]
    same_tail: Annotated[bool, hidden("The tail is that of nested", "text")]
    published_success: Annotated[
        float, shown("Runs of the published rule that found its tail", "ratio", diagnostic=True)
    ]
    n_min: Annotated[int, shown("Deepest criterion rank in that tail", "count", diagnostic=True)]
    crossed_pairs: Annotated[float, shown("Crossed pairs in that tail", "ratio", diagnostic=True)]
    forward_npv_quantile: Annotated[float, shown("Inner paths under the forward NPV, median", "ratio", diagnostic=True)]


class AccelerateSummary(Summary):
    found: SearchedScr
    published_valuations: Annotated[int, PUBLISHED_VALUATIONS]
    paths: Annotated[int | None, PATHS]
    """None where the user's own model valued the scenarios."""
    comparison: ComparisonFigures | None = None
