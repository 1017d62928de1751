"""Quotes of at-the-money swaptions and equity options."""

import datetime
from dataclasses import dataclass
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import special

from scr_cli.errors import InputError, Mend
from scr_cli.inputs.dates import are_whole_years, parse_term, term_label
from scr_cli.inputs.plausibility.market import USUAL_EQUITY_VOLATILITY, USUAL_SWAPTION_VOLATILITY, doubt_volatilities
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.market.calibration import EquityQuotes, SwaptionQuotes
from scr_cli.market.curve import LONGEST_MATURITY, Curve
from scr_cli.market.rates.interface import Swaps
from scr_cli.messages import join
from scr_cli.numerics.arrays import Columns, Floats, Ints

_UNITS = {"decimal": 1.0, "percent": 0.01, "bp": 1e-4}
_RANGES = {"normal": (2e-4, 0.05), "lognormal": (0.02, 20.0), "shifted_lognormal": (0.02, 20.0)}
_COLUMNS = {
    "date": "",
    "expiry": "maturity maturite echeance expiration row_label",
    "tenor": "duree",
    "volatility": "vol volatilite quote",
    "weight": "poids",
}
_TERM = "a term such as 18M, 10Y or 10"


class VolatilitySource(TableSource):
    unit: Literal["decimal", "percent", "bp"] = "decimal"
    """Of plain numbers. One written with % is read as such."""


class SwaptionSource(VolatilitySource):
    """A matrix with expiries down and tenors across, or rows of `date`, `expiry`, `tenor` and `volatility`."""

    type: Literal["normal", "lognormal", "shifted_lognormal"] = "normal"
    """The convention of the quoted volatilities."""
    shift: float = Field(default=0.0, ge=0, le=0.2)
    """Added to rates and strikes, for `shifted_lognormal` quotes."""
    allow_other_date: bool = False
    """If every quote is dated after the valuation date, use the latest all the same, with a warning."""

    @model_validator(mode="after")
    def _shift_goes_with_its_type(self) -> Self:
        if (self.shift > 0) != (self.type == "shifted_lognormal"):
            raise ValueError("expected a shift with the type shifted_lognormal, and with no other")
        return self


@dataclass(frozen=True)
class QuoteHistory:
    """The usable quotes up to the valuation date, one row each, as normal volatilities."""

    days_old: Ints
    swaps: Swaps
    volatilities: Floats
    unused: Columns
    """`quote` and `reason`, for the latest date."""

    def averaged(self, days: int = 1) -> SwaptionQuotes:
        """Over the last so many days up to the latest quotes."""
        recent = self.days_old < self.days_old.min() + days
        pairs, places = np.unique(
            np.stack([self.swaps.expiries, self.swaps.tenors])[:, recent], axis=1, return_inverse=True
        )
        means = np.bincount(places.ravel(), self.volatilities[recent]) / np.bincount(places.ravel())
        return SwaptionQuotes(Swaps(*pairs), means, np.ones(len(means)))


def read_swaptions(source: SwaptionSource, curve: Curve, today: datetime.date) -> QuoteHistory:
    table, rows = _read_grid(source, "volatility", *_RANGES[source.type], today)
    known = rows[0] >= 0
    if known.any():
        table.note_count("{file}: {count:,} quotes are dated after {today}, and are not used", ~known, today)
    days_old, expiries, tenors, quoted = rows if source.allow_other_date and not known.any() else rows[:, known]
    whole = are_whole_years(expiries) & are_whole_years(tenors)
    reasons = np.where(
        whole, np.where(expiries + tenors > LONGEST_MATURITY, "beyond the curve", ""), "not on whole years"
    )
    swaps = Swaps(*np.where(reasons == "", [expiries, tenors], 1).astype(np.int64))
    if not len(quoted):
        table.refuse(f"found no quote dated {today} or earlier. If that is meant, set allow_other_date beside file")
    if source.type != "normal":
        levels = swaps.rates(curve) + source.shift
        reasons = np.where((reasons == "") & (levels <= 0), "lognormal, on a rate that is not positive", reasons)
        quoted = (
            levels * (2 * special.ndtr(quoted * np.sqrt(swaps.expiries) / 2) - 1) * np.sqrt(2 * np.pi / swaps.expiries)
        )
    used, latest = reasons == "", days_old == days_old.min()
    if not (used & latest).any():
        table.refuse(f"none of the latest quotes can be used: {', '.join(np.unique(reasons[latest]))}")
    labels = _labels(expiries[latest & used], tenors[latest & used])
    doubt_volatilities(table.name, labels, quoted[latest & used], USUAL_SWAPTION_VOLATILITY)
    names = _labels(expiries[latest & ~used], tenors[latest & ~used])
    unused: Columns = {"quote": np.array(names, np.str_), "reason": reasons[latest & ~used]}
    return QuoteHistory(
        days_old[used].astype(np.int64), Swaps(swaps.expiries[used], swaps.tenors[used]), quoted[used], unused
    )


def read_weights(source: TableSource, quotes: SwaptionQuotes) -> Floats:
    """A matrix, or rows of `expiry`, `tenor` and `weight`. A quote that is left out has none."""
    table, rows = _read_grid(source, "weight", 0, 1e18, None)
    given = {(expiry, tenor): weight for _, expiry, tenor, weight in rows.T.tolist() if weight}
    pairs = list(zip(quotes.swaps.expiries.tolist(), quotes.swaps.tenors.tolist(), strict=True))
    if unknown := sorted(set(given).difference(pairs)):
        table.refuse(f"found a weight on {' × '.join(map(term_label, unknown[0]))}, which has no usable quote")
    if not given:
        table.refuse("found no positive weight")
    return np.array([given.get(pair, 0.0) for pair in pairs])


def read_equity_options(source: VolatilitySource) -> EquityQuotes:
    """Columns `expiry` and `volatility`."""
    table = _in_unit(read_table(source, _COLUMNS), "volatility", ["volatility"])
    years = table.converted("expiry", parse_term, _TERM)
    table.require("expiry", years <= 100, "at most 100 years")
    if not (whole := are_whole_years(years)).any():
        table.refuse("found no expiry of a whole number of years")
    names = join(map(term_label, np.sort(years[~whole])))
    table.note_count("{file}: {count} quotes are not on whole years, and are not used: {names}", ~whole, names)
    table, years = table.take(whole), years[whole]
    order = table.unique_order("expiry", years.astype(np.int64))
    volatilities = table.numbers("volatility", 0.01, 0.99)
    doubt_volatilities(table.name, list(map(term_label, years)), volatilities, USUAL_EQUITY_VOLATILITY)
    return EquityQuotes(years.astype(np.int64)[order], volatilities[order])


def _in_unit(table: Table, name: str, columns: list[str]) -> Table:
    source = table.source
    unit = _UNITS[source.unit] if isinstance(source, VolatilitySource) and source.unit != "decimal" else None
    return table.scaled_as(name, columns, unless_given=unit)


def _with_unit_advice(error: InputError, table: Table, columns: list[str]) -> InputError:
    """The first bad quote and, if most are out of range, the unit or the type that would bring them in."""
    message, source = str(error).splitlines()[0].partition(" (rates")[0], table.source
    if not isinstance(source, SwaptionSource) or "a number from" not in message:
        return InputError(message, error.mends)
    quotes = np.concatenate([table.numbers(name, -np.inf, np.inf, needed=False) for name in columns])
    median = float(np.median(quotes[quotes != 0])) if quotes.any() else 0.0

    def fits(kind: str, value: float) -> bool:
        return _RANGES[kind][0] <= value <= _RANGES[kind][1]

    choices = []
    if not fits(source.type, median):
        if not table.scale:
            choices += [("unit", unit) for unit, size in _UNITS.items() if fits(source.type, size * median)]
        if "type" not in source.model_fields_set and fits("lognormal", median):
            choices.append(("type", "lognormal"))
    if not choices:
        return InputError(message)
    several = len(choices) > 1
    mends = [Mend(source.file, (key,), value, f"the median quote is {median:g}", several) for key, value in choices]
    settings = " or ".join(f"{key}: {value}" for key, value in choices)
    return InputError(f"{message}. For another unit or type, say so beside `file`, as {settings}", mends)


def _read_grid(
    source: TableSource, column: str, low: float, high: float, today: datetime.date | None
) -> tuple[Table, Floats]:
    """Days before today, expiry, tenor and value as [4, quote], in that order of sorting."""
    table = read_table(source, _COLUMNS)
    days_old = np.zeros(len(table))
    if today and "date" in table:
        days_old = (today.toordinal() - table.days("date", today)).astype(float)
    first = "expiry" if "expiry" in table else next(name for name in table.cells if name != "date")
    if parse_term(table.headers[first]) is not None:
        table.refuse(f"found {table.headers[first]!r} as the first header, expected a first column of expiries")
    down = table.converted(first, parse_term, _TERM)
    if "tenor" in table and column in table:
        table.filled(column, needed=True)
        terms = {column: (down, table.converted("tenor", parse_term, _TERM))}
    else:
        across = {name: np.full(len(table), term) for name, each in table.headers.items() if (term := parse_term(each))}
        terms = {name: (each, down) if first.startswith("tenor") else (down, each) for name, each in across.items()}
    if not terms:
        table.refuse(f"expected tenors such as 1Y, 2Y, 10Y as headers, or the columns expiry, tenor and {column}")
    table = _in_unit(table, column, list(terms))
    try:
        parts = [
            np.stack([days_old, *each, table.numbers(name, low, high, needed=False)])[:, table.filled(name)]
            for name, each in terms.items()
        ]
    except InputError as error:
        raise _with_unit_advice(error, table, list(terms)) from None
    rows = np.concatenate(parts, axis=1)
    rows = rows[:, np.lexsort(rows[::-1])]
    if (repeated := np.flatnonzero((rows[:3, 1:] == rows[:3, :-1]).all(axis=0))).size:
        table.refuse(
            f"found {' × '.join(map(term_label, rows[1:3, repeated[0]]))} twice for one date, expected it once"
        )
    return table, rows


def _labels(expiries: Floats, tenors: Floats) -> list[str]:
    return [f"{term_label(expiry)} × {term_label(tenor)}" for expiry, tenor in zip(expiries, tenors, strict=True)]
