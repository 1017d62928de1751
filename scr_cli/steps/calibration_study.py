"""calibration-study: own funds under several equally valid calibrations."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.calibration import SwaptionQuotes, calibrate
from scr_cli.market.generator import RATE_MODELS, Dynamics
from scr_cli.numerics.arrays import from_rows
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from scr_cli.steps.step import Step, Work
from scr_cli.store.results import Result

_NAME = "calibration-study"
_MOST_DRIVERS = 5
_COLUMNS = ("choice", "model", "quotes", "fit_error_bp", "whole_matrix_error_bp", "parameters")
_COLUMNS_OF_VALUE = ("own_funds", "own_funds_se", "low", "high", "change", "change_se")


def _choices(closing: Closing) -> Iterator[tuple[str, Dynamics, SwaptionQuotes]]:
    settings, start, history = closing.config.calibration_study, closing.fund_market(_NAME).alone(), closing.swaptions
    whole = history.averaged()
    yield "whole matrix", start, whole
    for expiry, tenor in settings.crosses:
        row, column = whole.swaps.expiries == expiry, whole.swaps.tenors == tenor
        if not (row.any() and column.any()):
            raise InputError(
                f"calibration_study.crosses: found [{expiry}, {tenor}], expected a quoted expiry and tenor"
            )
        yield f"cross {expiry}×{tenor}", start, whole.weighted(1.0 * (row | column))
    for days in settings.windows:
        if np.ptp(history.days_old) == 0:
            raise InputError(
                "calibration_study.windows: calibrate.swaptions has one date. Expected several, or windows: []"
            )
        yield f"mean of {days} days", start, history.averaged(days)
    for name, weights in closing.study_weights.items():
        yield f"weights: {name}", start, whole.weighted(weights)
    unfit = _unfit_models(closing)
    for name in settings.models:
        if name != start.rates.model and name not in unfit:
            yield f"model {name}", start.model_copy(update={"rates": RATE_MODELS[name]()}), whole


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
        "choices": [name for name, _, _ in _choices(closing)],
        **{
            name: getattr(config, name)
            for name in ("seed", "valuation_date", "model", "calibrate", "calibration_study")
        },
        "market": (closing.fund_market(_NAME), closing.extrapolation),
    }


def _run(work: Work) -> Result:
    closing, generator = work.closing, work.model.generator
    sampling = Sampling("sobol", work.config.calibration_study.paths, scrambles=16)
    draws = sampling.draw(Stream(work.config.seed, _NAME), generator.horizon, _MOST_DRIVERS)
    whole, rows, values = closing.swaptions.averaged(), [], []
    for name, start, quotes in _choices(closing):
        dynamics = calibrate(start, generator.curve, quotes, closing.equity_options)
        model, rates = closing.model_under(dynamics), dynamics.rates
        table = model.generator.table(draws[:, : model.generator.drivers])
        values.append(value_today(model, table, work.executor).shareholders[0])
        own_funds, change = (sampling.sample.estimate(each) for each in (values[-1], values[-1] - values[0]))
        errors = (each.error_bp(rates, generator.curve) for each in (quotes, whole))
        parameters = ", ".join(f"{key} {getattr(rates, key):.4g}" for key in rates.FITTED)
        fit = (name, rates.model, len(quotes.weights), *errors, parameters)
        rows.append((*fit, own_funds.value, own_funds.se, *own_funds.interval, change.value, change.se))
    study = from_rows((*_COLUMNS, *_COLUMNS_OF_VALUE), rows)
    summary = {"choices": len(rows), "paths": len(rows) * sampling.paths}
    for key, place in (
        ("own_funds", 0),
        ("lowest", study["own_funds"].argmin()),
        ("highest", study["own_funds"].argmax()),
    ):
        summary |= {key: study["own_funds"][place], f"{key}_se": study["own_funds_se"][place]}
    warnings = [
        f"The model {name} is left out, as the curve has a forward rate below its floor. Check market.curve.file."
        for name in _unfit_models(closing)
    ]
    return Result(summary, {"study": study}, warnings=warnings)


STEP = Step(_NAME, ("calibration_study",), _run, _inputs)
