"""The step's figures, what it depends on, and how it runs."""

from collections.abc import Mapping
from itertools import combinations
from typing import Annotated, Any

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.inputs.history import publications_in
from scr_cli.market.factors.rates import LONG_RATE
from scr_cli.market.history.calibration import Calibration
from scr_cli.market.history.estimates import CURVE
from scr_cli.market.history.series import RATE_FACTORS
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.streams import Stream
from scr_cli.steps.calibrate_history.backtests import IN_USE, backtest_result
from scr_cli.steps.calibrate_history.estimates import estimate_table, interval
from scr_cli.steps.calibrate_history.section import section
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import FittedLaw
from scr_cli.store.declarations import WithInterval, hidden, shown
from scr_cli.store.results import Result
from scr_cli.store.summary import Summary

NAME = "calibrate-history"
_YEARS_FOR_A_TAIL = 30
_LARGEST_QUIET_REPAIR = 0.05
_NAMED = 6


class CurveFigures(Summary):
    explained_by_level: Annotated[WithInterval, shown("Moves of the curve that its level explains", "ratio")]
    explained_by_slope: Annotated[WithInterval | None, shown("  its slope", "ratio")] = None
    explained_by_curvature: Annotated[WithInterval | None, shown("  its curvature", "ratio")] = None
    ten_year_volatility: Annotated[WithInterval | None, shown("Volatility of the 10-year rate", "rate")] = None
    ten_year_monthly_volatility: Annotated[WithInterval | None, shown("  from monthly moves × √12", "rate")] = None


class FactorFigures(Summary):
    years: Annotated[float, hidden("Years of history", "number")]
    volatility: Annotated[WithInterval, hidden("Volatility", "rate")]
    degrees: Annotated[float | None, hidden("Student's degrees of freedom", "number")]


class HistorySummary(Summary):
    """An interval is that of the history's own sampling, at 95%."""

    curves: CurveFigures | None = None
    factors: Annotated[Mapping[str, FactorFigures], hidden("As estimated, by factor")]
    copula_degrees: Annotated[float | None, shown("Degrees of freedom of the copula in use", "number")] = None
    """None if it is Gaussian."""
    shortest_history: Annotated[float, shown("Years of the shortest history", "number")]
    estimates: Annotated[int, shown("Estimates", "count")]
    judgements: Annotated[int, shown("  overridden by judgement", "count")]
    flagged: Annotated[int, shown("Tails of the law in use that the backtest flags", "count")]
    fitted: FittedLaw


def _inputs(closing: Closing) -> dict[str, Any]:
    config, market, calibration = closing.config, closing.fund_market(NAME), closing.calibration
    if calibration is None:
        raise InputError("history: missing from the config; expected its curves, its indices or both")
    if set(calibration.moves).isdisjoint(calibration.factors):
        place = config.place("market.real_world.factors")
        raise InputError(f"{place}: found none that has a history, expected one of {', '.join(calibration.moves)}")
    if idle := [name for name in config.history.laws if name not in calibration.moves]:
        raise InputError(
            f"{config.place('history.laws')}: found {idle[0]!r}, expected a component that the curves have"
        )
    return {
        "seed": config.seed,
        "valuation_date": config.valuation_date,
        "history": (config.history, publications_in(config.history)),
        "curve": (market.curve, closing.extrapolation),
        # A default that is written out is a judgement, and so gives another law.
        "laws": (market.real_world, closing.real_world),
        "written": [each.name for each in calibration.parameters if calibration.is_written(each.key)],
    }


def _run(work: Work) -> Result[HistorySummary]:
    closing, calibration = work.closing, work.closing.calibration
    assert calibration
    resamples = calibration.resamples(Stream(work.config.seed, "history"))
    estimates = estimate_table(calibration, resamples, closing.real_world)
    tested = backtest_result(calibration, closing.real_world, closing.curve_parts.curve)
    outcomes = tested.tables["backtest"]
    assert isinstance(outcomes, dict)

    def figure(name: str) -> WithInterval | None:
        return WithInterval(calibration.estimates[name], interval(resamples[name])) if name in resamples else None

    factors = {name: _factor_figures(calibration, resamples, name) for name in calibration.moves}
    level, slope, curvature = (figure(f"{CURVE}.{name}") for name in RATE_FACTORS)
    curves = None
    if level:
        curves = CurveFigures(
            explained_by_level=level,
            explained_by_slope=slope,
            explained_by_curvature=curvature,
            ten_year_volatility=figure(f"{CURVE}.yearly"),
            ten_year_monthly_volatility=figure(f"{CURVE}.monthly"),
        )
    summary = HistorySummary(
        curves=curves,
        factors=factors,
        copula_degrees=closing.real_world.copula_degrees,
        shortest_history=min(each.years for each in factors.values()),
        estimates=len(estimates["key"]),
        judgements=int(np.sum(estimates["source"] == "judgement")),
        flagged=int(np.sum(outcomes["flagged"] & (outcomes["law"] == IN_USE))),
        fitted=FittedLaw(law=closing.real_world.model_dump(mode="json")),
    )
    tables: dict[str, Columns] = {"estimates": estimates, "resamples": dict(resamples)}
    if shapes := calibration.shapes:
        tables["components"] = {"maturity": np.arange(1, len(shapes["rate_level"]) + 1), **shapes}
    return Result(summary, tables, warnings=_warnings(calibration, estimates)).including(tested)


def _factor_figures(calibration: Calibration, resamples: Mapping[str, Floats], name: str) -> FactorFigures:
    volatility, tail_weight = f"{name}.volatility", calibration.estimates.get(f"{name}.degrees")
    return FactorFigures(
        years=calibration.moves[name].years,
        volatility=WithInterval(calibration.estimates[volatility], interval(resamples[volatility])),
        degrees=1 / tail_weight if tail_weight else None,
    )


def _warnings(calibration: Calibration, estimates: Columns) -> list[str]:
    in_use = [name for name in calibration.moves if name in calibration.factors]
    is_estimated, is_pair = estimates["source"] == "history", np.char.startswith(estimates["key"], "correlations.")
    is_moved = np.abs(estimates["in_use"] - estimates["estimate"]).filled(0) > _LARGEST_QUIET_REPAIR
    repaired = estimates["key"][is_estimated & is_pair & is_moved].tolist()
    outside = estimates["key"][(estimates["source"] == "judgement") & estimates["is_outside"]].tolist()
    fits_copula = calibration.estimates.get("copula_degrees") and not calibration.is_judgement(("copula_degrees",))
    longest = len(calibration.shapes.get("rate_level", ()))
    lists = {
        say("With history.judgement false, estimates replace these values of the config"): [
            each.name
            for each in calibration.parameters
            if calibration.is_written(each.key) and not calibration.settings.judgement
        ],
        say("Unless you set copula_degrees, the fitted Student copula also joins these, which have no history"): [
            name for name in calibration.factors if fits_copula and name not in calibration.moves
        ],
        say("The curves stop at {longest} years, so the moves of longer rates are extrapolated for", longest): [
            name for name in calibration.shapes if longest < LONG_RATE
        ],
        say("These have a history, and are not in market.real_world.factors, so they do not move"): [
            name for name in calibration.moves if name not in in_use
        ],
        say("These rest on under {least} years, which cannot fix a 1-in-200 move", _YEARS_FOR_A_TAIL): [
            name for name in in_use if calibration.moves[name].years < _YEARS_FOR_A_TAIL
        ],
        say("These judgements lie outside the history's 95% interval"): outside,
        say("These pairs have too few years in common, and keep the config's correlation"): [
            join(pair, say(" and "))
            for pair in combinations(in_use, 2)
            if ".".join(("correlations", *pair)) not in calibration.estimates
        ],
        say("These estimates were moved, so that the correlations hold together"): repaired,
    }
    return [say("{text}: {listed}.", text, _listed(names)) for text, names in lists.items() if names]


def _listed(names: list[str]) -> str:
    more = say(" and {count} more", len(names) - _NAMED) if len(names) > _NAMED else ""
    return join(names[:_NAMED]) + more


CALIBRATE_HISTORY = Step(
    name=NAME,
    sections=("history",),
    summary=HistorySummary,
    run=_run,
    inputs=_inputs,
    chapter=section,
    projects=False,
)
