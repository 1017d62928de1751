"""Dated curves and dated levels, of any frequency."""

import datetime
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Self, get_args

import numpy as np
from pydantic import Field, model_validator

from scr_cli.errors import InputError
from scr_cli.inputs import dates, intake
from scr_cli.inputs.compounding import Compounding, annual_rates
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.eiopa import open_publication, read_published_curve
from scr_cli.inputs.plausibility.history import doubt_leaps, stand_for_nothing
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import table_from
from scr_cli.inputs.series_cells import bare_values, companions, series_days, set_companions_aside
from scr_cli.inputs.series_layout import read_series
from scr_cli.inputs.source import TableSource, read_bytes
from scr_cli.inputs.table import Table
from scr_cli.market.history.calibration import HistorySettings
from scr_cli.market.history.series import FEWEST_YEARS, RATE_FACTORS, YEAR, History, RateSeries, Series, SeriesName
from scr_cli.messages import say
from scr_cli.numerics.arrays import Bools, Floats, Ints

_CURVE_COLUMNS = {
    "maturity": "maturite term tenor duree echeance laufzeit",
    "spot": "spot_rate zero_rate taux_spot taux_zc taux_zero_coupon rate taux obs_value",
}
_LEVEL_WORDS = "value valeur price prix close cloture cours index indice niveau rate taux obs_value"
# As price services call a day's last price. They count only where no header is one of the words above.
_CLOSE_WORDS = (
    "adj_close adjusted_close px_last last last_price close_last dernier zuletzt schluss schlusskurs zamkniecie"
)
_LOWEST_RATE, _HIGHEST_RATE = -0.1, 0.25
_PUBLICATIONS = (".xls", ".xlsx", ".xlsm", ".zip")


class CurveHistorySource(TableSource):
    """Spot rates with a `date`: a column for each maturity, or `maturity` and `spot`. Or a folder of EIOPA's files."""

    area: str = "Euro"
    """The column of EIOPA's workbooks."""
    longest_maturity: int = Field(default=20, ge=1, le=60)
    """Longer rates are left out, as they are extrapolated."""
    compounding: Compounding = "annual"
    """Of a table's rates."""


class HistorySection(HistorySettings):
    """With this section, history gives each value of `market.real_world` that it can, unless you write that value."""

    curves: CurveHistorySource | None = None
    indices: dict[SeriesName, TableSource] = Field(default_factory=dict)
    """By factor: a table of `date` and `level`, or of a column with the factor's name. Spreads and expected inflation
    are rates.
    """
    since: dates.ConfigDate | None = None
    """The first date that is used."""
    until: dates.ConfigDate | None = None
    """The last."""

    @model_validator(mode="after")
    def _laws_have_a_history(self) -> Self:
        known = {*self.indices, *(RATE_FACTORS if self.curves else ())}
        if idle := [name for name in self.laws if name not in known]:
            raise ValueError(f"laws: found {idle[0]!r}, expected a factor that has a history")
        return self


def publications_in(section: HistorySection) -> list[Path]:
    """EIOPA's files, where the curves are a folder of them."""
    if section.curves is None or not section.curves.file.is_dir():
        return []
    files = (path for path in section.curves.file.rglob("*") if path.suffix.lower() in _PUBLICATIONS)
    return sorted(path for path in files if path.is_file() and not path.name.startswith(("~", ".")))


def read_history(section: HistorySection, valuation_date: datetime.date) -> History:
    if not (section.curves or section.indices):
        raise InputError("history: found nothing to read, expected curves, indices or both")
    reader = _Reader(section, valuation_date)
    readers: dict[str, Any] = {name: partial(reader.index, name, source) for name, source in section.indices.items()}
    if section.curves:
        readers["curves"] = partial(reader.curves, section.curves)
    read = all_of(readers)
    # In one fixed order, so that the config's changes no result.
    return History(read.get("curves"), {name: read[name] for name in get_args(SeriesName) if name in read})


@dataclass(frozen=True)
class _Reader:
    section: HistorySection
    valuation_date: datetime.date

    def index(self, factor: str, source: TableSource) -> Series:
        table, column = _with_level(read_series(source, {"level": _LEVEL_WORDS, factor: ""}), factor)
        set_companions_aside(table, [column])
        table, days = self._in_period(table)
        table = bare_values(table, column, days, factor)
        place = table.place(column)
        no_value = say("no value under {header}", table.headers[column])
        table, days = _without(table, days, ~table.filled(column), no_value)
        order = _order_of_dates(table, days)
        table, days = table.take(order), days[order]
        is_rate = factor in get_args(RateSeries)
        levels = table.numbers(column, *((_LOWEST_RATE, _HIGHEST_RATE) if is_rate else (0, 1e15)))
        is_missing = stand_for_nothing(levels) if is_rate else levels == 0
        if is_missing.any():
            intake.note("{place}: {count:,} zeros are taken for missing values, and left out", place, is_missing.sum())
        days, levels = days[~is_missing], levels[~is_missing]
        return self._series(place, factor, days, levels if is_rate else np.log(levels))

    def curves(self, source: CurveHistorySource) -> Series:
        if source.file.is_dir():
            if source.compounding != "annual":
                raise InputError(f"history.curves.compounding: found {source.compounding}, expected EIOPA's, annual")
            days, rates = self._published(source)
        else:
            table, days = self._in_period(read_series(source, _CURVE_COLUMNS))
            days, rates = (_long_curves if "maturity" in table else _wide_curves)(table, days, source.longest_maturity)
        return self._series(str(source.file), "curves", days, annual_rates(rates, source.compounding))

    def _published(self, source: CurveHistorySource) -> tuple[Ints, Floats]:
        by_day: dict[int, Floats] = {}
        for path in publications_in(self.section):
            workbook = None if "qb_sw" in path.name.lower() else open_publication(read_bytes(path), str(path))
            if workbook is None:
                intake.note("{path}: it is no Term_Structures workbook of EIOPA's, and is not used", path)
                continue
            curve = read_published_curve(workbook, source.area, adjusted=False)
            if curve.date is None:
                raise InputError(f"{path}: found no date, expected one in its ids or its name, as RFR_20251231")
            rates = curve.spot[: source.longest_maturity]
            if not np.array_equal(by_day.setdefault(curve.date.toordinal(), rates), rates):
                raise InputError(
                    f"{path}: found other rates for {curve.date} than another file has, expected one curve"
                )
        days = np.array([day for day in by_day if self._is_in_period(np.array(day))], np.int64)
        return days, np.array([by_day[day] for day in days.tolist()]).reshape(len(days), source.longest_maturity)

    def _in_period(self, table: Table) -> tuple[Table, Ints]:
        # A year of two digits is taken as one of the last hundred.
        days = series_days(table, datetime.date(self.valuation_date.year - 48, 1, 1))
        _require_day_first(table, days)
        kept = np.flatnonzero(self._is_in_period(days))
        return table.take(kept), days[kept]

    def _is_in_period(self, days: Ints) -> Bools:
        since, until = self.section.since or datetime.date.min, self.section.until or datetime.date.max
        return (since.toordinal() <= days) & (days <= until.toordinal())

    def _series(self, place: str, subject: str, days: Ints, values: Floats) -> Series:
        series = Series.monthly(days, values)
        moves = series.moves()
        if moves.years < FEWEST_YEARS:
            raise InputError(
                f"{place}: found {len(days):,} dates that give {moves.years:.1f} years of yearly moves, "
                f"expected at least {FEWEST_YEARS}. A move needs two dates that are a year apart"
            )
        if np.ptp(moves.values, axis=0).max() < 1e-12:
            raise InputError(f"{place}: found the same move in every year, expected a history that varies")
        doubt_leaps(place, subject, series)
        if days.max() > self.valuation_date.toordinal() and self.section.until is None:
            found = say("dates up to {date}", datetime.date.fromordinal(days.max()))
            usual, advice = say("none after the valuation date"), say("history.until sets the last")
            intake.doubt(Doubt("history_dates", place, found, usual, None, (subject,), advice))
        return series


def _require_day_first(table: Table, days: Ints) -> None:
    """The first of each month, written month first, reads as the first twelve days of each January."""
    read = [datetime.date.fromordinal(day) for day in np.unique(days).tolist()]
    if len(read) > len({day.year for day in read}) and all(day.month == 1 and day.day <= YEAR for day in read):
        table.refuse("found only days of early January, as if the month came first. Expected dates such as 2025-03-01")


def _with_level(table: Table, factor: str) -> tuple[Table, str]:
    """And its column: the user's, else that of the factor's name, else a level or a close, else the only series."""
    table.filled("date", needed=True)
    if "level" in table.source.columns:
        return table, "level"
    if named := next((name for name in (factor, "level") if name in table), None):
        return table, named
    grid, aside = table.usage.grid, companions(table)
    others = [name for name, place in table.usage.places.items() if name != "date" and place not in aside]
    chosen = [name for name in _CLOSE_WORDS.split() if name in others][:1] or others
    if len(chosen) != 1:
        headers = ", ".join(table.headers[name] for name in others) or "none"
        table.refuse(
            f"found no column of {factor} beside the date. Name it, as columns: {{level: HEADER}}, among: {headers}"
        )
    # Under the name by which the reading options know it.
    columns = {**table.source.columns, "level": table.headers[chosen[0]]}
    return table_from(grid, table.source.model_copy(update={"columns": columns}), table.usage.known), "level"


def _order_of_dates(table: Table, days: Ints) -> Ints:
    """A download of several series, one below the other, has each date once for each."""
    if 2 * len(np.unique(days)) <= len(days):
        counts = {name: len(cells.distinct()[0]) for name, cells in table.cells.items() if name != "date"}
        for name, count in counts.items():
            if 1 < count <= np.unique(days, return_counts=True)[1].max():
                header, example = table.headers[name], table.shown(name, np.arange(1))[0]
                table.refuse(
                    f"found {count} series that differ by {header}, expected one. "
                    f"Keep one, as where: {{{header}: {example}}}"
                )
    return table.unique_order("date", days)


def _without(table: Table, days: Ints, left_out: Bools, what: str) -> tuple[Table, Ints]:
    table.note_count("{file}: {count:,} rows with {what} are left out", left_out, what)
    return table.take(~left_out), days[~left_out]


def _wide_curves(table: Table, days: Ints, longest: int) -> tuple[Ints, Floats]:
    table.unique_order("date", days)
    terms = {name: dates.parse_term(table.headers[name]) for name in table.cells if name != "date"}
    columns = {name: term for name, term in terms.items() if term and term == round(term)}
    if len(set(columns.values())) < len(columns):
        table.refuse("found a maturity in two columns, expected each once")
    used = sorted((term, name) for name, term in columns.items() if term <= longest)
    if not used:
        table.refuse(f"found no maturity, expected columns such as 1, 2 or 10Y up to {longest}, or maturity and spot")
    if len(used) < len(columns):
        table.note("{file}: the rates beyond {longest} years are left out", longest)
        for name in columns:
            table.filled(name)
    set_companions_aside(table, columns)
    for _, name in used:
        table = bare_values(table, name, days, "curves")
    has_rate = np.asarray(np.any([table.filled(name) for _, name in used], axis=0))
    table, days = _without(table, days, ~has_rate, say("no rate"))
    table = table.scaled_as("spot", columns)
    rates = np.column_stack([table.numbers(name, _LOWEST_RATE, _HIGHEST_RATE) for _, name in used])
    # A single rate may be 0, but no whole curve is.
    is_missing = (np.count_nonzero(rates, axis=1) == 0) & (len(used) > 1)
    _, days = _without(table, days, is_missing, say("only zeros"))
    return days, _on_every_maturity(np.array([term for term, _ in used]), rates[~is_missing])


def _long_curves(table: Table, days: Ints, longest: int) -> tuple[Ints, Floats]:
    table.require_column("spot")
    set_companions_aside(table, _CURVE_COLUMNS)
    table = bare_values(table, "spot", days, "curves")
    table, days = _without(table, days, ~table.filled("spot"), say("no rate"))
    terms = table.converted("maturity", dates.parse_term, "years, such as 10 or 10Y")
    used = dates.are_whole_years(terms) & (terms <= longest)
    if not used.any():
        table.refuse(f"found no rate in the period at a whole maturity, expected some from 1 to {longest} years")
    table.note_count(
        "{file}: {left_out:,} rows are left out, as not at a whole maturity up to {longest} years", ~used, longest
    )
    table = table.take(used)
    days, rows = np.unique(days[used], return_inverse=True)
    terms, columns = np.unique(terms[used], return_inverse=True)
    table.unique_order("maturity", rows * len(terms) + columns)
    rates = np.full((len(days), len(terms)), np.nan)
    rates[rows, columns] = table.numbers("spot", _LOWEST_RATE, _HIGHEST_RATE)
    for row, column in np.argwhere(np.isnan(rates))[:1]:
        day = datetime.date.fromordinal(days[row])
        table.refuse(f"found no rate of {terms[column]:g} years on {day}, expected the same maturities at every date")
    return days, _on_every_maturity(terms, rates)


def _on_every_maturity(terms: Floats, rates: Floats) -> Floats:
    """So that the components do not depend on which maturities are quoted."""
    years = np.arange(1, terms[-1] + 1)
    return np.asarray(rates @ np.array([np.interp(years, terms, one) for one in np.eye(len(terms))]))
