"""The differences between two runs."""

import math
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from fnmatch import fnmatchcase
from typing import Any

from scr_cli.report.figures import Figure, all_figures, is_diagnostic
from scr_cli.store.snapshot import Snapshot

# What another processor's rounding may do.
_ROUNDING = 1e-9
_NORMAL_95 = 1.96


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


def _error(*both: Figure) -> float:
    """Of the difference, as if the runs were independent."""
    return math.hypot(
        *(each.se or (each.interval and (each.interval[1] - each.interval[0]) / 2 / _NORMAL_95) or 0 for each in both)
    )


def compare(first: Snapshot, second: Snapshot, tolerance: Tolerance, only: Sequence[str]) -> dict[str, Any]:
    """Only results can breach. `only` holds patterns for STEP.KEY.

    A figure that only the later of two releases gives is listed as new, and is no breach.
    """
    results = [
        row
        for row in _results(first, second, tolerance)
        if not only or any(fnmatchcase(row["key"], each) for each in only)
    ]
    return {
        "compared": len(results),
        "breaches": sum(row["breach"] for row in results),
        "results": [row for row in results if row["first"] != row["second"] and not row["new"]],
        "new": [row["key"] for row in results if row["new"]],
        **{
            name: list(_changes(getattr(first, name), getattr(second, name)))
            for name in ("config", "inputs", "versions")
        },
    }


def _results(first: Snapshot, second: Snapshot, tolerance: Tolerance) -> Iterator[dict[str, Any]]:
    before, after = _figures(first), _figures(second)
    for key in before | after:
        old, new = before.get(key), after.get(key)
        figure, in_errors, is_new = old or after[key], None, False
        if old and new:
            within = is_diagnostic(figure.key) or tolerance.allows(old, new)
            if figure.kind != "text" and (error := _error(old, new)):
                in_errors = (new.value - old.value) / error
        else:
            lacking, having = (second, first) if old else (first, second)
            is_new = lacking.release < having.release
            within = is_new or is_diagnostic(figure.key)
        yield {
            "key": key,
            "kind": figure.kind,
            "first": old and old.value,
            "second": new and new.value,
            "in_standard_errors": in_errors,
            "breach": not within,
            "new": is_new,
        }


def _figures(snapshot: Snapshot) -> dict[str, Figure]:
    found: dict[str, Figure] = {}
    for step, summary in snapshot.summaries.items():
        checks = [
            Figure(each["name"], each["name"], "text", "passed" if each["passed"] else "FAILED")
            for each in summary["checks"]
        ]
        found |= {f"{step}.{figure.key}": figure for figure in (*all_figures(step, summary), *checks)}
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
