"""What a step hands to the run folder, and what it gets back."""

import json
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from scr_cli.messages import decoded, say
from scr_cli.numerics.arrays import Columns
from scr_cli.store.files import read_parts, read_table
from scr_cli.store.summary import Json, Summary

SUMMARY = "summary.json"
RECORD = "record.json"
STALE = "OUT_OF_DATE.txt"
MESSAGES = "messages"
"""The key of summary.json that repeats its checks, warnings and doubts, with each text as an id and arguments."""

Figures = TypeVar("Figures", bound=Summary | None, covariant=True)
Read = TypeVar("Read", bound=Summary)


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
        return replace(self, detail=say("{detail}. To settle it, {remedy}", self.detail, remedy), inconclusive=True)

    @property
    def outcome(self) -> str:
        if not self.passed:
            return say("FAILED")
        return "inconclusive" if self.inconclusive else "passed"


@dataclass(frozen=True)
class Result(Generic[Figures]):
    """What a step found. A piece of a step returns one too, with its part of the summary or with None."""

    summary: Figures
    tables: Mapping[str, Columns | list[Columns]] = field(default_factory=dict)
    checks: Sequence[Check] = ()
    warnings: Sequence[str] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)

    def including(self, *others: "Result[Summary | None] | None") -> Self:
        """The same summary, with the tables, checks, warnings and files of the others after its own."""
        joined = self
        for other in filter(None, others):
            joined = replace(
                joined,
                tables={**joined.tables, **other.tables},
                checks=[*joined.checks, *other.checks],
                warnings=[*joined.warnings, *other.warnings],
                files={**joined.files, **other.files},
            )
        return joined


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
    def document(self) -> Json:
        """summary.json as it is, to print or to compare. Code that needs a figure calls `read`."""
        return dict(json.loads((self.path / SUMMARY).read_bytes()))

    def read(self, summary: type[Read]) -> Read:
        """Its figures, as the step's summary class or as one of that class's parts."""
        return summary.read(self.document)

    @cached_property
    def record(self) -> dict[str, Any]:
        """What produced the results: fingerprint, config, versions, and hashes of inputs and outputs."""
        return self.known_record or dict(json.loads((self.path / RECORD).read_bytes()))

    @property
    def checks(self) -> list[Check]:
        return [Check(**check) for check in self._said("checks")]

    @property
    def warnings(self) -> list[str]:
        return list(self._said("warnings"))

    def _said(self, key: str) -> Any:
        """Earlier releases stored the English texts alone."""
        return decoded(self.document.get(MESSAGES, self.document)[key])

    @property
    def seconds(self) -> float:
        return float(self.document["seconds"])

    def has_table(self, name: str) -> bool:
        return f"{name}.parquet" in self.record["outputs"]

    def table(self, name: str, columns: list[str] | None = None) -> Columns:
        return read_table(self.path / f"{name}.parquet", columns)

    def parts(self, name: str) -> Iterator[Columns]:
        """A table's rows, in the parts in which they were written."""
        return read_parts(self.path / f"{name}.parquet")
