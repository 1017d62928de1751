"""Own funds and the solvency ratio after a move, the moves that reach a threshold, and hedges."""

from collections.abc import Mapping
from pathlib import Path

from scr_cli.capital.lsmc.what_if import (
    InstantProxy,
    Moved,
    Position,
    Put,
    Swaption,
    after_move,
    try_hedge,
)
from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Floats
from scr_cli.steps.lsmc.summary import LsmcSummary
from scr_cli.store.declarations import WithError, WithInterval
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Stored
from scr_cli.store.staleness import why_stale
from scr_cli.what_if.stored_proxy import open_lsmc, read_markets, read_misses, read_proxy
from scr_cli.what_if.summary import Crossing, HedgeFigures, Threshold, WhatIfSummary


def what_if(
    run: Path, moves: Mapping[str, float], threshold: float | None, hedges: Mapping[str, Put | Swaption]
) -> WhatIfSummary:
    """`run` is a run folder, or the config that names one, and `moves` are in plain units by factor.

    The SCR stays as lsmc found it.
    """
    stored = open_lsmc(run)
    proxy = read_proxy(stored)
    factors = proxy.factors(moves)
    today = _position(stored)
    moved = after_move(today, proxy, read_misses(stored, list(proxy.units)), factors)
    return WhatIfSummary(
        moves=dict(moves),
        own_funds_before=today.own_funds,
        own_funds=WithError(moved.own_funds, moved.own_funds_se),
        change=WithError(moved.change, moved.change_se),
        out_of_date=why_stale(RunFolder(stored.path.parent), stored) is not None,
        scr=WithInterval(today.scr, list(today.scr_interval)),
        scr_basis="frozen",
        solvency_ratio_before=today.ratio,
        solvency_ratio=WithError(moved.ratio, moved.ratio_se),
        checks=[check for check in stored.document["checks"] if check["name"].startswith("Instant")],
        threshold=None if threshold is None else _threshold(threshold, today, proxy, factors),
        hedges=_hedges(hedges, stored, factors, today, moved) if hedges else None,
    )


def _position(stored: Stored) -> Position:
    summary = stored.read(LsmcSummary)
    # Only a run on the closing's own model stores a proxy of instant shocks, and it has all of these.
    assert summary.requirement and summary.requirement.scr.interval and summary.own_funds.se is not None
    scr = summary.requirement.scr.value
    if scr <= 0:
        raise InputError(f"{stored.path}: found an SCR of {scr:g}, so there is no solvency ratio to move")
    return Position(summary.own_funds.value, summary.own_funds.se, scr, summary.requirement.scr.interval)


def _threshold(threshold: float, today: Position, proxy: InstantProxy, factors: Floats) -> Threshold:
    if threshold >= today.ratio:
        raise InputError(f"--threshold: found {threshold:.0%}, expected less than today's {today.ratio:.1%}")
    found = proxy.crossings(factors, change=threshold * today.scr - today.own_funds)
    crossings = [Crossing(direction=direction, moves=moves) for direction, moves in found.items()]
    return Threshold(threshold=threshold, crossings=crossings)


def _hedges(
    hedges: Mapping[str, Put | Swaption], stored: Stored, factors: Floats, today: Position, moved: Moved
) -> list[HedgeFigures]:
    before, after = read_markets(stored, factors)
    found = []
    for name, hedge in hedges.items():
        outcome = try_hedge(hedge, before, after, moved.change)
        figures = HedgeFigures(
            hedge=name,
            price=outcome.price,
            gain=outcome.gain,
            loss_offset=outcome.loss_offset,
            notional_to_offset_all=outcome.notional_to_offset_all,
            solvency_ratio=(moved.own_funds + outcome.gain) / today.scr,
        )
        found.append(figures)
    return found
