"""The options that the calibration fitted, repriced from the table."""

from dataclasses import replace

import numpy as np

from scr_cli.market.consistency import SWAPTION_ERRORS, RepricedEquityOptions, RepricedSwaptions
from scr_cli.market.rates.interface import Swaps
from scr_cli.market.table import ScenarioTable
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, take_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.steps.shared.today import MORE_PATHS
from scr_cli.steps.summaries.generate_scenarios import TableFigures
from scr_cli.store.declarations import WithError
from scr_cli.store.results import Check, Result, Stored


def with_repricing(
    tested: Result[TableFigures], calibration: Stored, table: ScenarioTable, sample: Sample
) -> Result[TableFigures]:
    """Adds to a table's other tests that of the swaptions and, if any were fitted, that of the equity options."""
    error, swaptions = _swaptions(calibration.table("swaptions"), table, sample)
    equity = _equity(calibration.table("equity"), table, sample) if calibration.has_table("equity") else None
    return Result(replace(tested.summary, repricing_error_bp=error)).including(tested, swaptions, equity)


def _swaptions(quotes: Columns, table: ScenarioTable, sample: Sample) -> tuple[WithError | None, Result[None]]:
    inside = (quotes["expiry"] <= table.years) & (quotes["tenor"] <= table.maturities)
    beyond = np.sum(~inside)
    warnings = [say("{count} swaptions lie beyond the table, and are not repriced.", beyond)] if beyond else []
    if not inside.any():
        return None, Result(None, warnings=warnings)
    rows = take_rows(quotes, inside)
    found = RepricedSwaptions(table, sample, Swaps(rows["expiry"], rows["tenor"]), rows["market"], rows["model"])
    rows |= {"simulated": found.volatilities, "simulated_se": found.errors}
    detail = say(
        "{gap_bp:.2f} bp from the market, against a fit of {fit_bp:.2f} plus {swaption_errors} × {noise_bp:.2f} "
        "of error",
        found.gap_bp,
        found.fit_bp,
        SWAPTION_ERRORS,
        found.noise_bp,
    )
    check = Check(say("The table reprices the swaptions"), found.passed, detail).unless_unsure(found.unsure, MORE_PATHS)
    return WithError(found.gap_bp, found.noise_bp), Result(None, {"swaptions": rows}, [check], warnings)


def _equity(quotes: Columns, table: ScenarioTable, sample: Sample) -> Result[None]:
    inside = quotes["expiry"] <= table.years
    if not inside.any():
        return Result(None, warnings=[say("The equity options lie beyond the table, and are not repriced.")])
    expiries, market = quotes["expiry"][inside], quotes["implied"][inside]
    found = RepricedEquityOptions(table, sample, expiries, market)
    rows = {"expiry": expiries, "market": market, "simulated": found.volatilities, "simulated_se": found.errors}
    detail = say("implied volatility is at most {largest_gap:.2f} points from the market", 100 * found.largest_gap)
    check = Check(say("The table reprices the equity options"), found.passed, detail)
    return Result(None, {"equity_options": rows}, [check.unless_unsure(found.unsure, MORE_PATHS)])
