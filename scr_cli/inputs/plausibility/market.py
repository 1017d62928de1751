"""Doubts about the risk-free curve, and about option volatilities."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.numerics.arrays import Bools, Floats, Ints

_USUAL_RATES = (-0.015, 0.08)
# Since 2014 the euro curve has always been further than this from 0 somewhere.
_NEARLY_NOTHING = 0.0015
# How far a rate may lie from the line through its neighbours: so much for rounding and noise, and so much more for
# each unit of the product of its distances to them, in log maturity. The second lets a curve bend where it is sparse.
_NOISE = 0.0009
_BEND = 0.014
# Beyond this maturity, curves bend less and less.
_STRAIGHTENING = 7
_MOST_KINKS = 3
USUAL_SWAPTION_VOLATILITY = (0.002, 0.015)
USUAL_EQUITY_VOLATILITY = (0.08, 0.45)
# Short expiries have been quoted at a quarter of the matrix's median, when rates sat at their floor.
_USUAL_SHARE_OF_MEDIAN = (0.1, 2.5)


def doubt_rates(table: Table, column: str, maturities: Ints, rates: Floats) -> None:
    """The table's records are in order of maturity."""
    doubts = RowDoubts(table, np.char.add(maturities.astype(np.str_), "Y"))
    low, high = _USUAL_RATES
    doubts.add("curve_level", column, outside(rates, low, high), say("a rate of {low:.1%} to {high:.0%}", low, high))
    if 0 < np.abs(rates).max() < _NEARLY_NOTHING:
        usual = say("a curve that is over {nearly_nothing:.2%} from 0 somewhere", _NEARLY_NOTHING)
        doubts.add("curve_level", column, np.ones(len(rates), bool), usual)

    kinked = kinks(maturities, rates)
    smooth = np.interp(np.log(maturities), np.log(maturities[~kinked]), rates[~kinked])
    gaps = 10000.0 * (rates - smooth)
    remark = remark_on("at maturity {maturities}, {rates:+.0f} bp from its neighbours", maturities, gaps)
    usual = say("a smooth curve, with no kink of over {noise:.0f} bp between close maturities", 10000.0 * _NOISE)
    doubts.add("curve_kink", column, kinked, usual, remark)


def doubt_reach(table: Table, maturities: Ints, last_liquid_point: int) -> None:
    """`maturities` are those that the curve is fitted on."""
    if (last := maturities[-1]) < last_liquid_point:
        found = say(
            "{maturities} years as the longest maturity that is fitted, so the extrapolation starts there", last
        )
        usual = say("a rate at the last liquid point, {last_liquid_point}", last_liquid_point)
        intake.doubt(Doubt("curve_reach", table.name, found, usual))


def doubt_currency(where: str, found: str, curve_currency: str | None, currency: str) -> None:
    if curve_currency not in (None, currency):
        usual = say("the curve of the liabilities' currency, {currency}", currency)
        found = say("{found}, whose currency is {curve_currency}", found, curve_currency)
        intake.doubt(Doubt("curve_currency", where, found, usual))


def kinks(maturities: Ints, rates: Floats) -> Bools:
    """The few rates without which the curve is smooth. A wrong one puts its neighbours out of line too."""
    kinked = np.zeros(len(rates), bool)
    for _ in range(_MOST_KINKS):
        kept = np.flatnonzero(~kinked)
        if _roughness(maturities[kept], rates[kept]).max(initial=0) <= 1:
            break
        without_each = [np.delete(kept, place) for place in range(len(kept))]
        left = [np.sum(_roughness(maturities[rest], rates[rest]) ** 2) for rest in without_each]
        kinked[kept[np.argmin(left)]] = True
    return kinked


def _roughness(maturities: Ints, rates: Floats) -> Floats:
    """For each rate but the two ends, its gap from the line through its neighbours, over the gap allowed."""
    steps = np.diff(np.log(maturities))
    before, after = steps[:-1], steps[1:]
    on_the_line = (rates[:-2] * after + rates[2:] * before) / (before + after)
    bend = _BEND * np.minimum(1, _STRAIGHTENING / maturities[1:-1])
    return np.asarray(np.abs(rates[1:-1] - on_the_line) / (_NOISE + bend * before * after))


def doubt_volatilities(file: str, labels: list[str], volatilities: Floats, usual: tuple[float, float]) -> None:
    """Their level as a whole, and each quote against the others. `labels` name the quotes."""
    median, (low, high) = float(np.median(volatilities)), usual
    if not low <= median <= high:
        found = say("a median volatility of {median:.3%}", median)
        level = say("{low:.1%} to {high:.1%}", low, high)
        intake.doubt(Doubt("volatility_quote", file, found, level, subjects=("median",)))
    least, most = _USUAL_SHARE_OF_MEDIAN
    near = say("{least:g} to {most:g} times the median, {median:.3%}", least, most, median)
    for place in np.flatnonzero(outside(volatilities / median, least, most))[:3].tolist():
        where = say("{file}, quote {labels}", file, labels[place])
        found = say("a volatility of {volatilities:.3%}", volatilities[place])
        intake.doubt(Doubt("volatility_quote", where, found, near, subjects=(labels[place],)))
