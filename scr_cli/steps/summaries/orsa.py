"""The figures of orsa."""

from collections.abc import Mapping, Sequence
from typing import Annotated

from scr_cli.steps.summaries.figures import OWN_FUNDS, PATHS, SMALL_CLASSES
from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Summary

_BY_FULL_SIMULATION = shown("    by full simulation", diagnostic=True)
_HELD = shown("    fresh paths on which it then does", "ratio")


class FiledToday(Summary):
    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio today", "ratio")]


class ActionFigures(Summary):
    breach_with_actions: Annotated[WithError, shown("  with management's actions", "ratio")]
    new_capital: Annotated[WithError, shown("  mean capital that they raise")]


class Lowest(Summary):
    lowest_ratio: Annotated[WithError, shown("Lowest ratio", "ratio")]
    with_actions: Annotated[WithError | None, shown("With actions", "ratio")] = None


class StressFigures(Summary):
    stresses: Annotated[Mapping[str, Lowest], shown("Stress")]


class OrsaSummary(Summary):
    own_funds: Annotated[WithError, OWN_FUNDS]
    scr_today: Annotated[WithError, shown("SCR today, on the plan's shocks")]
    filed: FiledToday | None = None
    """None where the config lists its shocks."""
    breach: Annotated[WithError, shown("Chance of a year under 100%", "ratio")]
    actions: ActionFigures | None = None
    overall_solvency_need: Annotated[WithInterval, shown("Overall solvency need")]
    capital_to_add: Annotated[WithInterval, hidden("Capital to add")]
    need_whole_path: Annotated[WithInterval, shown("  if the ratio must hold in every year of a path")]
    nested_need_whole_path: Annotated[float | None, _BY_FULL_SIMULATION] = None
    held_whole_path: Annotated[WithError, _HELD]
    need_each_year: Annotated[WithInterval, shown("  if it must hold in each year taken alone")]
    nested_need_each_year: Annotated[float | None, _BY_FULL_SIMULATION] = None
    held_each_year: Annotated[WithError, _HELD]
    stressed: StressFigures | None = None
    paths: Annotated[int, PATHS]
    small_classes: Annotated[int | None, SMALL_CLASSES] = None
    nested_paths: Annotated[int | None, hidden("Paths of the full simulation", "count", diagnostic=True)]
    constraint: Annotated[str, hidden("Constraint that the overall need meets", "text")]
    target_ratio: Annotated[float, hidden("Target ratio", "ratio")]
    probability: Annotated[float, hidden("Probability of meeting it", "ratio")]
    years: Annotated[int, hidden("Years of the plan", "count")]
    outer: Annotated[int, hidden("Real-world paths", "count", diagnostic=True)]
    shocks: Annotated[Sequence[str], hidden("Shocks in the SCR", "text")]
    regimes: Annotated[Sequence[str], hidden("Regime of each year, from today", "text")]
