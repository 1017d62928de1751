"""The valuation curve, from whichever kind of file the config names."""

import datetime
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import yaml
from pydantic import Field

from scr_cli.capital.standard_formula.rate_shocks import CurveParts
from scr_cli.errors import InputError
from scr_cli.inputs.dates import parse_term
from scr_cli.inputs.eiopa import open_publication, read_published_curve
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource, read_bytes
from scr_cli.inputs.table import Table
from scr_cli.market import smith_wilson
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.market.smoothing import Extrapolation, bootstrap
from scr_cli.numerics.arrays import Floats, Ints

_COLUMNS = {
    "date": "valuation_date date_valeur date_arrete",
    "maturity": "maturite term tenor duree echeance annee year years laufzeit",
    "spot": "spot_rate zero_rate taux_spot taux_zc taux_zero_coupon",
    "swap_rate": "swap par_rate taux_swap",
}


class CurveSource(TableSource):
    """An EIOPA workbook or zip, or a table with `maturity` and either `spot` or `swap_rate`."""

    volatility_adjustment: bool = False
    adjustment: float | None = Field(default=None, ge=-0.02, le=0.02)
    """The size of the volatility adjustment, for a table. EIOPA's files carry their own."""
    allow_other_date: bool = False
    """Accept a curve whose date is not the valuation date."""
    area: str = "Euro"
    """The column of an EIOPA workbook."""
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


def read_curve(source: CurveSource, valuation_date: datetime.date, method: Extrapolation | None = None) -> MarketCurve:
    """Swap rates are extrapolated by `method`, or with none by Smith-Wilson."""
    publication = open_publication(read_bytes(source.file), str(source.file))
    if publication:
        found, basic = (
            read_published_curve(publication, source.area, each) for each in (source.volatility_adjustment, False)
        )
        _require_date(found.date, valuation_date, source)
        parts = CurveParts(Curve.from_spot(found.spot), Curve.from_spot(basic.spot), found.adjustment, found.ufr, None)
        return MarketCurve(parts, "eiopa", found.date, found.alpha)
    table = read_table(source, _COLUMNS)
    if ("spot" in table) == ("swap_rate" in table):
        table.refuse(f"found the columns {', '.join(table.cells)}; expected maturity and one of spot and swap_rate")
    date, kind = _table_date(table), "spot" if "spot" in table else "swap_rate"
    _require_date(date, valuation_date, source)
    table = table.sorted_by("maturity", _maturities(table))
    maturities, rates, adjustment = _maturities(table), table.numbers(kind, -0.05, 0.25), _adjustment(source)
    if kind == "spot" and len(rates) == LONGEST_MATURITY and not adjustment:
        return MarketCurve(
            CurveParts(Curve.from_spot(rates), Curve.from_spot(rates), 0.0, source.ufr, None), kind, date
        )
    ufr = _euro_ufr((date or valuation_date).year) if source.ufr is None else source.ufr
    try:
        liquid = None if kind == "spot" else bootstrap(maturities, rates - source.cra)
        if method:
            if not liquid:
                raise InputError(
                    f"the extrapolation in force starts from swap rates. Expected those, or the final curve: "
                    f"{LONGEST_MATURITY} spot rates with any volatility adjustment already in them"
                )
            if maturities[-1] < max(method.weights):
                raise InputError(
                    f"found swaps to {maturities[-1]} years; the extrapolation in force needs {max(method.weights)}"
                )
            curve, basic_curve = (
                Curve.from_spot(method.extended(liquid.spot, ufr, each)) for each in (adjustment, 0.0)
            )
            return MarketCurve(CurveParts(curve, basic_curve, adjustment, ufr, liquid), kind, date, method.alpha)
        fit = adjusted = _smith_wilson(maturities, rates, kind, source, ufr)
        if adjustment:
            adjusted = smith_wilson.add_volatility_adjustment(fit.curve, adjustment, source.last_liquid_point, ufr)
        return MarketCurve(CurveParts(adjusted.curve, fit.curve, adjustment, ufr, liquid), kind, date, adjusted.alpha)
    except InputError as error:
        table.refuse(str(error))


def _smith_wilson(
    maturities: Ints, rates: Floats, kind: str, source: CurveSource, ufr: float
) -> smith_wilson.SmithWilson:
    liquid = maturities <= source.last_liquid_point
    if not liquid.any():
        raise InputError(f"found no maturity up to the last liquid point of {source.last_liquid_point} years")
    if kind == "spot":
        return smith_wilson.fit_spot(maturities, rates, ufr)
    return smith_wilson.fit_swaps(maturities[liquid], rates[liquid] - source.cra, ufr)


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
    if not min(rates) <= year <= max(rates):
        raise InputError(f"market.curve.ufr: found nothing, expected a rate, as the euro's for {year} is not built in")
    return rates[max(start for start in rates if start <= year)]


def _table_date(table: Table) -> datetime.date | None:
    if "date" not in table:
        return None
    days = table.days("date")
    first = datetime.date.fromordinal(int(days[0]))
    table.require("date", days == days[0], f"one date on every row ({first})")
    return first


def _maturities(table: Table) -> Ints:
    years = table.converted("maturity", parse_term, f"years from 1 to {LONGEST_MATURITY}, such as 10 or 10Y")
    valid = (years == np.round(years)) & (years >= 1) & (years <= LONGEST_MATURITY)
    table.require("maturity", valid, f"a whole number of years from 1 to {LONGEST_MATURITY}")
    return years.astype(np.int64)


def _require_date(date: datetime.date | None, valuation_date: datetime.date, source: CurveSource) -> None:
    if date not in (None, valuation_date) and not source.allow_other_date:
        raise InputError(
            f"{source.file}: this curve is dated {date}, expected the valuation_date {valuation_date}. "
            "If that is meant, set market.curve.allow_other_date to true"
        )
