"""what-if with no proxy: the closing is computed again before and after the move, on its own draws."""

from collections.abc import Mapping
from dataclasses import dataclass

from threadpoolctl import threadpool_limits

from scr_cli.capital.filed.moves import after_factors
from scr_cli.capital.filed.quick import RATIO
from scr_cli.capital.standard_formula.calculation import Situation
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.curve import CurveParts
from scr_cli.models.protocol import Paths
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.executor import Threads, available_cores
from scr_cli.steps.shared.filed import Afresh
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


def revalue(closing: Closing, moves: Mapping[str, float], curve: CurveParts | None) -> Revalued:
    formula_inputs(closing, "what-if --full")
    factors, threads = closing.model.factors.from_moves(moves, "--move"), Threads(available_cores())
    if closing.supplied and (moved := [name for name in moves if name.endswith("volatility")]):
        raise InputError(
            f"--move: found {moved[0]}, expected no move of volatility, as scenarios.table fixes the paths"
        )
    with threadpool_limits(1):
        closing.compile()
        afresh = Afresh.of(closing, threads)
        situations = afresh.situation, after_factors(afresh.situation, closing.real_world, factors, curve)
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
    return Revalued(regulatory, sample.estimate(by_path[0]), change, after["mcr_ratio"].value)
