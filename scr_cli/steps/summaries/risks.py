"""The figures of risks."""

from collections.abc import Mapping
from typing import Annotated

from scr_cli.steps.summaries.figures import PATHS
from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class FactorLoss(Summary):
    loss: Annotated[WithError, hidden("Loss alone, once in 200 years")]


class RisksSummary(Summary):
    stand_alone: Annotated[Mapping[str, FactorLoss], hidden("By factor")]
    stand_alone_total: Annotated[WithError, shown("Stand-alone losses, added up")]
    diversification: Annotated[WithError, shown("Diversification")]
    central_year: Annotated[WithError, shown("Loss of a year in which nothing moves")]
    simulated_scr: Annotated[WithInterval, shown("Simulated SCR")]
    operational: Annotated[WithError, shown("Operational risk, by the standard formula")]
    scr_with_operational: Annotated[WithInterval, shown("Simulated SCR with operational risk")]
    formula_scr: Annotated[WithError, shown("SCR of the standard formula")]
    unexplained: Annotated[WithError, shown("Part of their gap that the bridge leaves", diagnostic=True)]
    paths: Annotated[int, PATHS.hidden()]
