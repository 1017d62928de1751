"""YAML text to plain values, remembering where each key was written. No tag is ever acted on."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from pathlib import Path
from typing import Any

import yaml

from scr_cli.errors import InputError
from scr_cli.inputs.source import ConfigText
from scr_cli.messages import say

Key = tuple[str | int, ...]

_DEEPEST = 30
_MOST_VALUES = 100_000
_WORDS = {"true": True, "false": False, "null": None, "~": None, "": None}
_INTEGER = re.compile(r"[+-]?[0-9][0-9_]{0,30}")
_NUMBER = re.compile(r"([+-]?(?:[0-9][0-9_]*\.?[0-9]*|\.[0-9]+)(?:[eE][+-]?[0-9]{1,3})?)\s*(%|bps?)?")
# Without one of these, a file may still be read, and mean something else.
_LASTING_OPTIONS = (
    *("sheet", "columns", "values", "where", "defaults", "scale", "decimal", "female_file", "female_sheet"),
    "join",
    *("unit", "type", "volatility_adjustment", "area", "ufr", "cra", "indices", "compounding", "antithetic"),
)
_UNITS = {None: 1, "%": 100, "bp": 10_000, "bps": 10_000}


@dataclass
class Document:
    values: Any = None
    origins: dict[Key, str] = field(default_factory=dict)
    """For each key, its file and line, or the flag that set it."""
    dropped: dict[Key, list[str]] = field(default_factory=dict)
    """For each table that a path or a list replaced, the options that it had and that change what is read."""
    ages: dict[Key, int] = field(default_factory=dict)
    """For each key, how many files and flags have been laid over the one that set it, if any has."""

    def origin(self, key: Key) -> str:
        """Of the key, or else of its nearest parent."""
        return next(self.origins[key[:length]] for length in range(len(key), -1, -1) if key[:length] in self.origins)

    def overlay(self, other: "Document") -> "Document":
        """Mappings merge key by key; anything else is replaced."""
        dropped = self.dropped | dict(_dropped_options(self.values, other.values, ()))
        ages = {key: self.ages.get(key, 0) + 1 for key in self.origins if key not in other.origins}
        return Document(_merged(self.values, other.values), self.origins | other.origins, dropped, ages)

    def is_later(self, key: Key, than: Key) -> bool:
        """Whether a file or a flag that comes after all those that set `than` sets the key, or one under it."""
        return self._age(key) < self._age(than)

    def _age(self, key: Key) -> float:
        return min((self.ages.get(each, 0) for each in self.origins if each[: len(key)] == key), default=math.inf)


def dotted(key: Key) -> str:
    return "".join(f"[{part}]" if isinstance(part, int) else f".{part}" for part in key).lstrip(".")


def parse(text: str, name: str, folder: Path, under: Key = (), lines: bool = True) -> Document:
    """`under` nests the text below a key, and `lines` adds line numbers to the name in messages."""
    builder = _Builder(name, folder, lines)
    try:
        node = _composed(text)
    except RecursionError:
        raise InputError(f"{name}: nested more than {_DEEPEST} levels deep, which is the limit") from None
    except yaml.YAMLError as error:
        mark = getattr(error, "problem_mark", None)
        problem = getattr(error, "problem", None) or str(error).splitlines()[0]
        raise InputError(f"{builder.place(mark.line if mark else 0)}: not valid YAML ({problem})") from None
    values = builder.build(node, under) if node else None
    for part in reversed(under):
        values = {part: values}
    return Document(values, builder.origins | {under: name})


@lru_cache(maxsize=16)
def _composed(text: str) -> yaml.Node | None:
    """The regimes' files are slow to parse, and are read again for each regime and each config that is tried."""
    node: yaml.Node | None = yaml.compose(text, Loader=yaml.BaseLoader)
    return node


class _Builder:
    def __init__(self, name: str, folder: Path, lines: bool) -> None:
        self.name, self.folder, self.lines = name, folder, lines
        self.origins: dict[Key, str] = {}
        self._count = 0

    def place(self, line: int) -> str:
        return say("{file}, line {line}", self.name, line + 1) if self.lines else self.name

    def build(self, node: yaml.Node, key: Key) -> Any:
        place = self.place(node.start_mark.line)
        self._count += 1
        if len(key) > _DEEPEST or self._count > _MOST_VALUES:
            raise InputError(
                f"{place}: over the limit of {_DEEPEST} levels or {_MOST_VALUES:,} values, aliases included"
            )
        if not re.fullmatch(r"tag:yaml\.org,2002:(str|seq|map)", node.tag):
            raise InputError(f"{place}, {dotted(key)}: found the tag {node.tag}, expected a plain value")
        if isinstance(node, yaml.SequenceNode):
            return [self.build(item, (*key, index)) for index, item in enumerate(node.value)]
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, key)
        return self._scalar(node.value, quoted=bool(getattr(node, "style", None)))

    def _mapping(self, node: yaml.MappingNode, key: Key) -> dict[str, Any]:
        values: dict[str, Any] = {}
        for name, item in node.value:
            place = self.place(name.start_mark.line)
            if not isinstance(name, yaml.ScalarNode):
                raise InputError(f"{place}: found a list or a mapping as a key, expected a name")
            if name.value in values:
                raise InputError(f"{place}, {dotted((*key, name.value))}: this key is repeated, expected it once")
            self.origins[(*key, name.value)] = place
            values[name.value] = self.build(item, (*key, name.value))
        return values

    def _scalar(self, text: str, quoted: bool) -> Any:
        """As people mean them, unlike YAML 1.1: 1e-3 is a number, 010 is ten and NO is text."""
        if not quoted:
            if text.lower() in _WORDS:
                return _WORDS[text.lower()]
            if _INTEGER.fullmatch(text):
                return int(text.replace("_", ""))
            if number := _NUMBER.fullmatch(text):
                return float(Decimal(number[1].replace("_", "")) / _UNITS[number[2]])
        value = ConfigText(text)
        value.folder = self.folder
        return value


def _dropped_options(base: Any, changes: Any, key: Key) -> Iterator[tuple[Key, list[str]]]:
    """Mappings merge and lose nothing. A path or a list replaces what was there."""
    if isinstance(base, dict) and isinstance(changes, dict):
        for name, value in changes.items():
            yield from _dropped_options(base.get(name), value, (*key, name))
    elif isinstance(changes, str | list | dict):
        lost = [name for name in _LASTING_OPTIONS if _has_option(base, name) and not _has_option(changes, name)]
        if lost:
            yield key, lost


def _has_option(tables: Any, name: str) -> bool:
    tables = tables if isinstance(tables, list) else [tables]
    return any(isinstance(each, dict) and (each.get("file") or each.get("files")) and each.get(name) for each in tables)


def _merged(base: Any, changes: Any) -> Any:
    if not isinstance(changes, dict):
        return changes
    if isinstance(base, str):
        # A path alone is short for a mapping with `file`.
        base = {"file": base}
    if not isinstance(base, dict):
        return changes
    return base | {key: _merged(base.get(key), value) for key, value in changes.items()}
