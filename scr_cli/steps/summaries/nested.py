"""The figures of nested."""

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
    FundLoss,
    RequirementFigures,
)
from scr_cli.store.declarations import WithBoth, WithError, hidden, shown
from scr_cli.store.summary import Summary

QUANTILE_SCENARIO = shown("Scenario at the quantile", "text", diagnostic=True)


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
