"""what-if with no proxy: the closing is computed again before and after the move, on its own draws."""

from collections.abc import Mapping

from threadpoolctl import threadpool_limits

from scr_cli.capital.lsmc.what_if import MarketState
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.closing.closing import Closing
from scr_cli.market.curve import CurveParts
from scr_cli.market.move import Move
from scr_cli.models.protocol import Paths
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Threads, available_cores
from scr_cli.steps.shared.filed import Afresh, mover_of, require_possible
from scr_cli.steps.shared.formula import formula_inputs
from scr_cli.store.declarations import WithError
from scr_cli.what_if.summary import Effect, Regulatory


def revalue(closing: Closing, moves: Mapping[str, float], curve: CurveParts | None, cores: int | None) -> Effect:
    formula_inputs(closing, "what-if --full")
    move, threads = Move.from_flags(moves), Threads(cores or available_cores())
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
    sample = closing.supplied.sample if closing.supplied else closing.config.scenarios.sampling.sample
    return Effect(
        regulatory=Regulatory.of(lambda name: before[name].value, lambda name: WithError.of(after[name])),
        change=WithError.of(sample.estimate(by_path[1] - by_path[0])),
        markets=(_market(situations[0], 1.0), _market(situations[1], 1 + move.equity)),
        own_funds_before=WithError.of(sample.estimate(by_path[0])),
        mcr_ratio=after["mcr_ratio"].value,
    )


def _market(situation: Situation, equity: float) -> MarketState:
    return MarketState(situation.parts.curve, equity, situation.model.generator.dynamics)
