"""What the step depends on, and how it runs."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scr_cli.capital.calibration_study import CalibrationChoice, ChoiceOutcome, study_calibrations
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.generator import RATE_MODELS
from scr_cli.numerics.arrays import Columns, from_rows
from scr_cli.numerics.streams import Stream
from scr_cli.steps.calibration_study.section import section
from scr_cli.steps.step import Step, Work, numbers_per_path
from scr_cli.steps.summaries.calibration_study import DriverFigures, OwnFundsRange, StudySummary
from scr_cli.store.results import Result

_NAME = "calibration-study"


def _choices(closing: Closing) -> Iterator[CalibrationChoice]:
    settings = closing.config.calibration_study
    start = closing.fund_market(_NAME).alone()
    history = closing.swaptions
    whole = history.averaged()
    yield CalibrationChoice("whole matrix", start, whole)
    for expiry, tenor in settings.crosses:
        row, column = whole.swaps.expiries == expiry, whole.swaps.tenors == tenor
        if not (row.any() and column.any()):
            raise InputError(
                f"calibration_study.crosses: found [{expiry}, {tenor}], expected a quoted expiry and tenor"
            )
        yield CalibrationChoice(f"cross {expiry}×{tenor}", start, whole.weighted(1.0 * (row | column)))
    for days in settings.windows:
        if np.ptp(history.days_old) == 0:
            raise InputError(
                "calibration_study.windows: calibrate.swaptions has one date. Expected several, or windows: []"
            )
        yield CalibrationChoice(f"mean of {days} days", start, history.averaged(days))
    for name, weights in closing.study_weights.items():
        yield CalibrationChoice(f"weights: {name}", start, whole.weighted(weights))
    unfit = _unfit_models(closing)
    for name in settings.models:
        if name != start.rates.model and name not in unfit:
            yield CalibrationChoice(f"model {name}", start.model_copy(update={"rates": RATE_MODELS[name]()}), whole)


def _unfit_models(closing: Closing) -> list[str]:
    """The study's other models, on their default parameters, that cannot start from this curve."""
    unfit: list[str] = []
    for name in closing.config.calibration_study.models:
        try:
            if name != closing.fund_market(_NAME).rates.model:
                RATE_MODELS[name]().require_curve(closing.model.generator.curve)
        except InputError:
            unfit.append(name)
    return unfit


def _inputs(closing: Closing) -> dict[str, Any]:
    config = closing.config
    return {
        "equity_options": closing.equity_options is not None,
        "choices": [choice.name for choice in _choices(closing)],
        "seed": config.seed,
        "valuation_date": config.valuation_date,
        "model": config.model,
        "calibrate": config.calibrate,
        "calibration_study": config.calibration_study,
        "market": (closing.fund_market(_NAME), closing.extrapolation),
    }


def _run(work: Work) -> Result[StudySummary]:
    closing, paths = work.closing, work.config.calibration_study.paths
    stream = Stream(work.config.seed, _NAME)
    study = study_calibrations(
        _choices(closing),
        closing.equity_options,
        work.model.generator,
        closing.company.under,
        paths,
        stream,
        work.executor,
    )
    outcomes = study.outcomes
    drivers = {name: DriverFigures.of(each) for name, each in study.drivers.items()}
    funds = {name: OwnFundsRange.of([each.funds[name] for each in outcomes]) for name in outcomes[0].funds}
    summary = StudySummary(
        choices=len(outcomes),
        paths=(len(outcomes) + len(drivers)) * paths,
        company=OwnFundsRange.of([each.own_funds for each in outcomes]),
        drivers=drivers or None,
        funds=funds or None,
    )
    warnings = [
        f"The model {name} is left out, as the curve has a forward rate below its floor. Check market.curve.file."
        for name in _unfit_models(closing)
    ]
    return Result(summary, {"study": _table(outcomes)}, warnings=warnings)


def _table(outcomes: list[ChoiceOutcome]) -> Columns:
    rows = [_row(each) for each in outcomes]
    return from_rows(list(rows[0]), [list(row.values()) for row in rows])


def _row(outcome: ChoiceOutcome) -> dict[str, object]:
    rates = outcome.dynamics.rates
    low, high = outcome.own_funds.interval
    return {
        "choice": outcome.choice.name,
        "model": rates.model,
        "quotes": len(outcome.choice.quotes.weights),
        "fit_error_bp": outcome.fit_error_bp,
        "whole_matrix_error_bp": outcome.reference_error_bp,
        "parameters": ", ".join(f"{key} {getattr(rates, key):.4g}" for key in rates.FITTED),
        "own_funds": outcome.own_funds.value,
        "own_funds_se": outcome.own_funds.se,
        "low": low,
        "high": high,
        "change": outcome.change.value,
        "change_se": outcome.change.se,
    }


def _memory(closing: Closing, threads: int) -> dict[str, int]:
    return {"calibration_study.paths": 2 * closing.config.calibration_study.paths * numbers_per_path(closing)}


CALIBRATION_STUDY = Step(
    name=_NAME,
    sections=("calibration_study",),
    summary=StudySummary,
    run=_run,
    inputs=_inputs,
    chapter=section,
    memory=_memory,
)
