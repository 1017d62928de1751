"""A summary's figures as the console, the page, the workbook and `compare` take them, and how each is written."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

from scr_cli.messages import say
from scr_cli.store.declarations import Declaration, Kind, Simulated, hidden
from scr_cli.store.results import MESSAGES
from scr_cli.store.summary import Summary, entries, is_summary, item_type

_NOT_FIGURES = ("checks", "warnings", MESSAGES, "seconds")
_MOST_COLUMNS_AS_GIVEN = 3


@dataclass(frozen=True)
class Figure:
    key: str
    """One inside a mapping is dotted, as `regimes.2027.scr`."""
    label: str
    kind: Kind
    value: Any
    se: float | None = None
    interval: list[float] | None = None
    diagnostic: bool = False

    def text(self, unit: float = 1) -> str:
        """The value, with an amount counted in `unit`."""
        return write(self.value, self.kind, unit)

    def error_text(self, unit: float = 1) -> str:
        """The standard error or else the interval; empty for an exact figure."""
        if self.se is not None and self.se <= 1e-12 * abs(self.value):
            return ""
        if self.se is not None:
            return say("s.e. {error}", write(self.se, self.kind, unit))
        if self.interval:
            return say("95%: {low} to {high}", *(write(bound, self.kind, unit) for bound in self.interval))
        return ""

    def text_with_error(self, unit: float = 1) -> str:
        """Both, for one cell of a table."""
        error = self.error_text(unit)
        return f"{self.text(unit)} ({error})" if error else self.text(unit)


@dataclass(frozen=True)
class Row:
    label: str
    cells: list[Figure | None]
    """None where that column lacks the figure."""


@dataclass(frozen=True)
class Breakdown:
    """A mapping of summaries as one table: a column for each key and a row for each figure, or turned if it is wide."""

    title: str
    names: list[str]
    rows: list[Row]


def shown_figures(summary: Summary) -> list[Figure]:
    """The figures that are declared as shown and have a value, in order. Mappings of summaries are `breakdowns`."""
    return [figure for figure in _shown(summary) if figure.value is not None]


def breakdowns(summary: Summary) -> list[Breakdown]:
    """A table for each mapping of summaries that is declared as shown and has something to show."""
    tables = []
    for entry in entries(type(summary)).values():
        value = entry.value_in(summary)
        if not (entry.declaration.shown and value):
            continue
        if isinstance(value, Summary):
            tables += breakdowns(value)
        elif is_summary(item_type(entry.type)):
            tables.append(_breakdown(entry.declaration.label, value))
    return [table for table in tables if table.rows]


def _breakdown(title: str, columns: Mapping[str, Summary]) -> Breakdown:
    labels: dict[str, str] = {}
    by_column = []
    for summary in columns.values():
        labels |= {figure.key: figure.label for figure in _shown(summary)}
        by_column.append({figure.key: figure for figure in shown_figures(summary)})
    rows = []
    for key, label in labels.items():
        cells = [figures.get(key) for figures in by_column]
        if any(cells):
            rows.append(Row(label, cells))
    if len(columns) > max(len(rows), _MOST_COLUMNS_AS_GIVEN):
        turned = [Row(name, [row.cells[place] for row in rows]) for place, name in enumerate(columns)]
        return Breakdown(title, [row.label for row in rows], turned)
    return Breakdown(title, list(columns), rows)


def _shown(summary: Summary, prefix: str = "") -> Iterator[Figure]:
    """Those with no value too, so that a figure has its place even if only a later column holds it."""
    for name, entry in entries(type(summary)).items():
        declared, value, key = entry.declaration, entry.value_in(summary), prefix + name
        if not declared.shown or is_summary(item_type(entry.type)):
            continue
        if isinstance(value, Summary):
            yield from _shown(value, f"{key}.")
        elif isinstance(value, Mapping):
            for item, number in value.items():
                yield Figure(f"{key}.{item}", say("{label}: {item}", declared.label, item), declared.kind, number)
        elif isinstance(value, Simulated):
            yield Figure(key, declared.label, declared.kind, value.value, value.se, value.interval)
        elif isinstance(value, bool | list | tuple):
            yield Figure(key, declared.label, "text", _words(value))
        else:
            yield Figure(key, declared.label, declared.kind, value)


def _words(value: bool | list[Any] | tuple[Any, ...]) -> str:
    if isinstance(value, bool):
        return say("yes") if value else say("no")
    return ", ".join(map(str, value))


def stored_figures(summary: type[Summary] | None, stored: Mapping[str, Any]) -> list[Figure]:
    """Every figure of a summary.json, shown or not, as its class declares it.

    Another release may have written it, so no key is required, and one that is not declared counts as an amount.
    """
    figures = {key: value for key, value in stored.items() if key not in _NOT_FIGURES}
    return list(_stored(summary, figures, hidden(""), prefix=""))


def _stored(kind: Any, values: Mapping[str, Any], owner: Declaration, prefix: str) -> Iterator[Figure]:
    """`kind` is the type of `values`, and `owner` the declaration that holds for keys with none of their own."""
    declared = entries(kind) if is_summary(kind) else {}
    for key, value in values.items():
        stem = key.removesuffix("_se").removesuffix("_interval")
        is_an_error = stem != key and stem in values
        if value is None or is_an_error:
            continue
        own, own_kind = owner, item_type(kind)
        if entry := declared.get(key):
            own = replace(entry.declaration, diagnostic=entry.declaration.diagnostic or owner.diagnostic)
            own_kind = entry.type
        if isinstance(value, Mapping):
            yield from _stored(own_kind, value, own, f"{prefix}{key}.")
        elif isinstance(value, bool | str | list):
            yield Figure(prefix + key, own.label, "text", value, diagnostic=own.diagnostic)
        else:
            se, interval = values.get(f"{key}_se"), values.get(f"{key}_interval")
            yield Figure(prefix + key, own.label, own.kind, value, se, interval, own.diagnostic)


def write(value: Any, kind: Kind, unit: float = 1) -> str:
    """A figure as text. Amounts are counted in `unit`, with fewer decimals as they grow."""
    if value is None:
        return ""
    if kind == "amount":
        return say("{amount:z,.{decimals}f}", value / unit, _decimals(abs(value / unit), unit))
    if kind == "rate":
        return say("{rate:z.{decimals}%}", value, _rate_decimals(abs(value)))
    if kind == "text":
        return say("{text}", value) if isinstance(value, str) else str(value)
    return say({"count": "{count:,.0f}", "ratio": "{ratio:z.1%}", "number": "{number:z,.2f}"}[kind], value)


def rounded(value: float, kind: Kind, unit: float = 1) -> str:
    """An amount or a ratio as a director needs it: a whole percentage, and about three digits."""
    if kind == "ratio":
        # A shortfall must not be rounded away.
        return say("{ratio:.1%}", min(value, 0.999)) if 0.995 <= value < 1 else say("{ratio:z.0%}", value)
    return say("{amount:z,.0f}", value / unit) if abs(value / unit) >= 100 else write(value, kind, unit)


def signed(change: float, kind: Kind, unit: float = 1) -> str:
    """A change of one of those."""
    if kind == "ratio":
        return say("{change:+z.1f} points", 100 * change)
    return ("+" if change >= 0 else "") + rounded(change, kind, unit)


def _rate_decimals(size: float) -> int:
    if size >= 0.1:
        return 1
    return 3 if 0 < size < 0.001 else 2


def _decimals(size: float, unit: float) -> int:
    if size >= 1e4 or size < 1e-7:
        return 0
    if unit > 1:
        return 1 if size >= 1 else 2
    return 2 if size >= 1 else max(4, 1 - math.floor(math.log10(size)))
