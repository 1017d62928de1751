"""what-if with no proxy: the closing is computed again before and after the move, on its own draws."""

from collections.abc import Mapping
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from scr_cli.capital.filed.quick import RATIO
from scr_cli.capital.lsmc.what_if import MarketState
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.closing.closing import Closing
from scr_cli.market.curve import CurveParts
from scr_cli.market.move import Move
from scr_cli.models.protocol import Paths
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Threads, available_cores
from scr_cli.steps.shared.filed import Afresh, mover_of, require_possible
from scr_cli.steps.shared.formula import formula_inputs
from scr_cli.store.declarations import WithError
from scr_cli.what_if.summary import Regulatory


@dataclass(frozen=True)
class Revalued:
    regulatory: Regulatory
    own_funds_before: Estimate
    """As run-alm has them."""
    change: Estimate
    mcr_ratio: float
    """After the move."""
    markets: tuple[MarketState, MarketState]
    """Before it and after, for the price of a hedge."""


def revalue(closing: Closing, moves: Mapping[str, float], curve: CurveParts | None) -> Revalued:
    formula_inputs(closing, "what-if --full")
    move, threads = Move.from_flags(moves), Threads(available_cores())
    require_possible(closing, move, "--move")
    with threadpool_limits(1):
        closing.compile()
        afresh = Afresh.of(closing, threads)
        situations = afresh.situation, mover_of(closing).after(afresh.situation, move, curve)
        before, after = (each.formula(afresh.paths(each), threads).figures for each in situations)

        def own_funds(situation: Situation) -> Floats:
            model, (table, _) = situation.model, afresh.paths(situation)
            return model.value(model.today(), Paths(table)).shareholders.ravel()

        by_path = threads.map("own funds", own_funds, situations)
    regulatory = Regulatory(
        regulatory_ratio_before=before[RATIO].value,
        regulatory_ratio=WithError.of(after[RATIO]),
        eligible_own_funds_before=before["eligible_own_funds"].value,
        eligible_own_funds=WithError.of(after["eligible_own_funds"]),
        regulatory_scr_before=before["scr"].value,
        regulatory_scr=WithError.of(after["scr"]),
    )
    sample = closing.supplied.sample if closing.supplied else closing.config.scenarios.sampling.sample
    change = sample.estimate(by_path[1] - by_path[0])
    markets = _market(situations[0], 1.0), _market(situations[1], 1 + move.equity)
    return Revalued(regulatory, sample.estimate(by_path[0]), change, after["mcr_ratio"].value, markets)


def _market(situation: Situation, equity: float) -> MarketState:
    return MarketState(situation.parts.curve, equity, situation.model.generator.dynamics)
