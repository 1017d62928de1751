"""What the step depends on, and how it runs."""

from typing import Any

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.inputs.option_quotes import QuoteHistory
from scr_cli.market.calibration import calibrate
from scr_cli.messages import join, say
from scr_cli.numerics.arrays import Columns
from scr_cli.steps.calibrate.section import section
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.calibrate import CalibrateSummary
from scr_cli.steps.summaries.figures import FittedDynamics
from scr_cli.store.results import Result

_NAMED = 4
_POOR_FIT = 0.10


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
    warnings = _quote_warnings(history)
    if summary.fit_error_bp > _POOR_FIT * 1e4 * quotes.volatilities.mean():
        warnings.append(
            say(
                "The fit misses the quotes by {fit_error_bp:.0f} bp, over a tenth of their level.", summary.fit_error_bp
            )
        )
    return Result(summary, tables, warnings=warnings)


def _quote_warnings(history: QuoteHistory) -> list[str]:
    warnings = []
    if unused := history.unused["quote"].tolist():
        examples = join(unused[:_NAMED])
        warnings.append(
            say("{count} quotes cannot be used, such as {examples}. See unused_quotes.", len(unused), examples)
        )
    if days := history.days_old.min():
        side = say("before") if days > 0 else say("after")
        warnings.append(say("The swaption quotes are {days} days {side} the valuation date.", abs(days), side))
    return warnings


CALIBRATE = Step(
    name="calibrate",
    sections=("calibrate",),
    summary=CalibrateSummary,
    run=_run,
    inputs=_inputs,
    chapter=section,
    projects=False,
)
