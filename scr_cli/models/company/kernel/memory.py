"""The kernel's memory: one array of rows [row, lane], in which every row has a name and a role.

A *lane* is one of the paths that go through a year together. A *record* is a class whose annotations name some rows,
which the kernel sees as the fields of a NumPy record. They lie at fixed distances, so the compiler knows that they do
not overlap, and vectorises the loops over lanes.
"""

import copy
from collections.abc import Iterable
from dataclasses import dataclass
from enum import Enum, auto
from functools import cache
from typing import Annotated, Any, Self, get_args

import numpy as np
from numpy.typing import NDArray

from scr_cli.numerics.arrays import Floats, Ints

LANES = 64
# With a little slack, so that the same lane of many rows does not compete for one place in the processor's cache.
_ROW = LANES + 8
_CACHE_LINE = 64
SHADOW = "~"
"""Ends the name of an owner whose blocks are a second copy, loaded from the same state."""


class Role(Enum):
    BALANCE = auto()
    """Carries from one year to the next, and so is part of a state."""
    GIVEN = auto()
    """Read from the company's state under the field's own name, and never changed."""
    ACCOUNT = auto()
    """Of one year: cleared as it opens."""
    TOTAL = auto()
    """A result over all the years: cleared as a path starts."""
    WORKING = auto()
    """Written before it is read, and no result."""


Balance = Annotated[Floats, Role.BALANCE]
Given = Annotated[Floats, Role.GIVEN]
Account = Annotated[Floats, Role.ACCOUNT]
Total = Annotated[Floats, Role.TOTAL]
Working = Annotated[Floats, Role.WORKING]

Records = NDArray[Any]


@dataclass(frozen=True)
class Block:
    """Records of one kind, which belong to one part of a fund."""

    owner: str
    record: type
    count: int | None = None
    """None for a single record, whose arrays in a state are [state] and not [state, record]."""

    @property
    def size(self) -> int:
        """In rows."""
        return len(roles(self.record)) * (1 if self.count is None else self.count)


@cache
def roles(record: type) -> dict[str, Role]:
    """Of a record's fields, in their order."""
    return {name: get_args(annotation)[1] for name, annotation in record.__annotations__.items()}


class Layout:
    """Where each field lies. A field's name is `owner/field`, as in a fund's state."""

    def __init__(self, blocks: Iterable[Block]) -> None:
        # Blocks of the same record lie together, so that the kernel can loop over those of all owners.
        by_record: dict[tuple[type, str], list[Block]] = {}
        for block in blocks:
            all_owners = SHADOW if block.owner.endswith(SHADOW) else ""
            by_record.setdefault((block.record, all_owners), []).append(block)
        self.size = 0
        self.rows: dict[str, Ints] = {}
        """Each field's row, or its rows [record]."""
        self.by_role: dict[Role, dict[str, Ints]] = {role: {} for role in Role}
        self.spans: dict[tuple[type, str], slice] = {}
        """The rows of one owner's records of a kind; under no name, those of all owners."""
        for kind, alike in by_record.items():
            first = self.size
            for block in alike:
                self._add(block)
            self.spans[kind] = slice(first, self.size)
        self.all_rows = {role: joined_rows(fields.values()) for role, fields in self.by_role.items()}
        """Of each role: field by field, and record by record within a field."""

    def _add(self, block: Block) -> None:
        fields = roles(block.record)
        first_rows = np.arange(self.size, self.size + block.size, len(fields))
        for place, (field, role) in enumerate(fields.items()):
            name = f"{block.owner}/{field}"
            if name in self.rows:
                raise ValueError(f"two records have the field {name}")
            rows = first_rows + place
            self.rows[name] = self.by_role[role][name] = rows.reshape(()) if block.count is None else rows
        self.spans[block.record, block.owner] = slice(self.size, self.size + block.size)
        self.size += block.size


def joined_rows(fields: Iterable[Ints]) -> Ints:
    """The rows of several fields, as one list."""
    return np.concatenate([np.zeros(0, np.int64), *(rows.ravel() for rows in fields)])


class Memory:
    """The rows of one call of the kernel at a time."""

    def __init__(self, layout: Layout) -> None:
        self._layout, self._suffix = layout, ""
        self._views: dict[tuple[type, str], Records] = {}
        numbers = np.zeros(layout.size * _ROW + _CACHE_LINE)
        first_aligned = -numbers.ctypes.data % _CACHE_LINE // numbers.itemsize
        self.rows = numbers[first_aligned : first_aligned + layout.size * _ROW].reshape(-1, _ROW)

    def records(self, record: type, owner: str = "") -> Records:
        """A view of that owner's records of a kind, or of every owner's."""
        span = record, owner + self._suffix
        if span not in self._views:
            self._views[span] = self.rows[self._layout.spans[span]].ravel().view(_lanes_dtype(record))
        return self._views[span]

    def shadow(self) -> Self:
        """The same memory, whose `records` are the second copies."""
        shadow = copy.copy(self)
        shadow._suffix = SHADOW
        return shadow


@cache
def _lanes_dtype(record: type) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, (_ROW,)) for name in roles(record)], align=True)


def number_records(*names: str) -> np.dtype[np.void]:
    """A record of single numbers, for terms that are the same in every lane."""
    return np.dtype([(name, np.float64) for name in names], align=True)


def dense(array: Floats) -> Floats:
    """One memory layout for every call, so that the kernel is compiled once."""
    return array if array.flags.carray and array.dtype == np.float64 else np.array(array, np.float64, order="C")
