"""The filed ratio as the steps that steer with it take it: from the stored step, or worked out afresh."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from typing import Self

from scr_cli.capital.filed.moves import Mover
from scr_cli.capital.filed.quick import FIGURES, Filed
from scr_cli.capital.inner import InnerPaths, SuppliedPaths
from scr_cli.capital.standard_formula.calculation import CommonPaths, Situation
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.calibration import calibrate
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.move import Move
from scr_cli.market.supplied import corrected
from scr_cli.market.table import ScenarioTable
from scr_cli.models.stress import MovableModel
from scr_cli.numerics.arrays import Columns, from_rows
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared import adjustments
from scr_cli.steps.shared.today import todays_draws
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.standard_formula import FormulaSummary, OwnAdjustment
from scr_cli.store.results import Stored

FORMULA = "standard-formula"
_SCRAMBLES = 16


def with_errors(name: str, estimates: Iterable[Estimate]) -> Columns:
    """The columns NAME and NAME_se."""
    return from_rows((name, f"{name}_se"), [(each.value, each.se) for each in estimates])


def figure_columns(key: str, rows: Mapping[str, Filed]) -> Columns:
    """A row for each, under that key, with every figure and its error."""
    table = from_rows((key,), [(name,) for name in rows])
    for name in FIGURES:
        table |= with_errors(name, (each[name] for each in rows.values()))
    return table


def stored_figures(stored: Stored) -> Filed:
    """Of the leading regime."""
    document = stored.document
    return {name: Estimate(document[name], document[f"{name}_se"], _SCRAMBLES - 1) for name in FIGURES}


def todays_situation(work: Work, regime: RegimeName | None = None) -> Situation:
    """Under the leading regime, unless another is named."""
    own = work.earlier[FORMULA].read(FormulaSummary).own_adjustment
    return _situation(work.closing, work.company, own, regime)


def common_paths(work: Work, count: int, purpose: str) -> CommonPaths:
    """For the quick calculations of one step."""
    if work.closing.supplied:
        return SuppliedPaths(*work.todays_table()).first(count)
    return sobol_paths(count, Stream(work.config.seed, purpose))


def sobol_paths(count: int, stream: Stream) -> InnerPaths:
    return InnerPaths(Sampling("sobol", count, _SCRAMBLES), stream, year=0, common=True)


def calibration_of(closing: Closing) -> Callable[[Curve], Dynamics]:
    """The dynamics that this closing would have on any curve."""
    market = closing.fund_market("calibrate")
    if closing.supplied or not closing.config.has("calibrate"):
        return partial(_whatever_the_curve, market.alone())
    return partial(calibrate, market, swaptions=closing.swaptions.averaged(), equity=closing.equity_options)


def _whatever_the_curve(dynamics: Dynamics, curve: Curve) -> Dynamics:
    return dynamics


def mover_of(closing: Closing) -> Mover:
    return Mover(closing.real_world, closing.curve_recipe, calibration_of(closing))


def require_possible(closing: Closing, move: Move, where: str) -> None:
    """`where` is its place, for a message."""
    move.require_possible(closing.real_world, closing.curve_parts.curve, where)
    if closing.supplied and (move.rate_volatility or move.equity_volatility):
        raise InputError(f"{where}: found a move of volatility, expected none, as scenarios.table fixes the paths")


@dataclass(frozen=True)
class Afresh:
    """A closing as `standard-formula` values it, with no run folder."""

    closing: Closing
    situation: Situation

    @classmethod
    def of(cls, closing: Closing, executor: Executor) -> Self:
        company = closing.company.under(calibration_of(closing)(closing.curve_parts.curve))
        own = None
        if closing.config.standard_formula.adjustment_spreads:
            own = adjustments.own_adjustment(closing, company, _own_paths(closing, company), executor)
        return cls(closing, _situation(closing, company, own))

    def paths(self, situation: Situation) -> tuple[ScenarioTable, Sample]:
        """The closing's own draws, in the market of that situation."""
        return _own_paths(self.closing, situation.model)

    def figures(self, situation: Situation, executor: Executor) -> Filed:
        figures = situation.formula(self.paths(situation), executor).figures
        return {name: figures[name] for name in FIGURES}


def _own_paths(closing: Closing, model: MovableModel) -> tuple[ScenarioTable, Sample]:
    settings, supplied = closing.config.scenarios, closing.supplied
    if supplied is None:
        return model.generator.table(todays_draws(model.generator, closing.config)), settings.sampling.sample
    is_corrected = settings.table and settings.table.correct
    return corrected(supplied.table, supplied.sample) if is_corrected else supplied.table, supplied.sample


def _situation(
    closing: Closing, company: MovableModel, own: OwnAdjustment | None, regime: RegimeName | None = None
) -> Situation:
    regime = regime or closing.regime_at(closing.date)
    parts = adjustments.curve_parts(closing, regime, own)
    return Situation(company, parts, closing.regimes[regime], closing.config.standard_formula, closing.currency)
