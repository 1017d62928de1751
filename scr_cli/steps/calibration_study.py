"""calibration-study: own funds under several equally valid calibrations."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Annotated, Any, Self

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.market.calibration import SwaptionQuotes, calibrate
from scr_cli.market.generator import RATE_MODELS, Dynamics
from scr_cli.messages import join, say
from scr_cli.models.protocol import PathValues
from scr_cli.numerics.arrays import from_records
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.report.drawing import GREY, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.steps.step import Step, Work, numbers_per_path
from scr_cli.steps.summaries.figures import BY_FUND, PATHS
from scr_cli.store.declarations import WithError, shown
from scr_cli.store.results import Result, Stored
from scr_cli.store.summary import Summary

_NAME = "calibration-study"
_MOST_DRIVERS = 5
_SCRAMBLES = 16


class OwnFundsRange(Summary):
    own_funds: Annotated[WithError, shown("Economic own funds on the whole matrix")]
    lowest: Annotated[WithError, shown("Lowest")]
    highest: Annotated[WithError, shown("Highest")]

    @classmethod
    def of(cls, by_choice: list[Estimate]) -> Self:
        """The first choice is the whole matrix."""
        figures = [WithError.of(each) for each in by_choice]
        by_value = sorted(figures, key=lambda each: each.value)
        return cls(own_funds=figures[0], lowest=by_value[0], highest=by_value[-1])


class DriverFigures(Summary):
    own_funds: Annotated[WithError, shown("Economic own funds with it random")]
    own_funds_without: Annotated[WithError, shown("  with it known today")]
    effect: Annotated[WithError, shown("Effect of its randomness")]


class StudySummary(Summary):
    choices: Annotated[int, shown("Calibrations", "count")]
    paths: Annotated[int, PATHS.hidden()]
    company: OwnFundsRange
    drivers: Annotated[Mapping[str, DriverFigures] | None, shown("By optional driver")] = None
    funds: Annotated[Mapping[str, OwnFundsRange] | None, BY_FUND] = None


@dataclass(frozen=True)
class CalibrationChoice:
    """One defensible way to calibrate."""

    name: str
    start: Dynamics
    quotes: SwaptionQuotes


def _choices(closing: Closing) -> Iterator[CalibrationChoice]:
    settings = closing.config.calibration_study
    start = closing.fund_market(_NAME).alone()
    history = closing.swaptions
    whole = history.averaged()
    yield CalibrationChoice(say("whole matrix"), start, whole)
    for expiry, tenor in settings.crosses:
        row, column = whole.swaps.expiries == expiry, whole.swaps.tenors == tenor
        if not (row.any() and column.any()):
            raise InputError(
                f"calibration_study.crosses: found [{expiry}, {tenor}], expected a quoted expiry and tenor"
            )
        cross = whole.weighted(1.0 * (row | column))
        yield CalibrationChoice(say("cross {expiry}×{tenor}", expiry, tenor), start, cross)
    for days in settings.windows:
        if np.ptp(history.days_old) == 0:
            raise InputError(
                "calibration_study.windows: calibrate.swaptions has one date. Expected several, or windows: []"
            )
        yield CalibrationChoice(say("mean of {days} days", days), start, history.averaged(days))
    for name, weights in closing.study_weights.items():
        yield CalibrationChoice(say("weights: {name}", name), start, whole.weighted(weights))
    unfit = _unfit_models(closing)
    for name in settings.models:
        if name != start.rates.model and name not in unfit:
            other = start.model_copy(update={"rates": RATE_MODELS[name]()})
            yield CalibrationChoice(say("model {name}", name), other, whole)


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
    """Every valuation takes the same draws, so a difference has far less noise than the own funds have."""
    closing, generator = work.closing, work.model.generator
    sampling = Sampling("sobol", work.config.calibration_study.paths, _SCRAMBLES)
    stream = Stream(work.config.seed, _NAME)
    market_draws, estimate = sampling.draw(stream, generator.horizon, _MOST_DRIVERS), sampling.sample.estimate

    def value_under(dynamics: Dynamics) -> PathValues:
        model = closing.company.under(dynamics)
        table = model.generator.table(model.generator.completed(market_draws, sampling, stream))
        return value_today(model, table, work.executor)

    choices = list(_choices(closing))
    fitted = [calibrate(each.start, generator.curve, each.quotes, closing.equity_options) for each in choices]
    values = [value_under(dynamics) for dynamics in fitted]
    reference = values[0].shareholders[0]

    def row(choice: CalibrationChoice, dynamics: Dynamics, valued: PathValues) -> dict[str, object]:
        rates, by_path = dynamics.rates, valued.shareholders[0]
        own_funds, change = estimate(by_path), estimate(by_path - reference)
        return {
            "choice": choice.name,
            "model": rates.model,
            "quotes": len(choice.quotes.weights),
            "fit_error_bp": choice.quotes.error_bp(rates, generator.curve),
            "whole_matrix_error_bp": choices[0].quotes.error_bp(rates, generator.curve),
            "parameters": join(f"{key} {getattr(rates, key):.4g}" for key in rates.FITTED),
            "own_funds": own_funds.value,
            "own_funds_se": own_funds.se,
            "low": own_funds.interval[0],
            "high": own_funds.interval[1],
            "change": change.value,
            "change_se": change.se,
        }

    def effect_of(driver: str) -> DriverFigures:
        """Of letting inflation or credit be random, on the first choice's calibration."""
        without = value_under(fitted[0].with_known(driver)).shareholders[0]
        return DriverFigures(
            own_funds=WithError.of(estimate(reference)),
            own_funds_without=WithError.of(estimate(without)),
            effect=WithError.of(estimate(reference - without)),
        )

    drivers = {name: effect_of(name) for name in fitted[0].random_drivers()}
    funds = {
        name: OwnFundsRange.of([estimate(each.funds[name].shareholders[0]) for each in values])
        for name in values[0].funds
    }
    summary = StudySummary(
        choices=len(choices),
        paths=(len(choices) + len(drivers)) * sampling.paths,
        company=OwnFundsRange.of([estimate(each.shareholders[0]) for each in values]),
        drivers=drivers or None,
        funds=funds or None,
    )
    warnings = [
        say(
            "The model {name} is left out, as the curve has a forward rate below its floor. Check market.curve.file.",
            name,
        )
        for name in _unfit_models(closing)
    ]
    return Result(summary, {"study": from_records(list(map(row, choices, fitted, values)))}, warnings=warnings)


def _memory(closing: Closing, threads: int) -> dict[str, int]:
    return {"calibration_study.paths": 2 * closing.config.calibration_study.paths * numbers_per_path(closing)}


def _section(stored: Stored, page: Page) -> Section:
    """Own funds under each calibration, as a chart and a table."""
    study, unit = stored.table("study"), page.unit

    @chart(
        "Economic own funds by calibration",
        "Each is a defensible calibration. Bars are 95% intervals; the gaps between points are a matter of choice.",
        height=1 + 0.25 * len(study["choice"]),
    )
    def own_funds(axes: Axes) -> None:
        places, values = -np.arange(len(study["choice"])), study["own_funds"] / unit.size
        axes.axvline(values[0], color=GREY, linewidth=1)
        axes.errorbar(values, places, xerr=study["high"] / unit.size - values, fmt="o", capsize=3)
        axes.set_yticks(places, study["choice"].tolist())
        axes.set_xlabel(say("Own funds, {unit}", unit.label))

    columns = [
        Column("Choice", "text", study["choice"]),
        Column("Quotes", "count", study["quotes"]),
        Column("Fit, bp", "number", study["fit_error_bp"]),
        Column("On the whole matrix", "number", study["whole_matrix_error_bp"]),
        Column("Economic own funds", "amount", study["own_funds"]),
        Column("95% from", "amount", study["low"]),
        Column("95% to", "amount", study["high"]),
        Column("Change", "amount", study["change"]),
        Column("s.e.", "amount", study["change_se"]),
    ]
    lead = say("Economic own funds, on the same draws, with other quotes, dates, weights or rate models.")
    return Section("Other calibrations", lead, [own_funds], [Grid("Fit and own funds", columns)])


CALIBRATION_STUDY = Step(
    name=_NAME,
    sections=("calibration_study",),
    summary=StudySummary,
    run=_run,
    inputs=_inputs,
    chapter=_section,
    memory=_memory,
)
