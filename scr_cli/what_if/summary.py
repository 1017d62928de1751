"""The figures of what-if."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Annotated, Any, Self

from scr_cli.capital.lsmc.what_if import MarketState
from scr_cli.store.declarations import WithError, WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class Crossing(Summary):
    direction: Annotated[str, hidden("Direction", "text")]
    moves: Annotated[dict[str, float] | None, hidden("Moves that bring the ratio to the threshold", "rate")]
    """None if it stays above as far as the proxy was fitted."""


class Threshold(Summary):
    threshold: Annotated[float, hidden("Threshold", "ratio")]
    crossings: Annotated[list[Crossing] | None, hidden("Crossings")] = None
    """Of the solvency ratio, if that is above the threshold today. So with the next."""
    regulatory_crossings: Annotated[list[Crossing] | None, hidden("Crossings of the regulatory ratio")] = None


class HedgeFigures(Summary):
    """The labels are the headings of the console's table of hedges."""

    hedge: Annotated[str, shown("hedge", "text")]
    price: Annotated[float, shown("price today")]
    gain: Annotated[float, shown("gain")]
    loss_offset: Annotated[float | None, shown("of the loss", "ratio")]
    notional_to_offset_all: Annotated[float | None, hidden("notional that would offset it all")]
    solvency_ratio: Annotated[float | None, shown("ratio with it", "ratio")]


class Regulatory(Summary):
    regulatory_ratio_before: Annotated[float, shown("Regulatory ratio at the closing", "ratio")]
    regulatory_ratio: Annotated[WithError, shown("Regulatory ratio after the move", "ratio")]
    eligible_own_funds_before: Annotated[float, hidden("Eligible own funds at the closing")]
    eligible_own_funds: Annotated[WithError, shown("  eligible own funds")]
    regulatory_scr_before: Annotated[float, hidden("Standard formula's SCR at the closing")]
    regulatory_scr: Annotated[WithError, shown("  SCR, by the standard formula")]

    @classmethod
    def of(cls, before: Callable[[str], float], after: Callable[[str], WithError]) -> Self:
        """Each gives a figure by its key in the standard formula's summary."""
        return cls(
            regulatory_ratio_before=before("regulatory_ratio"),
            regulatory_ratio=after("regulatory_ratio"),
            eligible_own_funds_before=before("eligible_own_funds"),
            eligible_own_funds=after("eligible_own_funds"),
            regulatory_scr_before=before("scr"),
            regulatory_scr=after("scr"),
        )


@dataclass(frozen=True)
class Effect:
    """Of a move, by the proxies or by revaluation. What the method cannot give is None."""

    regulatory: Regulatory | None
    change: WithError | None
    """Of economic own funds."""
    markets: tuple[MarketState, MarketState] | None
    """Before the move and after, for the price of a hedge."""
    own_funds_before: WithError | None = None
    """As run-alm has them."""
    mcr_ratio: float | None = None


class OwnFunds(Summary):
    own_funds_before: Annotated[float, shown("Economic own funds, today")]
    own_funds: Annotated[WithError, shown("Economic own funds after the move")]
    change: Annotated[WithError, hidden("Change in own funds")]


class FrozenRatio(Summary):
    scr: Annotated[WithInterval, shown("Simulated SCR, frozen at today's")]
    scr_basis: Annotated[str, hidden("How that SCR moves", "text")]
    scr_method: Annotated[str, hidden("The step that found it", "text")]
    solvency_ratio_before: Annotated[float, shown("Solvency ratio today (own view)", "ratio")]
    solvency_ratio: Annotated[WithError, shown("Solvency ratio after the move (own view)", "ratio")]


class WhatIfSummary(Summary):
    moves: Annotated[dict[str, float], hidden("Moves", "rate")]
    market_dates: Annotated[dict[str, str] | None, hidden("Dates of the curve and of the levels", "text")] = None
    method: Annotated[str, hidden("Whether by proxy or by revaluation", "text")]
    regulatory: Regulatory | None = None
    own: OwnFunds | None = None
    frozen: FrozenRatio | None = None
    out_of_date: Annotated[bool, hidden("A proxy is out of date", "text")]
    checks: Annotated[list[dict[str, Any]], hidden("The proxies' checks, as they were stored", "text")]
    warnings: Annotated[list[str], hidden("Limits that are broken, and feeds that are behind", "text")]
    threshold: Threshold | None = None
    hedges: Annotated[list[HedgeFigures] | None, hidden("Hedges")] = None
