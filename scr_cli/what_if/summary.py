"""The figures of what-if."""

from typing import Annotated, Any

from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class Crossing(Summary):
    direction: Annotated[str, hidden("Direction", "text")]
    moves: Annotated[dict[str, float] | None, hidden("Moves that bring the ratio to the threshold", "rate")]
    """None if it stays above as far as the proxy was fitted."""


class Threshold(Summary):
    threshold: Annotated[float, hidden("Threshold", "ratio")]
    crossings: Annotated[list[Crossing], hidden("Crossings")]


class HedgeFigures(Summary):
    """The labels are the headings of the console's table of hedges."""

    hedge: Annotated[str, shown("hedge", "text")]
    price: Annotated[float, shown("price today")]
    gain: Annotated[float, shown("gain")]
    loss_offset: Annotated[float | None, shown("of the loss", "ratio")]
    notional_to_offset_all: Annotated[float | None, hidden("notional that would offset it all")]
    solvency_ratio: Annotated[float, shown("ratio with it", "ratio")]


class WhatIfSummary(Summary):
    moves: Annotated[dict[str, float], hidden("Moves", "rate")]
    own_funds_before: Annotated[float, shown("Own funds today, before the risk margin")]
    own_funds: Annotated[WithError, shown("Own funds after the move")]
    change: Annotated[WithError, hidden("Change in own funds")]
    out_of_date: Annotated[bool, hidden("The proxy is out of date", "text")]
    scr: Annotated[WithInterval, shown("SCR, frozen at today's")]
    scr_basis: Annotated[str, hidden("How the SCR moves", "text")]
    solvency_ratio_before: Annotated[float, shown("Solvency ratio today", "ratio")]
    solvency_ratio: Annotated[WithError, shown("Solvency ratio after the move", "ratio")]
    checks: Annotated[list[dict[str, Any]], hidden("The proxy's checks, as lsmc stored them", "text")]
    threshold: Threshold | None = None
    hedges: Annotated[list[HedgeFigures] | None, hidden("Hedges")] = None
