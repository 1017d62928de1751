"""The ratios after a move, the moves that reach a threshold, and hedges."""

import datetime
import logging
import math
from collections.abc import Iterator, Mapping
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from scr_cli.capital.lsmc.what_if import Put, Swaption, try_hedge
from scr_cli.errors import InputError
from scr_cli.numerics.bounds import at_most
from scr_cli.steps.summaries.figures import RATIO_NAMES
from scr_cli.store.declarations import WithError, WithInterval
from scr_cli.store.results import Check
from scr_cli.what_if.proxies import SimulatedRatio
from scr_cli.what_if.stored_proxy import StoredProxies, open_proxies
from scr_cli.what_if.summary import Effect, FrozenRatio, HedgeFigures, OwnFunds, Threshold, WhatIfSummary

# Reading a closing takes a second to import, which the usual question does without.
if TYPE_CHECKING:
    from scr_cli.closing.closing import Closing
    from scr_cli.what_if.market import TodaysMarket

log = logging.getLogger(__name__)

_LARGEST_CURVE_MISS = 0.001
_ERRORS_IN_AN_INTERVAL = 3.92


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
    threads: int | None = None
    """Of a revaluation. By default, all available cores."""


def what_if(question: Question) -> WhatIfSummary:
    stored, as_typed = open_proxies(question.run), dict(question.moves)
    question = _as_proxies_allow(question, stored)
    _require_proxies(question, stored)
    closing = _closing(question.run) if question.is_full or question.curve or question.levels else None
    if question.checks_limits:
        _require_a_limit(question, stored)
    market = None
    if closing and (question.curve or question.levels):
        from scr_cli.what_if.market import todays_market

        market = todays_market(closing, question.curve, question.levels, question.date)
    moves = market.joined(question.moves, with_rates=True) if market else dict(question.moves)
    if closing and question.is_full:
        effect, checks = _by_revaluation(closing, question, market), []
    else:
        effect = _by_proxies(stored, moves, market.curve_miss if market else 0.0, bool(question.hedges))
        checks = stored.checks + ([_curve_check(market.curve_miss)] if market and market.curve else [])
    own_funds = _own_funds(stored.simulated, effect)
    frozen = _frozen_ratio(stored.simulated, own_funds) if stored.simulated and own_funds else None

    warnings = list(market.warnings) if market else []
    for name, ratio, limit in _limited_ratios(stored.limits, effect, frozen):
        if question.checks_limits:
            checks.append(Check(f"The {name} meets its limit", ratio >= limit, f"{ratio:.1%}, against {limit:.1%}"))
        elif ratio < limit:
            warnings.append(f"the {name} is {ratio:.1%}, under its limit of {limit:.1%}")
    return WhatIfSummary(
        moves=as_typed | {name: size for name, size in moves.items() if name not in question.moves},
        market_dates=market.dates if market else None,
        method="revaluation" if question.is_full else "proxy",
        regulatory=effect.regulatory,
        own=own_funds,
        frozen=frozen,
        out_of_date=stored.is_stale and not question.is_full,
        checks=[asdict(check) for check in checks],
        warnings=warnings,
        threshold=None if question.threshold is None else _threshold(question.threshold, moves, stored),
        hedges=list(_hedges(question, effect, own_funds, frozen)) or None,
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


def _require_a_limit(question: Question, stored: StoredProxies) -> None:
    """On a ratio that the answer will have. Without one, --check-limits could never fail."""
    is_given = {
        "regulatory_ratio": question.is_full or stored.ratio,
        "mcr_ratio": question.is_full,
        "solvency_ratio": stored.simulated and (question.is_full or stored.lsmc),
    }
    ratios = [key for key, given in is_given.items() if given]
    if not stored.limits.keys() & set(ratios):
        found = ", ".join(f"limits.{key}" for key in stored.limits) or "no limits"
        raise InputError(
            f"--check-limits: found {found} in the closing's config, "
            f"expected a limit on a ratio that this answer gives: {' or '.join(f'limits.{key}' for key in ratios)}"
        )


def _closing(run: Path) -> "Closing":
    from scr_cli.closing.kept_inputs import closing_at

    return closing_at(run)


def _by_revaluation(closing: "Closing", question: Question, market: "TodaysMarket | None") -> Effect:
    from scr_cli.what_if.revaluation import revalue

    if market is None:
        return revalue(closing, question.moves, None, question.threads)
    return revalue(closing, market.joined(question.moves, with_rates=False), market.curve, question.threads)


def _by_proxies(stored: StoredProxies, moves: Mapping[str, float], curve_miss: float, has_hedges: bool) -> Effect:
    ratio, view = stored.regulatory, stored.own_view
    return Effect(
        regulatory=ratio.after(moves, curve_miss) if ratio else None,
        change=view.change(moves) if view else None,
        markets=view.markets(moves) if view and has_hedges else None,
    )


def _own_funds(today: SimulatedRatio | None, effect: Effect) -> OwnFunds | None:
    before, change = today.own_funds if today else effect.own_funds_before, effect.change
    if not (before and change):
        return None
    after = WithError(before.value + change.value, math.hypot(before.se, change.se))
    return OwnFunds(own_funds_before=before.value, own_funds=after, change=change)


def _frozen_ratio(today: SimulatedRatio, moved: OwnFunds) -> FrozenRatio:
    """Over a simulated SCR that stays as it is."""
    own_funds = moved.own_funds
    from_scr = own_funds.value * np.ptp(today.scr_interval) / _ERRORS_IN_AN_INTERVAL / today.scr
    return FrozenRatio(
        scr=WithInterval(today.scr, list(today.scr_interval)),
        scr_basis="frozen",
        scr_method=today.method,
        solvency_ratio_before=today.ratio,
        solvency_ratio=WithError(own_funds.value / today.scr, math.hypot(own_funds.se, from_scr) / today.scr),
    )


def _limited_ratios(
    limits: Mapping[str, float], effect: Effect, frozen: FrozenRatio | None
) -> Iterator[tuple[str, float, float]]:
    """The name, the value and the limit of each ratio that has both."""
    ratios = {
        "mcr_ratio": effect.mcr_ratio,
        "regulatory_ratio": effect.regulatory.regulatory_ratio.value if effect.regulatory else None,
        "solvency_ratio": frozen.solvency_ratio.value if frozen else None,
    }
    for key, ratio in ratios.items():
        if ratio is not None and key in limits:
            yield RATIO_NAMES[key], ratio, limits[key]


def _hedges(
    question: Question, effect: Effect, moved: OwnFunds | None, frozen: FrozenRatio | None
) -> Iterator[HedgeFigures]:
    if not (effect.markets and moved):
        return
    for name, hedge in question.hedges.items():
        tried = try_hedge(hedge, *effect.markets, moved.change.value)
        ratio = (moved.own_funds.value + tried.gain) / frozen.scr.value if frozen else None
        yield HedgeFigures(hedge=name, solvency_ratio=ratio, **vars(tried))


def _curve_check(miss: float) -> Check:
    detail = f"they leave {1e4 * miss:.1f} bp of its move, against {1e4 * _LARGEST_CURVE_MISS:.0f}; --full leaves none"
    return Check("The rate factors follow today's curve", miss <= _LARGEST_CURVE_MISS, detail)


def _threshold(level: float, moves: Mapping[str, float], stored: StoredProxies) -> Threshold:
    """For each ratio that is above it today."""
    ratio, view = stored.regulatory, stored.own_view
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
