"""Summary keys that several steps write or read."""

import math

from scr_cli.capital.requirement import Requirement, Today, one_year_discount
from scr_cli.closing.closing import Closing
from scr_cli.inputs.external_search import OwnFundsToday
from scr_cli.models.protocol import View
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.quantiles import Quantile
from scr_cli.steps.step import Work
from scr_cli.store.results import Summary

MORE_PATHS = "use more paths (scenarios.paths, or a larger table)"


def with_error(name: str, estimate: Estimate | None) -> Summary:
    return {name: estimate and estimate.value, f"{name}_se": estimate and estimate.se}


def read_today(work: Work, view: View) -> Today:
    """From run-alm."""
    summary = work.earlier["run-alm"].summary
    key = "own_funds" if view == "shareholders" else "own_funds_policyholders_view"
    own_funds = Estimate.between_units(
        summary[key], summary[f"{key}_se"], summary["independent_units"], summary["paths"]
    )
    return Today(own_funds, summary["paths"], one_year_discount(work.model))


def given_today(given: OwnFundsToday) -> Today:
    """From the user's own model."""
    return Today(Estimate(given.own_funds, given.own_funds_se, degrees=math.inf), 0, given.one_year_discount)


def requirement_summary(requirement: Requirement, paths: int | None) -> Summary:
    """What every simulated SCR reports. `paths` are the method's own, to which today's are added; None if unknown."""
    today = requirement.today
    return {
        **with_error("own_funds", today.own_funds),
        "own_funds_interval": today.own_funds.interval,
        "scr": requirement.scr,
        "scr_interval": requirement.interval,
        "solvency_ratio": requirement.solvency_ratio,
        "solvency_ratio_interval": requirement.ratio_interval,
        "interval_by_source": {source: sum(sides) / 2 for source, sides in requirement.errors.items()},
        "one_year_discount": today.discount,
        "paths": None if paths is None else today.paths + paths,
    }


def law_warnings(closing: Closing) -> list[str]:
    """For the methods that draw their own outer scenarios."""
    warning = (
        "This SCR is on the law of market.real_world, not on nested.scenarios, so it is not comparable with nested's."
    )
    return [warning] if closing.config.nested.scenarios else []


def quantile_warnings(quantile: Quantile) -> list[str]:
    if not quantile.extrapolated:
        return []
    return [
        "With so few outer scenarios, the top of the SCR's interval assumes an exponential tail. Use 1,000 or more."
    ]
