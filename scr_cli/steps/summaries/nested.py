"""The figures of nested, and of the searches for its tail."""

from collections.abc import Mapping
from typing import Annotated, Self

from scr_cli.capital.nested import Nested, NestedSettings
from scr_cli.capital.outer import Outer
from scr_cli.steps.summaries.figures import (
    BY_FUND,
    ECONOMIC_OWN_FUNDS,
    INNER,
    OWN_SCENARIOS,
    PATHS,
    SMALL_CLASSES,
    VALUATIONS,
    FundLoss,
    RequirementFigures,
)
from scr_cli.store.declarations import Embedded, WithBoth, WithError, hidden, shown
from scr_cli.store.summary import Summary

QUANTILE_SCENARIO = shown("Scenario at the quantile", "text", diagnostic=True)
PUBLISHED_VALUATIONS = shown("  by the published rule alone", "count", diagnostic=True)


class InnerFigures(Summary):
    """Of the valuations in a year, which nested has in common with the searches for its tail."""

    inner_bias: Annotated[WithError | None, shown("Bias from inner noise", diagnostic=True)]
    """None if the inner paths are too few to measure it."""
    scr_corrected: Annotated[float | None, shown("SCR less that bias", diagnostic=True)]
    own_scenarios: Annotated[bool, OWN_SCENARIOS]
    inner: Annotated[int, INNER]
    view: Annotated[str, hidden("Whose flows are valued", "text")]

    @classmethod
    def of(cls, nested: Nested, outer: Outer, settings: NestedSettings) -> Self:
        bias = nested.bias
        return cls(
            inner_bias=WithError.of(bias) if bias else None,
            scr_corrected=nested.requirement.scr - bias.value if bias else None,
            own_scenarios=outer.prices is not None,
            inner=settings.inner,
            view=settings.view,
        )


class NestedSummary(Summary):
    own_funds: Annotated[WithBoth, ECONOMIC_OWN_FUNDS]
    requirement: RequirementFigures
    valuation: InnerFigures
    quantile_scenario: Annotated[int, QUANTILE_SCENARIO]
    paths: Annotated[int, PATHS]
    funds: Annotated[Mapping[str, FundLoss] | None, BY_FUND] = None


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
