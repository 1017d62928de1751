"""The figures of lsmc."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import (
    BY_FUND,
    ECONOMIC_OWN_FUNDS,
    INNER,
    PATHS,
    SMALL_CLASSES,
    TERMS,
    FittedDynamics,
    FittedLaw,
    FundLoss,
    RequirementFigures,
)
from scr_cli.store.declarations import Embedded, WithBoth, WithoutError, hidden, shown
from scr_cli.store.summary import Summary


class ValidationFigures(Summary):
    """Gaps to full valuations, as shares of today's own funds."""

    validation_mean_error: Annotated[float, shown("Mean validation error, of own funds", "rate", diagnostic=True)]
    validation_max_error: Annotated[float, shown("Worst validation error", "rate", diagnostic=True)]
    validation_signed_error: Annotated[float, hidden("Mean signed validation error", "rate", diagnostic=True)]
    validation_noise: Annotated[float, shown("95% error of the noisiest validation point", "rate", diagnostic=True)]


class ProxyFigures(Summary):
    terms: Annotated[int, TERMS]
    validation: ValidationFigures | None = None
    """None where the user's own tables have no validation points."""


class UseFigures(Summary):
    """Of a proxy that was put to finding an SCR."""

    paths: Annotated[int | None, PATHS]
    """None where the user's own model valued the scenarios."""
    outside_box: Annotated[float, hidden("Scenarios at the quantile outside the fitting box", "ratio", diagnostic=True)]


class BudgetFigures(Summary):
    """What the fit was given, and what the other method would need to be as precise."""

    inner: Annotated[int, INNER]
    equivalent_method: Annotated[str, hidden("The other method", "text", diagnostic=True)]
    equivalent_scenarios: Annotated[int, hidden("Scenarios that it would need", "count", diagnostic=True)]
    equivalent_paths: Annotated[int, shown("Fitting paths that the other method would need", "count", diagnostic=True)]


class InstantFigures(Summary):
    """Of the proxy of instant shocks, from which what-if answers."""

    proxy: Annotated[ProxyFigures, Embedded(key="instant_{}", shown=False)]
    market: FittedDynamics
    law: FittedLaw


class LsmcSummary(Summary):
    """On the user's own tables there is no budget, and with no real-world table there is no SCR either."""

    own_funds: Annotated[WithBoth | WithoutError, ECONOMIC_OWN_FUNDS]
    requirement: RequirementFigures | None = None
    fitting: Annotated[int, hidden("Fitting scenarios", "count", diagnostic=True)]
    proxy: ProxyFigures
    use: UseFigures | None = None
    budget: BudgetFigures | None = None
    small_classes: Annotated[int | None, SMALL_CLASSES] = None
    instant: InstantFigures | None = None
    funds: Annotated[Mapping[str, FundLoss] | None, BY_FUND] = None
