"""The options that the calibration fitted, repriced from the table."""

import numpy as np

from scr_cli.market.rates.interface import Swaps
from scr_cli.market.repricing import equity_volatilities, swaption_volatilities
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Columns, Floats
from scr_cli.numerics.estimates import Sample, student_bound
from scr_cli.steps.summaries import MORE_PATHS
from scr_cli.store.results import Check, Result, Stored

# In implied volatility. With the LIBOR market model, the rates' share of an equity option is approximate.
_EQUITY_ALLOWANCE = 0.001
_FALSE_ALARM = 0.001
# As a share of the quotes. A check that would let so large a gap through shows nothing.
_LARGEST_UNSEEN_GAP = 0.1


def market_consistency(calibration: Stored, table: ScenarioTable, sample: Sample) -> Result:
    result = _swaptions(calibration.table("swaptions"), table, sample)
    return result | _equity(calibration.table("equity"), table, sample) if calibration.has_table("equity") else result


def _swaptions(quotes: Columns, table: ScenarioTable, sample: Sample) -> Result:
    inside = (quotes["expiry"] <= table.years) & (quotes["tenor"] <= table.maturities)
    warnings = [] if inside.all() else [f"{np.sum(~inside)} swaptions lie beyond the table, and are not repriced."]
    if not inside.any():
        return Result({}, warnings=warnings)
    rows = {name: column[inside] for name, column in quotes.items()}
    rows["simulated"], rows["simulated_se"] = swaption_volatilities(table, sample, Swaps(rows["expiry"], rows["tenor"]))
    error, fit = (_in_bp(rows[name] - rows["market"]) for name in ("simulated", "model"))
    noise = _in_bp(rows["simulated_se"])
    detail = f"{error:.2f} bp from the market, against a fit of {fit:.2f} plus 3 × {noise:.2f} of error"
    check = Check("The table reprices the swaptions", error <= fit + 3 * noise, detail)
    check = check.unless_unsure(3 * noise > _LARGEST_UNSEEN_GAP * _in_bp(rows["market"]), MORE_PATHS)
    return Result({"repricing_error_bp": error, "repricing_error_bp_se": noise}, {"swaptions": rows}, [check], warnings)


def _equity(quotes: Columns, table: ScenarioTable, sample: Sample) -> Result:
    inside = quotes["expiry"] <= table.years
    if not inside.any():
        return Result({}, warnings=["The equity options lie beyond the table, and are not repriced."])
    rows = {"expiry": quotes["expiry"][inside], "market": quotes["implied"][inside]}
    rows["simulated"], rows["simulated_se"] = equity_volatilities(table, sample, rows["expiry"])
    gaps, bound = (
        np.abs(rows["simulated"] - rows["market"]),
        student_bound(sample.unit_count - 1, 1 - _FALSE_ALARM / inside.sum()),
    )
    passed = bool(np.all(gaps <= bound * rows["simulated_se"] + _EQUITY_ALLOWANCE))
    detail = f"implied volatility is at most {100 * gaps.max():.2f} points from the market"
    unsure = bool(np.median(bound * rows["simulated_se"] / rows["market"]) > _LARGEST_UNSEEN_GAP)
    check = Check("The table reprices the equity options", passed, detail).unless_unsure(unsure, MORE_PATHS)
    return Result({}, {"equity_options": rows}, [check])


def _in_bp(gaps: Floats) -> float:
    return 1e4 * float(np.sqrt(np.mean(gaps**2)))
