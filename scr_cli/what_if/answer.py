"""The ratios after a move, the moves that reach a threshold, and hedges."""

import datetime
import logging
import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from scr_cli.capital.lsmc.what_if import MarketState, Put, Swaption
from scr_cli.errors import InputError
from scr_cli.numerics.bounds import at_most
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check
from scr_cli.what_if.limits import limit_checks, limit_warnings, require_a_limit
from scr_cli.what_if.own_view import OwnView, frozen_ratio, hedge_figures
from scr_cli.what_if.regulatory import StoredRatio
from scr_cli.what_if.stored_proxy import StoredProxies, open_proxies
from scr_cli.what_if.summary import OwnFunds, Regulatory, Threshold, WhatIfSummary

# Reading a closing takes a second to import, which the usual question does without.
if TYPE_CHECKING:
    from scr_cli.closing.closing import Closing

log = logging.getLogger(__name__)

_LARGEST_CURVE_MISS = 0.001


@dataclass(frozen=True)
class Question:
    run: Path
    """A run folder, or the config that names one."""
    moves: Mapping[str, float]
    """In plain units, by factor."""
    curve: Path | None
    levels: Path | None
    date: datetime.date | None
    threshold: float | None
    hedges: Mapping[str, Put | Swaption]
    is_full: bool
    checks_limits: bool
    """A ratio under its limit fails a check. Otherwise it is a warning."""


def what_if(question: Question) -> WhatIfSummary:
    stored, as_typed = open_proxies(question.run), dict(question.moves)
    question = _as_proxies_allow(question, stored)
    _require_proxies(question, stored)
    closing = _closing(question.run) if question.is_full or question.curve or question.levels else None
    if question.checks_limits:
        require_a_limit(stored.limits, _ratios_given(question, stored))
    moves, for_proxies, market = dict(question.moves), dict(question.moves), None
    if closing and (question.curve or question.levels):
        from scr_cli.what_if.market import joined_moves, todays_market

        market = todays_market(closing, question.curve, question.levels, question.date)
        moves, for_proxies = (joined_moves(question.moves, market, with_rates) for with_rates in (False, True))
    ratio = StoredRatio(stored.ratio) if stored.ratio else None
    view = OwnView(stored.lsmc) if stored.lsmc else None

    checks: list[Check] = []
    ratios: dict[str, float] = {}
    regulatory: Regulatory | None
    change: WithError | None
    markets: tuple[MarketState, MarketState] | None
    before = stored.simulated.own_funds if stored.simulated else None
    if closing and question.is_full:
        from scr_cli.what_if.revaluation import revalue

        revalued = revalue(closing, moves, market.curve if market else None)
        regulatory, change = revalued.regulatory, WithError.of(revalued.change)
        before = before or WithError.of(revalued.own_funds_before)
        ratios["mcr_ratio"], markets = revalued.mcr_ratio, revalued.markets
    else:
        regulatory = ratio.after(for_proxies, market.curve_miss if market else 0.0) if ratio else None
        change = view.change(for_proxies) if view else None
        markets = view.markets(for_proxies) if view and question.hedges else None
        checks = stored.checks + ([_curve_check(market.curve_miss)] if market and market.curve else [])
    own_funds = None
    if before and change:
        after = WithError(before.value + change.value, math.hypot(before.se, change.se))
        own_funds = OwnFunds(own_funds_before=before.value, own_funds=after, change=change)
    position = stored.simulated
    frozen = frozen_ratio(position, own_funds) if position and own_funds else None
    if regulatory:
        ratios["regulatory_ratio"] = regulatory.regulatory_ratio.value
    if frozen:
        ratios["solvency_ratio"] = frozen.solvency_ratio.value
    warnings = list(market.warnings) if market else []
    if question.checks_limits:
        checks += limit_checks(stored.limits, ratios)
    else:
        warnings += limit_warnings(stored.limits, ratios)
    return WhatIfSummary(
        moves=as_typed | {name: size for name, size in for_proxies.items() if name not in question.moves},
        market_dates=market.dates if market else None,
        method="revaluation" if question.is_full else "proxy",
        regulatory=regulatory,
        own=own_funds,
        frozen=frozen,
        out_of_date=stored.is_stale and not question.is_full,
        checks=[asdict(check) for check in checks],
        warnings=warnings,
        threshold=None
        if question.threshold is None
        else _threshold(question.threshold, for_proxies, stored, ratio, view),
        hedges=[
            hedge_figures(*each, markets, own_funds, frozen.scr.value if frozen else None)
            for each in question.hedges.items()
        ]
        if markets and own_funds and question.hedges
        else None,
    )


def _as_proxies_allow(question: Question, stored: StoredProxies) -> Question:
    """With each move under its own name, and in full if no stored proxy takes them all."""
    fitted = stored.factor_names()
    if fitted is not None and fitted >= set(question.moves):
        return question
    from scr_cli.market.move import Move, under_own_names

    Move.from_flags(question.moves)
    moves = under_own_names(question.moves)
    lacks_proxy = fitted is None or not fitted >= set(moves)
    revalues = lacks_proxy and (stored.has_fund or stored.has_formula) and question.threshold is None
    if revalues and not question.is_full:
        log.warning("No stored proxy takes this move, so the closing is valued again, as with --full")
    return replace(question, moves=moves, is_full=question.is_full or revalues)


def _require_proxies(question: Question, stored: StoredProxies) -> None:
    if question.date and not (question.curve or question.levels):
        raise InputError("--date: found a date alone, expected --curve or --levels with it")
    needs_any = not question.is_full or question.threshold is not None
    if (question.hedges and not (stored.lsmc or question.is_full)) or (needs_any and not (stored.lsmc or stored.ratio)):
        others = "" if question.hedges else "; or scr ratio-proxy, for the regulatory ratio; or ask for --full alone"
        raise InputError(
            f"{stored.folder}: found no whole proxy of instant shocks. "
            f"Run scr lsmc first, with lsmc.instant set to true{others}"
        )
    if not (question.is_full or stored.ratio) and stored.has_fund:
        log.warning("%s has no proxy of the regulatory ratio. Run scr ratio-proxy, or add --full", stored.folder)


def _ratios_given(question: Question, stored: StoredProxies) -> list[str]:
    """The keys of the ratios that the answer will have."""
    is_given = {
        "regulatory_ratio": question.is_full or stored.ratio,
        "mcr_ratio": question.is_full,
        "solvency_ratio": stored.simulated and (question.is_full or stored.lsmc),
    }
    return [key for key, given in is_given.items() if given]


def _closing(run: Path) -> "Closing":
    from scr_cli.closing.kept_inputs import closing_at

    return closing_at(run)


def _curve_check(miss: float) -> Check:
    detail = f"they leave {1e4 * miss:.1f} bp of its move, against {1e4 * _LARGEST_CURVE_MISS:.0f}; --full leaves none"
    return Check("The rate factors follow today's curve", miss <= _LARGEST_CURVE_MISS, detail)


def _threshold(
    level: float, moves: Mapping[str, float], stored: StoredProxies, ratio: StoredRatio | None, view: OwnView | None
) -> Threshold:
    """For each ratio that is above it today."""
    position = stored.simulated if view else None
    highest = max(ratio.today if ratio else -math.inf, position.ratio if position else -math.inf)
    if level >= highest:
        raise InputError(
            f"--threshold: found {100 * level:.10g}%, expected less than today's {at_most(highest, 3):.1%}"
        )
    return Threshold(
        threshold=level,
        crossings=view.crossings(moves, level, position) if view and position and level < position.ratio else None,
        regulatory_crossings=ratio.crossings(moves, level) if ratio and level < ratio.today else None,
    )
