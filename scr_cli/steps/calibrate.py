"""calibrate: the rate model fitted to swaptions, and equity volatility to options."""

from typing import Any

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.market.calibration import calibrate
from scr_cli.numerics.arrays import Columns
from scr_cli.steps.step import Step, Work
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


def _run(work: Work) -> Result:
    closing, curve = work.closing, work.model.generator.curve
    history, equity = closing.swaptions, closing.equity_options
    quotes = history.averaged()
    dynamics = calibrate(closing.fund_market("calibrate"), curve, quotes, equity)
    gaps, error = quotes.gaps(dynamics.rates, curve), quotes.error_bp(dynamics.rates, curve)
    unused = history.unused["quote"].tolist()
    summary = {
        "model": dynamics.rates.model,
        "parameters": dynamics.rates.model_dump(exclude={"model"}),
        "fit_error_bp": error,
        "largest_error_bp": 1e4 * float(np.abs(gaps).max()),
        "quotes": len(gaps),
        "unused_quotes": len(unused),
        "dynamics": dynamics.model_dump(mode="json"),
    }
    tables: dict[str, Columns] = {
        "swaptions": {"expiry": quotes.swaps.expiries, "tenor": quotes.swaps.tenors}
        | {"market": quotes.volatilities, "model": quotes.volatilities + gaps},
        "unused_quotes": history.unused,
    }
    if equity:
        own = dynamics.equity.by_year(int(equity.expiries[-1]))[equity.expiries - 1]
        tables["equity"] = {"expiry": equity.expiries, "implied": equity.volatilities, "own_volatility": own}
    warnings = []
    if unused:
        warnings.append(
            f"{len(unused)} quotes cannot be used, such as {', '.join(unused[:_NAMED])}. See unused_quotes."
        )
    if days := history.days_old.min():
        warnings.append(
            f"The swaption quotes are {abs(days)} days {'before' if days > 0 else 'after'} the valuation date."
        )
    if error > _POOR_FIT * 1e4 * quotes.volatilities.mean():
        warnings.append(f"The fit misses the quotes by {error:.0f} bp, over a tenth of their level.")
    return Result(summary, tables, warnings=warnings)


STEP = Step("calibrate", ("calibrate",), _run, _inputs, projects=False)
