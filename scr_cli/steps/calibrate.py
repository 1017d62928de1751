"""calibrate: the rate model fitted to swaptions, and equity volatility to options."""

from collections.abc import Iterator
from typing import Annotated, Any

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.inputs.option_quotes import QuoteHistory
from scr_cli.market.calibration import calibrate
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns, grouped
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Grid, Page, Section, chart, every_column, label
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import FittedDynamics
from scr_cli.store.declarations import hidden, shown
from scr_cli.store.results import Result, Stored
from scr_cli.store.summary import Summary

_NAMED = 4
_POOR_FIT = 0.10
_TENORS_DRAWN = 4


class CalibrateSummary(Summary):
    model: Annotated[str, shown("Rate model", "text")]
    parameters: Annotated[dict[str, float], hidden("Parameters of the rate model", "rate")]
    quotes: Annotated[int, shown("Quotes fitted", "count")]
    unused_quotes: Annotated[int, shown("Quotes that cannot be used", "count")]
    fit_error_bp: Annotated[float, shown("Root-mean-square error, bp", "number")]
    largest_error_bp: Annotated[float, shown("Largest error, bp", "number")]
    fitted: FittedDynamics


def _inputs(closing: Closing) -> dict[str, Any]:
    config, market = closing.config, closing.fund_market("calibrate")
    return {
        "quotes": (len(closing.swaptions.volatilities), closing.equity_options is None),
        "valuation_date": config.valuation_date,
        "curve": (market.curve, closing.extrapolation),
        "start": market.alone(),
        "calibrate": config.calibrate,
    }


def _run(work: Work) -> Result[CalibrateSummary]:
    closing = work.closing
    curve = work.model.generator.curve
    history, equity = closing.swaptions, closing.equity_options
    quotes = history.averaged()
    dynamics = calibrate(closing.fund_market("calibrate"), curve, quotes, equity)
    gaps = quotes.gaps(dynamics.rates, curve)
    summary = CalibrateSummary(
        model=dynamics.rates.model,
        parameters=dynamics.rates.model_dump(exclude={"model"}),
        quotes=len(gaps),
        unused_quotes=len(history.unused["quote"]),
        fit_error_bp=quotes.error_bp(dynamics.rates, curve),
        largest_error_bp=1e4 * float(np.abs(gaps).max()),
        fitted=FittedDynamics(dynamics=dynamics.model_dump(mode="json", exclude_none=True)),
    )
    tables: dict[str, Columns] = {
        "swaptions": {
            "expiry": quotes.swaps.expiries,
            "tenor": quotes.swaps.tenors,
            "market": quotes.volatilities,
            "model": quotes.volatilities + gaps,
        },
        "unused_quotes": history.unused,
    }
    if equity:
        own = dynamics.equity.by_year(int(equity.expiries[-1]))[equity.expiries - 1]
        tables["equity"] = {"expiry": equity.expiries, "implied": equity.volatilities, "own_volatility": own}
    return Result(summary, tables, warnings=list(_warnings(history, summary.fit_error_bp)))


def _warnings(history: QuoteHistory, fit_error_bp: float) -> Iterator[str]:
    if unused := history.unused["quote"].tolist():
        yield say(
            "{count} quotes cannot be used, such as {examples}. See unused_quotes.", len(unused), join(unused[:_NAMED])
        )
    if days := history.days_old.min():
        side = say("before") if days > 0 else say("after")
        yield say("The swaption quotes are {days} days {side} the valuation date.", abs(days), side)
    if fit_error_bp > _POOR_FIT * 1e4 * history.averaged().volatilities.mean():
        yield say("The fit misses the quotes by {fit_error_bp:.0f} bp, over a tenth of their level.", fit_error_bp)


def _section(stored: Stored, page: Page) -> Section:
    """Model and market volatilities, and the fitted parameters."""
    quotes, parameters = stored.table("swaptions"), stored.read(CalibrateSummary).parameters
    by_tenor = grouped(quotes, "tenor")

    @chart("Model and market", "Lines are the model and dots the market.")
    def fit(axes: Axes) -> None:
        for tenor in np.unique(np.quantile(list(by_tenor), np.linspace(0, 1, _TENORS_DRAWN), method="nearest")):
            own = by_tenor[tenor]
            (line,) = axes.plot(own["expiry"], 1e4 * own["model"], label=say("{tenor}-year swap", tenor))
            axes.plot(own["expiry"], 1e4 * own["market"], "o", color=line.get_color(), markersize=3)
        axes.set(xlabel=say("Expiry, years"), ylabel=say("Volatility, bp a year"))

    fitted = [(label(name), value) for name, value in parameters.items()]
    grids = [
        Grid.of_rows("Parameters", {say("Parameter"): "text", say("Value"): "rate"}, fitted),
        Grid("Swaptions", every_column(quotes, "rate", expiry="count", tenor="count"), on_page=False),
    ]
    lead = say("The rate model is fitted to the prices of at-the-money swaptions, written here as normal volatilities.")
    return Section("Calibration", lead, [fit], grids)


CALIBRATE = Step(
    name="calibrate",
    sections=("calibrate",),
    summary=CalibrateSummary,
    run=_run,
    inputs=_inputs,
    chapter=_section,
    projects=False,
)
