"""The two proxies of instant shocks, rebuilt from their tables. Moves are in plain units, by factor."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.lsmc.joint_moves import FARTHEST_TOGETHER, Misses, error_at
from scr_cli.capital.lsmc.what_if import RATE_GAP, InstantProxy, MarketState, filed_by_proxy
from scr_cli.errors import InputError
from scr_cli.market.correlation import FactorUnit
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.real_world import RealWorld
from scr_cli.numerics.arrays import Floats, take_rows
from scr_cli.numerics.expressions import Expression
from scr_cli.steps.summaries.figures import FittedDynamics, FittedLaw
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Stored
from scr_cli.what_if.summary import Crossing, Regulatory

JOINT_MOVES = "instant_joint_moves"
# In standard deviations: about that of the scenarios at the quantile, on which alone release 0.1 checked its proxy.
_REACH_OF_VALIDATION = 3.0
_SCR, _RATIO = "scr", "regulatory_ratio"
# Of the SCR. Where the two rate scenarios lose so nearly the same, the proxy cannot tell which is kept.
_NEAR_THE_JUMP = 0.02


@dataclass(frozen=True)
class SimulatedRatio:
    """Today's own funds and simulated SCR."""

    method: str
    own_funds: WithError
    scr: float
    scr_interval: Sequence[float]

    @property
    def ratio(self) -> float:
        return self.own_funds.value / self.scr


class OwnView:
    """Own funds after a move, from the proxy that lsmc stored."""

    def __init__(self, stored: Stored) -> None:
        reach = FARTHEST_TOGETHER if stored.has_table(JOINT_MOVES) else _REACH_OF_VALIDATION
        self._stored, self._proxy = stored, _read_proxy(stored, "instant_", reach, "own_funds")

    def change(self, moves: Mapping[str, float]) -> WithError:
        factors = self._proxy.factors(moves)
        misfit = self._misses().error_at(factors, self._proxy.effects) if factors.any() else 0.0
        return WithError(float(self._proxy.change(factors[None])[0]), misfit)

    def crossings(self, moves: Mapping[str, float], threshold: float, today: SimulatedRatio) -> list[Crossing]:
        change = threshold * today.scr - today.own_funds.value
        return _crossings(self._proxy, moves, lambda factors: self._proxy.change(factors) - change)

    def markets(self, moves: Mapping[str, float]) -> tuple[MarketState, MarketState]:
        """Before the moves and after."""
        stored, factors = self._stored, self._proxy.factors(moves)
        market = stored.record["config"]["market"]
        if market is None:
            raise InputError(f"{stored.path}: this is a reference contract; expected the euro fund for a hedge test")
        curve = Curve(np.append(1, stored.table("instant_curve")["price"]))
        today = MarketState(curve, 1.0, Dynamics(**stored.read(FittedDynamics).dynamics))
        real_world = RealWorld(**(stored.read(FittedLaw).law or market["real_world"]))
        return today, today.moved(real_world, factors)

    def _misses(self) -> Misses:
        """The proxy's gaps to full valuations. Release 0.1 stored no joint moves, so its validation points stand in."""
        if self._stored.has_table(JOINT_MOVES):
            table = self._stored.table(JOINT_MOVES)
            gaps = table["proxy_change"] - table["change"]
        else:
            table = self._stored.table("instant_validation")
            gaps = table["proxy"] - table["value"]
        return Misses(np.column_stack([table[name] for name in self._proxy.units]), gaps)


class StoredRatio:
    """The regulatory ratio after a move, from the polynomials that ratio-proxy stored."""

    def __init__(self, stored: Stored) -> None:
        self._stored, self._today = stored, stored.document
        targets = dict.fromkeys(stored.table("proxy", ["target"])["target"].tolist())
        self._proxies = {name: _read_proxy(stored, "", FARTHEST_TOGETHER, name) for name in targets}
        self._range = self._proxies[RATE_GAP]

    @property
    def today(self) -> float:
        return float(self._today[_RATIO])

    def after(self, moves: Mapping[str, float], curve_miss: float) -> Regulatory:
        """`curve_miss` is a move of rates that the factors leave out. It counts as an error."""
        factors, units = self._range.factors(moves), self._range.units
        shift = [units[name].factor(curve_miss) if name == "rate_level" and curve_miss else 0.0 for name in units]
        targets = self._targets(np.vstack([factors, factors + shift]))
        values = filed_by_proxy(targets)
        if values[_SCR][0] <= 0:
            raise InputError("--move: the proxy leaves no SCR after this move. Add --full")
        is_near_jump = factors.any() and abs(targets[RATE_GAP][0]) < _NEAR_THE_JUMP * values[_SCR][0]
        across = filed_by_proxy(targets | {RATE_GAP: -targets[RATE_GAP]}) if is_near_jump else values
        checked, weights = self._stored.table("validation"), self._stored.table("factor_units")["weight"]
        checked_moves = np.column_stack([checked[name] for name in units])

        def figure(name: str) -> WithError:
            (value, with_miss), other = values[name], across[name][0]
            misfit = error_at(factors, weights, checked_moves, checked[f"{name}_by_proxy"] - checked[name])
            return WithError(
                float(value), math.hypot(self._today[f"{name}_se"], misfit, with_miss - value, (other - value) / 2)
            )

        return Regulatory.of(lambda name: self._today[name], figure)

    def crossings(self, moves: Mapping[str, float], threshold: float) -> list[Crossing]:
        def excess(factors: Floats) -> Floats:
            return filed_by_proxy(self._targets(factors))[_RATIO] - threshold

        return _crossings(self._range, moves, excess)

    def _targets(self, factors: Floats) -> dict[str, Floats]:
        return {name: proxy(factors) for name, proxy in self._proxies.items()}


def _read_proxy(stored: Stored, prefix: str, reach: float, target: str) -> InstantProxy:
    """That target as a function of instant moves. `prefix` starts the names of its tables."""
    terms, scaling, units = (stored.table(name) for name in (f"{prefix}proxy", f"{prefix}scaling", "factor_units"))
    terms = take_rows(terms, terms["target"] == target)
    rows = zip(*(units[name].tolist() for name in ("factor", "label", "relative", "scale")), strict=True)
    powers = units["power"].tolist() if "power" in units else [1] * len(units["factor"])
    return InstantProxy(
        {
            name: FactorUnit(label, relative, scale, power=power)
            for (name, label, relative, scale), power in zip(rows, powers, strict=True)
        },
        scaling["centre"],
        scaling["half_width"],
        [Expression(term) for term in terms["term"].tolist()],
        terms["coefficient"],
        reach,
    )


def _crossings(proxy: InstantProxy, moves: Mapping[str, float], excess: Callable[[Floats], Floats]) -> list[Crossing]:
    """In each direction from those moves, where `excess` of the factors falls to 0."""
    found = proxy.crossings(proxy.factors(moves), excess)
    return [Crossing(direction=direction, moves=own) for direction, own in found.items()]
