"""Own funds after a move, from the proxy that lsmc stored, over a simulated SCR that stays as it is."""

import math
from collections.abc import Mapping

import numpy as np

from scr_cli.capital.lsmc.joint_moves import FARTHEST_TOGETHER
from scr_cli.capital.lsmc.what_if import MarketState, Put, Swaption, try_hedge
from scr_cli.store.declarations import WithError, WithInterval
from scr_cli.store.results import Stored
from scr_cli.what_if.stored_proxy import JOINT_MOVES, SimulatedRatio, read_markets, read_misses, read_proxy
from scr_cli.what_if.summary import Crossing, FrozenRatio, HedgeFigures, OwnFunds

# In standard deviations: about that of the scenarios at the quantile, on which alone release 0.1 checked its proxy.
_REACH_OF_VALIDATION = 3.0
_ERRORS_IN_AN_INTERVAL = 3.92


class OwnView:
    """Moves are in plain units, by factor."""

    def __init__(self, stored: Stored) -> None:
        reach = FARTHEST_TOGETHER if stored.has_table(JOINT_MOVES) else _REACH_OF_VALIDATION
        self._stored, self._proxy = stored, read_proxy(stored, "instant_", reach, "own_funds")

    def change(self, moves: Mapping[str, float]) -> WithError:
        proxy, factors = self._proxy, self._proxy.factors(moves)
        misses = read_misses(self._stored, list(proxy.units))
        misfit = misses.error_at(factors, proxy.effects) if factors.any() else 0.0
        return WithError(float(proxy.change(factors[None])[0]), misfit)

    def crossings(self, moves: Mapping[str, float], threshold: float, today: SimulatedRatio) -> list[Crossing]:
        change = threshold * today.scr - today.own_funds.value
        found = self._proxy.crossings(self._proxy.factors(moves), lambda factors: self._proxy.change(factors) - change)
        return [Crossing(direction=direction, moves=own) for direction, own in found.items()]

    def markets(self, moves: Mapping[str, float]) -> tuple[MarketState, MarketState]:
        """Before the moves and after."""
        return read_markets(self._stored, self._proxy.factors(moves))


def hedge_figures(
    name: str, hedge: Put | Swaption, markets: tuple[MarketState, MarketState], moved: OwnFunds, scr: float | None
) -> HedgeFigures:
    """`scr` is the simulated one, if any step has given it."""
    outcome = try_hedge(hedge, *markets, moved.change.value)
    ratio = (moved.own_funds.value + outcome.gain) / scr if scr else None
    return HedgeFigures(hedge=name, solvency_ratio=ratio, **vars(outcome))


def frozen_ratio(today: SimulatedRatio, moved: OwnFunds) -> FrozenRatio:
    own_funds = moved.own_funds
    from_scr = own_funds.value * np.ptp(today.scr_interval) / _ERRORS_IN_AN_INTERVAL / today.scr
    return FrozenRatio(
        scr=WithInterval(today.scr, list(today.scr_interval)),
        scr_basis="frozen",
        scr_method=today.method,
        solvency_ratio_before=today.ratio,
        solvency_ratio=WithError(own_funds.value / today.scr, math.hypot(own_funds.se, from_scr) / today.scr),
    )
