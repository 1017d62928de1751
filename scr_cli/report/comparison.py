"""The differences between two runs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from scr_cli.report.figures import Figure, stored_figures
from scr_cli.store.snapshot import Snapshot
from scr_cli.store.summary import Summary

# What another processor's rounding may do.
_ROUNDING = 1e-9
_NORMAL_95 = 1.96

# The summary class of each step, by its name.
Declared = Mapping[str, type[Summary]]


@dataclass(frozen=True)
class Tolerance:
    """A difference passes if it is within any of these."""

    absolute: float | None = None
    relative: float | None = None
    standard_errors: float | None = None

    def allows(self, first: Figure, second: Figure) -> bool:
        if first.kind == "text" or not all(isinstance(each.value, int | float) for each in (first, second)):
            return bool(first.value == second.value)
        size = max(abs(first.value), abs(second.value))
        limits = (
            self.absolute or 0,
            (self.relative or _ROUNDING) * size,
            (self.standard_errors or 0) * _error(first, second),
        )
        return bool(abs(second.value - first.value) <= max(limits))


def _error(first: Figure, second: Figure) -> float:
    """Of the difference, as if the runs were independent."""
    return math.hypot(_standard_error(first), _standard_error(second))


def _standard_error(figure: Figure) -> float:
    if figure.se:
        return figure.se
    if figure.interval:
        low, high = figure.interval
        return (high - low) / 2 / _NORMAL_95
    return 0


def compare(
    first: Snapshot, second: Snapshot, declared: Declared, tolerance: Tolerance, only: Sequence[str]
) -> dict[str, Any]:
    """What `scr compare --json` prints. Only results can breach. `only` holds patterns for STEP.KEY.

    A figure that only the later of two releases gives is listed as new, and is no breach.
    """
    results = list(_results(first, second, declared, tolerance))
    if only:
        results = [row for row in results if any(fnmatchcase(row["key"], pattern) for pattern in only)]
    return {
        "compared": len(results),
        "breaches": sum(row["breach"] for row in results),
        "results": [row for row in results if row["first"] != row["second"] and not row["new"]],
        "new": [row["key"] for row in results if row["new"]],
        "config": list(_changes(first.config, second.config)),
        "inputs": list(_changes(first.inputs, second.inputs)),
        "versions": list(_changes(first.versions, second.versions)),
    }


def _results(first: Snapshot, second: Snapshot, declared: Declared, tolerance: Tolerance) -> Iterator[dict[str, Any]]:
    before, after = _figures(first, declared), _figures(second, declared)
    for key in before | after:
        old, new = before.get(key), after.get(key)
        figure = old or after[key]
        in_errors = None
        is_new = False
        if old and new:
            within = figure.diagnostic or tolerance.allows(old, new)
            if figure.kind != "text" and (error := _error(old, new)):
                in_errors = (new.value - old.value) / error
        else:
            lacking, having = (second, first) if old else (first, second)
            is_new = lacking.release < having.release
            within = is_new or figure.diagnostic
        yield {
            "key": key,
            "kind": figure.kind,
            "first": old.value if old else None,
            "second": new.value if new else None,
            "in_standard_errors": in_errors,
            "breach": not within,
            "new": is_new,
        }


def _figures(snapshot: Snapshot, declared: Declared) -> dict[str, Figure]:
    """By STEP.KEY. A check counts as a figure, whose value is whether it passed."""
    found: dict[str, Figure] = {}
    for step, summary in snapshot.summaries.items():
        figures = stored_figures(declared.get(step), summary)
        for check in summary["checks"]:
            figures.append(Figure(check["name"], check["name"], "text", "passed" if check["passed"] else "FAILED"))
        found |= {f"{step}.{figure.key}": figure for figure in figures}
    return {key: _module_with_error_of_total(key, found) for key in found}


def _module_with_error_of_total(key: str, found: Mapping[str, Figure]) -> Figure:
    """A module's own error leaves out which classes its shock applies to, which another seed may change.

    So a module of the standard formula is allowed the error of the basic SCR that it adds to, if that is more.
    """
    figure, total = found[key], found.get(f"{key.rpartition('.')[0]}.bscr")
    if total is None or not re.search(r"\.(gross|net)\.", key):
        return figure
    return replace(figure, se=max(figure.se or 0, total.se or 0))


def _changes(first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for key in {**first, **second}:
        if first.get(key) != second.get(key):
            yield {"key": key, "first": first.get(key), "second": second.get(key)}
