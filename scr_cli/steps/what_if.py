"""what-if: answers from the stored proxy of instant shocks, with no projection."""

import logging
import math
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from scr_cli.capital.lsmc.joint_moves import FARTHEST_TOGETHER, Misses
from scr_cli.capital.lsmc.what_if import InstantProxy, MarketState, Put, Swaption
from scr_cli.errors import InputError
from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.arrays import Floats
from scr_cli.proxy.expressions import Expression
from scr_cli.store.files import hash_file
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Stored, Summary
from scr_cli.store.snapshot import flattened
from scr_cli.store.staleness import why_stale

log = logging.getLogger(__name__)

_JOINT_MOVES = "instant_joint_moves"
# In standard deviations: about that of the scenarios at the quantile.
_REACH_OF_VALIDATION = 3.0
_USED_SECTIONS = ("valuation_date", "seed", "market", "model", "calibrate", "scenarios", "lsmc")


def what_if(
    run: Path, moves: Mapping[str, float], threshold: float | None, hedges: Mapping[str, Put | Swaption]
) -> Summary:
    """`run` is a run folder, or the config that names one. The SCR stays as lsmc found it."""
    stored = _open(run)
    proxy, today = _read_proxy(stored), stored.summary
    factors = proxy.factors(moves)
    change = float(proxy.change(factors[None])[0])
    own_funds, scr = today["own_funds"] + change, today["scr"]
    if scr <= 0:
        raise InputError(f"{stored.path}: found an SCR of {scr:g}, so there is no solvency ratio to move")
    misfit = _misses(stored, list(proxy.units)).error_at(factors, proxy.effects) if factors.any() else 0.0
    error = math.hypot(today["own_funds_se"], misfit)
    summary: Summary = {
        "moves": dict(moves),
        "own_funds_before": today["own_funds"],
        "own_funds": own_funds,
        "own_funds_se": error,
        "change": change,
        "change_se": misfit,
        "out_of_date": why_stale(RunFolder(stored.path.parent), stored) is not None,
        "scr": scr,
        "scr_interval": today["scr_interval"],
        "scr_basis": "frozen",
        "solvency_ratio_before": today["solvency_ratio"],
        "solvency_ratio": own_funds / scr,
        "solvency_ratio_se": math.hypot(error, own_funds * np.ptp(today["scr_interval"]) / 3.92 / scr) / scr,
        "checks": [check for check in today["checks"] if check["name"].startswith("Instant")],
    }
    if threshold is not None:
        if threshold >= today["solvency_ratio"]:
            raise InputError(
                f"--threshold: found {threshold:.0%}, expected less than today's {today['solvency_ratio']:.1%}"
            )
        summary |= {
            "threshold": threshold,
            "crossings": list(_crossings(proxy, factors, threshold * scr - today["own_funds"])),
        }
    if hedges:
        before, after = _markets(stored, factors)
        summary["hedges"] = [
            _hedge(name, hedge, before, after, change, own_funds, scr) for name, hedge in hedges.items()
        ]
    return summary


def _open(run: Path) -> Stored:
    if run.is_dir():
        return _stored_proxy(run)
    from scr_cli.config.load import load_config  # slow to import

    config = load_config(run)
    stored = _stored_proxy(config.output)
    if _differs(stored, config.model_dump(mode="json")):
        log.warning("%s or its files differ from what the stored proxy was fitted on", run)
    return stored


def _stored_proxy(folder: Path) -> Stored:
    stored = RunFolder(folder).stored("lsmc")
    if stored is None or not stored.has_table("instant_proxy"):
        raise InputError(
            f"{folder}: found no whole proxy of instant shocks. Run scr lsmc first, with lsmc.instant set to true"
        )
    if reason := why_stale(RunFolder(folder), stored):
        log.warning("%s is out of date: %s. Run scr lsmc", stored.path, reason)
    if not stored.has_table(_JOINT_MOVES):
        log.warning("%s was checked only on small moves, by release 0.1. Run scr lsmc for the whole range", stored.path)
    return stored


def _differs(stored: Stored, config: Mapping[str, Any]) -> bool:
    inputs = stored.record["inputs"].items()
    changed = any(not Path(path).is_file() or hash_file(Path(path)) != digest for path, digest in inputs)
    now, then = (
        dict(flattened({name: each[name] for name in _USED_SECTIONS})) for each in (config, stored.record["config"])
    )
    # A key that only one of two releases knows is no change of the user's, and an export changes no result.
    return changed or any(now[key] != then[key] for key in (now.keys() & then.keys()) - {"scenarios.export"})


def _read_proxy(stored: Stored) -> InstantProxy:
    terms, scaling, units = (stored.table(name) for name in ("instant_proxy", "instant_scaling", "factor_units"))
    rows = zip(*(units[name].tolist() for name in ("factor", "label", "relative", "scale")), strict=True)
    return InstantProxy(
        {name: FactorUnit(*unit) for name, *unit in rows},
        scaling["centre"],
        scaling["half_width"],
        [Expression(term) for term in terms["term"].tolist()],
        terms["coefficient"],
        FARTHEST_TOGETHER if stored.has_table(_JOINT_MOVES) else _REACH_OF_VALIDATION,
    )


def _misses(stored: Stored, factors: list[str]) -> Misses:
    """Release 0.1 stored no joint moves, so there its validation points stand in."""
    if stored.has_table(_JOINT_MOVES):
        table = stored.table(_JOINT_MOVES)
        gaps = table["proxy_change"] - table["change"]
    else:
        table = stored.table("instant_validation")
        gaps = table["proxy"] - table["value"]
    return Misses(np.column_stack([table[name] for name in factors]), gaps)


def _crossings(proxy: InstantProxy, given: Floats, change: float) -> Iterator[Summary]:
    """Each factor alone, down and up, and then the given moves scaled together."""
    axes = zip(proxy.units, np.eye(len(given)), strict=True)
    directions = [(f"{name} {way}", sign * axis) for name, axis in axes for way, sign in (("down", -1), ("up", 1))]
    if np.count_nonzero(given) > 1:
        directions.append(("the given moves together", given))
    for name, direction in directions:
        point, moves = proxy.crossing(direction, change), None
        if point is not None:
            named = zip(proxy.units.items(), point, direction, strict=True)
            moves = {factor: float(unit.move(value, years=0)) for (factor, unit), value, moved in named if moved}
        yield {"direction": name, "moves": moves}


def _markets(stored: Stored, factors: Floats) -> tuple[MarketState, MarketState]:
    market = stored.record["config"]["market"]
    if market is None:
        raise InputError(f"{stored.path}: this is a reference contract; expected the euro fund for a hedge test")
    curve = Curve(np.append(1, stored.table("instant_curve")["price"]))
    dynamics = Dynamics(**stored.summary["dynamics"])
    real_world = RealWorld(**{name: market["real_world"][name] for name in RealWorld.model_fields})
    moves = real_world.moves(factors[None], len(curve.prices) - 1, years=0)
    moved = dynamics.scaled(float(moves.rate_volatility[0]), float(moves.equity_volatility[0]))
    return MarketState(curve, 1.0, dynamics), MarketState(
        Curve(curve.prices * moves.prices[0]), float(moves.equity[0]), moved
    )


def _hedge(
    name: str,
    hedge: Put | Swaption,
    before: MarketState,
    after: MarketState,
    change: float,
    own_funds: float,
    scr: float,
) -> Summary:
    """The hedge is bought at its fair price and held outside the fund, so its gain is neither shared nor taxed."""
    price = hedge.price(before, before)
    gain = hedge.price(after, before) - price
    return {
        "hedge": name,
        "price": price,
        "gain": gain,
        "loss_offset": gain / -change if change < 0 else None,
        "notional_to_offset_all": hedge.notional * -change / gain if change < 0 < gain else None,
        "solvency_ratio": (own_funds + gain) / scr,
    }
