"""The valuation curve, from whichever kind of file the config names."""

import datetime
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import yaml
from pydantic import Field

from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.compounding import Compounding, annual_rates
from scr_cli.inputs.curve_table import CurveQuotes, read_curve_table
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.eiopa import area_currency, open_publication, read_published_curve
from scr_cli.inputs.plausibility.market import doubt_currency, doubt_reach
from scr_cli.inputs.source import ReadingOptions, TableSource, read_bytes
from scr_cli.inputs.workbook import Workbook
from scr_cli.market import smith_wilson
from scr_cli.market.curve import LONGEST_MATURITY, Curve, CurveParts
from scr_cli.market.smoothing import Extrapolation, bootstrap
from scr_cli.messages import say


class CurveSource(TableSource):
    """An EIOPA workbook or zip, or a table with `maturity` and either `spot` or `swap_rate`."""

    volatility_adjustment: bool = False
    """Whether liabilities are valued on the curve with the volatility adjustment."""
    adjustment: float | None = Field(default=None, ge=-0.02, le=0.02)
    """The size of the volatility adjustment, for a table. EIOPA's files carry their own."""
    allow_other_date: bool = False
    """Accept a curve whose date is not the valuation date."""
    area: str = "Euro"
    """The column of an EIOPA workbook."""
    compounding: Compounding = "annual"
    """Of a table's spot rates. `ufr` and `adjustment` are annual in any case."""
    ufr: float | None = Field(default=None, ge=0, le=0.1)
    """The ultimate forward rate, for a table. If left out, the euro's in the year of the curve."""
    cra: float = Field(default=0.001, ge=0, le=0.01)
    """The credit risk adjustment, taken off swap rates."""
    last_liquid_point: int = Field(default=20, ge=1, le=60)
    """Longer swaps are not fitted, and the volatility adjustment fades after it."""


@dataclass(frozen=True)
class MarketCurve:
    parts: CurveParts
    kind: str
    date: datetime.date | None
    alpha: float | None = None

    @property
    def curve(self) -> Curve:
        return self.parts.curve


def read_curve(
    source: CurveSource, valuation_date: datetime.date, method: Extrapolation | None = None, currency: str = "EUR"
) -> MarketCurve:
    """Swap rates are extrapolated by `method`, or with none by Smith-Wilson. `currency` is the liabilities'."""
    if publication := open_publication(read_bytes(source.file), str(source.file)):
        return _published(publication, source, valuation_date, currency)
    quotes = _compounded_annually(read_curve_table(source, valuation_date, currency), source.compounding)
    _require_date(quotes.date, valuation_date, source)
    _doubt_idle_options(source, ["area"], "a table")
    adjustment = _adjustment(source)
    if quotes.kind == "spot" and len(quotes.rates) == LONGEST_MATURITY and not adjustment:
        curve = Curve.from_spot(quotes.rates)
        return MarketCurve(CurveParts(curve, curve, 0.0, source.ufr, None), quotes.kind, quotes.date)

    ufr = source.ufr
    if ufr is None:
        ufr = _euro_ufr((quotes.date or valuation_date).year)
        doubt_currency("market.curve.ufr", say("nothing, so the euro's ultimate forward rate"), "EUR", currency)
    try:
        if method:
            return _smoothed(quotes, source, ufr, adjustment, method)
        return _by_smith_wilson(quotes, source, ufr, adjustment)
    except InputError as error:
        quotes.table.refuse(str(error))


def _compounded_annually(quotes: CurveQuotes, compounding: Compounding) -> CurveQuotes:
    if quotes.kind != "spot" and compounding != "annual":
        quotes.table.refuse(
            f"found swap rates and market.curve.compounding: {compounding}, which is for spot rates. "
            "Expected swaps with annual coupons, and no such option"
        )
    return replace(quotes, rates=annual_rates(quotes.rates, compounding))


def _published(workbook: Workbook, source: CurveSource, valuation_date: datetime.date, currency: str) -> MarketCurve:
    basic = read_published_curve(workbook, source.area, adjusted=False)
    found = read_published_curve(workbook, source.area, adjusted=True) if source.volatility_adjustment else basic
    _require_date(basic.date, valuation_date, source)
    if basic.date is None:
        usual = say("one in the ids of row 3, on the sheet Main_Menu or in the file's name")
        intake.doubt(Doubt("curve_date", workbook.name, say("no date, so it is taken for the valuation date's"), usual))
    where, area = say("{workbook}, market.curve.area", workbook.name), say("the area {area!r}", source.area)
    doubt_currency(where, area, area_currency(source.area, valuation_date.year), currency)
    if source.volatility_adjustment and np.array_equal(found.spot, basic.spot):
        usual = say("an adjustment, as volatility_adjustment is true")
        intake.doubt(Doubt("curve_adjustment", where, say("{area}, for which this workbook has none", area), usual))
    idle = [*ReadingOptions.model_fields, "compounding", "cra", "last_liquid_point"]
    if source.ufr is not None and abs(source.ufr - found.ufr) > 1e-9:
        idle.append("ufr")
    _doubt_idle_options(source, idle, "EIOPA's workbook")
    adjustment = found.spot[0] - basic.spot[0] if found.adjustment is None else found.adjustment
    parts = CurveParts(Curve.from_spot(found.spot), Curve.from_spot(basic.spot), float(adjustment), found.ufr, None)
    return MarketCurve(parts, "eiopa", basic.date, found.alpha)


def _doubt_idle_options(source: CurveSource, names: list[str], kind_of_file: str) -> None:
    defaults = CurveSource(file=source.file)
    for name in names:
        if getattr(source, name) != getattr(defaults, name):
            found = say("the option market.curve.{name}, which has no effect on {kind_of_file}", name, kind_of_file)
            intake.doubt(Doubt("unused_option", str(source.file), found, say("to leave it out"), subjects=(name,)))


def _smoothed(
    quotes: CurveQuotes, source: CurveSource, ufr: float, adjustment: float, method: Extrapolation
) -> MarketCurve:
    if quotes.kind == "spot":
        raise InputError(
            f"the extrapolation in force starts from swap rates. Expected those, or the final curve: "
            f"{LONGEST_MATURITY} spot rates with any volatility adjustment already in them"
        )
    if (longest := quotes.maturities[-1]) < max(method.weights):
        raise InputError(f"found swaps to {longest} years; the extrapolation in force needs {max(method.weights)}")
    liquid = bootstrap(quotes.maturities, quotes.rates - source.cra)
    basic = Curve.from_spot(method.extended(liquid.spot, ufr))
    curve = Curve.from_spot(method.extended(liquid.spot, ufr, adjustment))
    return MarketCurve(CurveParts(curve, basic, adjustment, ufr, liquid), quotes.kind, quotes.date, method.alpha)


def _by_smith_wilson(quotes: CurveQuotes, source: CurveSource, ufr: float, adjustment: float) -> MarketCurve:
    maturities, last_liquid = quotes.maturities, source.last_liquid_point
    fitted = maturities <= last_liquid
    if not fitted.any():
        raise InputError(f"found no maturity up to the last liquid point of {last_liquid} years")
    if quotes.kind == "spot":
        doubt_reach(quotes.table, maturities, last_liquid)
        liquid, basic = None, smith_wilson.fit_spot(maturities, quotes.rates, ufr)
    else:
        doubt_reach(quotes.table, maturities[fitted], last_liquid)
        rates = quotes.rates - source.cra
        liquid, basic = bootstrap(maturities, rates), smith_wilson.fit_swaps(maturities[fitted], rates[fitted], ufr)
    fit = smith_wilson.add_volatility_adjustment(basic.curve, adjustment, last_liquid, ufr) if adjustment else basic
    return MarketCurve(CurveParts(fit.curve, basic.curve, adjustment, ufr, liquid), quotes.kind, quotes.date, fit.alpha)


def _adjustment(source: CurveSource) -> float:
    if not source.volatility_adjustment:
        return 0.0
    if source.adjustment is None:
        raise InputError(
            f"market.curve.adjustment: found nothing, expected the size of the volatility adjustment "
            f"(0.0014 for 14 bp), which {source.file} does not carry"
        )
    return source.adjustment


def _euro_ufr(year: int) -> float:
    rates: dict[int, float] = yaml.safe_load(Path(__file__).with_name("ultimate_forward_rates.yaml").read_text("utf-8"))
    if year < min(rates):
        raise InputError(f"market.curve.ufr: found nothing, expected a rate, as the euro's for {year} is not built in")
    if year > (last := max(rates)):
        found = say(
            "nothing, and the euro's for {year} is not built in, so that of {last} is used: {rates:.2%}",
            year,
            last,
            rates[last],
        )
        advice = say("It moves by at most 15 bp a year")
        intake.doubt(Doubt("curve_ufr", "market.curve.ufr", found, say("the rate that EIOPA publishes"), advice=advice))
    return rates[max(start for start in rates if start <= year)]


def _require_date(date: datetime.date | None, valuation_date: datetime.date, source: CurveSource) -> None:
    if date not in (None, valuation_date) and not source.allow_other_date:
        raise InputError(
            f"{source.file}: this curve is dated {date}, expected the valuation_date {valuation_date}. "
            "If that is meant, set market.curve.allow_other_date to true"
        )
