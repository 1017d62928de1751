"""The differences between two runs."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Any

from scr_cli.report.figures import DIAGNOSTICS, Figure, figures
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
    """Only results can breach. `only` holds patterns for STEP.KEY."""
    results = [
        row
        for row in _results(first, second, tolerance)
        if not only or any(fnmatchcase(row["key"], each) for each in only)
    ]
    return {
        "compared": len(results),
        "breaches": sum(row["breach"] for row in results),
        "results": [row for row in results if row["first"] != row["second"]],
        **{
            name: list(_changes(getattr(first, name), getattr(second, name)))
            for name in ("config", "inputs", "versions")
        },
    }


def _results(first: Snapshot, second: Snapshot, tolerance: Tolerance) -> Iterator[dict[str, Any]]:
    before, after = _figures(first), _figures(second)
    for key in before | after:
        old, new = before.get(key), after.get(key)
        figure = old or after[key]
        within = old is not None and new is not None and (figure.key in DIAGNOSTICS or tolerance.allows(old, new))
        error = _error(old, new) if old and new else 0
        yield {
            "key": key,
            "kind": figure.kind,
            "first": old and old.value,
            "second": new and new.value,
            "in_standard_errors": (new.value - old.value) / error if old and new and error else None,
            "breach": not within,
        }


def _figures(snapshot: Snapshot) -> dict[str, Figure]:
    found: dict[str, Figure] = {}
    for step, summary in snapshot.summaries.items():
        checks = (
            Figure(each["name"], each["name"], "text", "passed" if each["passed"] else "FAILED")
            for each in summary["checks"]
        )
        found |= {f"{step}.{figure.key}": figure for figure in (*figures(step, summary), *checks)}
    return found


def _changes(first: Mapping[str, Any], second: Mapping[str, Any]) -> Iterator[dict[str, Any]]:
    for key in {**first, **second}:
        if first.get(key) != second.get(key):
            yield {"key": key, "first": first.get(key), "second": second.get(key)}
