"""The figures of calibration-study."""

from collections.abc import Mapping
from typing import Annotated, Self

from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.summaries.figures import BY_FUND, PATHS
from scr_cli.store.declarations import WithError, shown
from scr_cli.store.summary import Summary


class OwnFundsRange(Summary):
    own_funds: Annotated[WithError, shown("Economic own funds on the whole matrix")]
    lowest: Annotated[WithError, shown("Lowest")]
    highest: Annotated[WithError, shown("Highest")]

    @classmethod
    def of(cls, by_choice: list[Estimate]) -> Self:
        """The first choice is the whole matrix."""
        figures = [WithError.of(each) for each in by_choice]
        by_value = sorted(figures, key=lambda each: each.value)
        return cls(own_funds=figures[0], lowest=by_value[0], highest=by_value[-1])


class DriverFigures(Summary):
    own_funds: Annotated[WithError, shown("Economic own funds with it random")]
    own_funds_without: Annotated[WithError, shown("  with it known today")]
    effect: Annotated[WithError, shown("Effect of its randomness")]


class StudySummary(Summary):
    choices: Annotated[int, shown("Calibrations", "count")]
    paths: Annotated[int, PATHS.hidden()]
    company: OwnFundsRange
    drivers: Annotated[Mapping[str, DriverFigures] | None, shown("By optional driver")] = None
    funds: Annotated[Mapping[str, OwnFundsRange] | None, BY_FUND] = None
