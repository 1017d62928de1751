"""The figures that several steps share."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from scr_cli.capital.requirement import Requirement
from scr_cli.messages import say
from scr_cli.numerics.quantiles import Quantile
from scr_cli.store.declarations import Simulated, WithBoth, WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Json, Summary

RATIO_NAMES = {
    "regulatory_ratio": say("regulatory ratio"),
    "mcr_ratio": say("MCR ratio"),
    "solvency_ratio": say("solvency ratio"),
}
"""By their keys under `limits`."""
SIMULATIONS = ("adaptive", "nested", "accelerate", "anneal", "lsmc")
"""The steps that simulate the SCR, best first."""
_HEADLINE_METHODS = (*SIMULATIONS, "standard-formula", "run-alm")
ECONOMIC_OWN_FUNDS = shown("Economic own funds")
"""The simulations': after all projected tax, and with no surplus funds."""
OWN_FUNDS = shown("Own funds before the risk margin")
"""The filing's."""
SCR = shown("SCR")
ACROSS_CALIBRATIONS = shown("SCR, across the calibration's uncertainty", diagnostic=True)
SOLVENCY_RATIO = shown("Solvency ratio, before the risk margin", "ratio")
RISK_MARGIN = shown("Risk margin")
OUTSIDE_RISK_MARGIN = hidden("The part of the risk margin that is given from outside")
REGULATORY_RATIO = shown("Regulatory ratio: eligible own funds over the SCR", "ratio")
PATHS = shown("Paths", "count", diagnostic=True)
"""Every path that the figures needed, today's valuation included."""
SMALL_CLASSES = shown("Classes of the small model", "count", diagnostic=True)
"""None where every path ran on the full model."""
INNER = hidden("Inner paths of a scenario", "count", diagnostic=True)
TERMS = shown("Terms", "count", diagnostic=True)
VALUATIONS = shown("Scenarios valued in full", "count", diagnostic=True)
OWN_SCENARIOS = hidden("The outer scenarios are the user's own", "text")
BY_FUND = shown("By fund")
"""Of a company of several funds."""
ECONOMIC_ALONE = shown("Economic own funds, if it stood alone")


class Cover(Summary):
    """An SCR, and how far own funds cover it."""

    scr: Annotated[WithBoth | WithInterval, SCR]
    solvency_ratio: Annotated[WithInterval | WithError | None, SOLVENCY_RATIO]
    """None if a simulation loses nothing even at the quantile."""


class RegulatoryCover(Summary):
    """The cover by eligible own funds."""

    risk_margin: Annotated[WithError, RISK_MARGIN]
    regulatory_ratio: Annotated[WithError, REGULATORY_RATIO]
    mcr: Annotated[WithError, shown("MCR")]
    mcr_ratio: Annotated[WithError, shown("Cover of the MCR", "ratio")]


class RequirementFigures(Cover):
    """What every simulated SCR reports."""

    interval_by_source: Annotated[dict[str, float], hidden("Half-width of the SCR's interval", diagnostic=True)]
    one_year_discount: Annotated[float, hidden("Price of 1 in a year", "rate")]
    quantile: Annotated[float, hidden("Own funds in a year, at the 1-in-200 level", diagnostic=True)]
    outer: Annotated[int, hidden("Outer scenarios", "count", diagnostic=True)]

    @classmethod
    def of(cls, requirement: Requirement, outer: int) -> Self:
        ratio = requirement.solvency_ratio
        return cls(
            scr=WithInterval(requirement.scr, requirement.interval),
            solvency_ratio=None if ratio is None else WithInterval(ratio, requirement.ratio_interval),
            interval_by_source={source: sum(sides) / 2 for source, sides in requirement.errors.items()},
            one_year_discount=requirement.today.discount,
            quantile=requirement.quantile,
            outer=outer,
        )


class FundLoss(Summary):
    """One fund of a company, where a simulation has found the SCR."""

    own_funds: Annotated[WithError, ECONOMIC_ALONE]
    loss: Annotated[WithError, shown("Its loss in the company's 1-in-200 year")]


class MethodFigures(Summary):
    """What the headline and the limits read from any method's summary, be it of an earlier release."""

    own_funds: Annotated[Simulated | None, OWN_FUNDS] = None
    cover: Cover | None = None
    risk_margin: Annotated[Simulated | None, RISK_MARGIN] = None
    outside_risk_margin: Annotated[float | None, OUTSIDE_RISK_MARGIN] = None
    regulatory_ratio: Annotated[Simulated | None, REGULATORY_RATIO] = None
    eligible_own_funds: Annotated[Simulated | None, hidden("Eligible own funds")] = None
    mcr: Annotated[Simulated | None, hidden("MCR")] = None
    mcr_ratio: Annotated[Simulated | None, hidden("Cover of the MCR", "ratio")] = None
    own_scenarios: Annotated[bool | None, OWN_SCENARIOS] = None
    paths: Annotated[int | None, PATHS] = None
    scr_across_calibrations: Annotated[WithInterval | None, ACROSS_CALIBRATIONS] = None


class FittedDynamics(Summary):
    """The market's dynamics in full, from which a later step or what-if rebuilds them."""

    dynamics: Annotated[dict[str, Any], hidden("Dynamics", "rate", diagnostic=True)]


class FittedLaw(Summary):
    law: Annotated[dict[str, Any] | None, hidden("Real-world law", "rate", diagnostic=True)] = None
    """As `market.real_world` would give it. None where that is the law."""


class Waiting(Summary):
    """Takes the place of a step's summary while it needs values from the user's own model."""

    waiting: Annotated[int, hidden("Scenarios to value", "count")]
    valuations: Annotated[int, VALUATIONS]
    next_batch: Annotated[str, hidden("File that lists them", "text")]


def quantile_warnings(quantile: Quantile) -> list[str]:
    """What goes with an SCR whose interval is extrapolated."""
    if not quantile.extrapolated:
        return []
    return [
        say(
            "With so few outer scenarios, the top of the SCR's interval assumes an exponential tail. Use 1,000 or more."
        )
    ]


def read_methods(summaries: Mapping[str, Json]) -> dict[str, MethodFigures]:
    """Of these stored summaries, those that may give the headline: by step, best first."""
    return {name: MethodFigures.read(summaries[name]) for name in _HEADLINE_METHODS if name in summaries}


def best_method(methods: Mapping[str, MethodFigures]) -> str:
    """The best that gave an SCR, on the user's own outer scenarios if there are any. With no SCR, the best."""
    candidates = sorted(methods, key=lambda name: not methods[name].own_scenarios)
    return next((name for name in candidates if methods[name].cover), candidates[0])
