"""What a step hands to the run folder, and what it gets back."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any

from scr_cli.numerics.arrays import Columns
from scr_cli.store.files import read_parts, read_table

SUMMARY = "summary.json"
RECORD = "record.json"
STALE = "OUT_OF_DATE.txt"
Summary = dict[str, Any]


@dataclass(frozen=True)
class Check:
    name: str
    passed: bool
    """False only if it failed, which makes the exit code 3."""
    detail: str
    inconclusive: bool = False
    """It did not fail, but its own error is too large to say that it passed. The detail says what would settle it."""

    @classmethod
    def against(cls, name: str, gap: float, error: float, limit: float, detail: str, remedy: str) -> "Check":
        """A gap fails only if it exceeds its limit by more than its own 95% error."""
        return cls(name, gap - error <= limit, detail).unless_unsure(max(gap, error) > limit, remedy)

    def unless_unsure(self, unsure: bool, remedy: str) -> "Check":
        if not (self.passed and unsure):
            return self
        return replace(self, detail=f"{self.detail}. To settle it, {remedy}", inconclusive=True)

    @property
    def outcome(self) -> str:
        if not self.passed:
            return "FAILED"
        return "inconclusive" if self.inconclusive else "passed"


@dataclass(frozen=True)
class Result:
    summary: Summary
    tables: Mapping[str, Columns | list[Columns]] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)

    def __or__(self, other: "Result") -> "Result":
        return Result(
            self.summary | other.summary,
            {**self.tables, **other.tables},
            [*self.checks, *other.checks],
            [*self.warnings, *other.warnings],
            {**self.files, **other.files},
        )


@dataclass(frozen=True)
class Stored:
    """One step's folder."""

    path: Path
    known_record: dict[str, Any] | None = None
    """Its record, if that has been read already, perhaps from the manifest's copy."""

    @property
    def step(self) -> str:
        return self.path.name

    @cached_property
    def summary(self) -> Summary:
        return dict(json.loads((self.path / SUMMARY).read_bytes()))

    @cached_property
    def record(self) -> dict[str, Any]:
        """What produced the results: fingerprint, config, versions, and hashes of inputs and outputs."""
        return self.known_record or dict(json.loads((self.path / RECORD).read_bytes()))

    @property
    def checks(self) -> list[Check]:
        return [Check(**check) for check in self.summary["checks"]]

    def has_table(self, name: str) -> bool:
        return f"{name}.parquet" in self.record["outputs"]

    def table(self, name: str, columns: list[str] | None = None) -> Columns:
        return read_table(self.path / f"{name}.parquet", columns)

    def parts(self, name: str) -> Iterator[Columns]:
        """A table's rows, in the parts in which they were written."""
        return read_parts(self.path / f"{name}.parquet")
