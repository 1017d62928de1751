"""A step's figures as a typed class, and its form in summary.json."""

import dataclasses
from collections.abc import Mapping
from dataclasses import dataclass, replace
from types import NoneType, UnionType
from typing import Annotated, Any, Self, Union, dataclass_transform, get_args, get_origin

from scr_cli.errors import ScrError
from scr_cli.messages import say
from scr_cli.store.declarations import Declaration, Embedded, Simulated

Json = dict[str, Any]


class MissingFigureError(ScrError):
    def __init__(self, summary: type, key: str) -> None:
        super().__init__(f"{summary.__name__}: the figure {key} is missing")


@dataclass_transform(frozen_default=True, kw_only_default=True)
class Summary:
    """A subclass is a frozen dataclass whose fields are figures, shown in the order of their declaration.

    | Field | In summary.json |
    |---|---|
    | `name: Annotated[float, shown("Label")]` | Required |
    | `name: Annotated[float | None, ...]` | Required, and null if None |
    | `name: Annotated[float | None, ...] = None` | Absent if None |
    | `name: Annotated[WithError, ...]` | `name` and `name_se` |
    | `name: Annotated[Mapping[str, Other], ...]` | An object under `name`. Shown, it has a column for each key |
    | `name: Other`, or `Annotated[Other, Embedded(...)]` | The figures of that summary, beside these |
    """

    def __init_subclass__(cls) -> None:
        dataclass(frozen=True, kw_only=True)(cls)
        # A wrong declaration stops the import, not the end of a long run.
        entries(cls)

    def __post_init__(self) -> None:
        for field in _fields(type(self)):
            if getattr(self, field.name) is None and not field.nullable:
                raise MissingFigureError(type(self), field.name)

    def as_json(self) -> Json:
        """The figures by key, as summary.json holds them."""
        return _write(self, "{}")

    @classmethod
    def read(cls, stored: Mapping[str, Any]) -> Self:
        """The inverse of `as_json`. Other keys are ignored, and a required one that is missing is an error."""
        return cls(**_read(cls, stored, "{}"))

    @classmethod
    def is_in(cls, stored: Mapping[str, Any]) -> bool:
        """Whether a stored summary has every key of this class."""
        return entries(cls).keys() <= stored.keys()


@dataclass(frozen=True)
class Entry:
    """One key of a summary class, be it the class's own or that of one of its parts."""

    declaration: Declaration
    type: Any
    """Of a union, the first."""
    path: tuple[str, ...]
    """The fields that lead to it."""

    def value_in(self, summary: Summary) -> Any:
        """None if the figure, or the part that holds it, is left out."""
        value: Any = summary
        for name in self.path:
            if value is not None:
                value = getattr(value, name)
        return value


def entries(summary: type[Summary]) -> dict[str, Entry]:
    """The figures of a summary class by key, in order. NAME_se and NAME_interval belong to the entry NAME."""
    found: dict[str, Entry] = {}
    for field in _fields(summary):
        if isinstance(field.declaration, Embedded):
            own = _entries_of_part(field, field.declaration)
        else:
            own = {field.name: Entry(field.declaration, field.types[0], (field.name,))}
        if twice := found.keys() & own.keys():
            raise TypeError(f"{summary.__name__}: the figure {min(twice)} is declared twice")
        found |= own
    return found


def is_summary(kind: Any) -> bool:
    """Whether a type is a summary class."""
    return get_origin(kind) is None and isinstance(kind, type) and issubclass(kind, Summary)


def item_type(kind: Any) -> Any:
    """The type of a mapping's values or of a list's items; None for any other type."""
    return get_args(kind)[-1] if get_origin(kind) in (Mapping, dict, list) else None


@dataclass(frozen=True)
class _Field:
    name: str
    declaration: Declaration | Embedded
    types: tuple[Any, ...]
    """Those of its union, without None."""
    nullable: bool
    optional: bool
    """None leaves it out of summary.json."""


def _fields(summary: Any) -> list[_Field]:
    found = []
    for field in dataclasses.fields(summary):
        hint, declaration = field.type, Embedded()
        if get_origin(hint) is Annotated:
            hint, declaration = get_args(hint)
        union = get_args(hint) if get_origin(hint) in (Union, UnionType) else (hint,)
        types = tuple(each for each in union if each is not NoneType)
        if isinstance(declaration, Embedded) and not is_summary(types[0]):
            raise TypeError(f"{summary.__name__}.{field.name}: expected Annotated[..., shown(...)] or hidden(...)")
        found.append(_Field(field.name, declaration, types, NoneType in union, optional=field.default is None))
    return found


def _entries_of_part(field: _Field, part: Embedded) -> dict[str, Entry]:
    found = {}
    for key, entry in entries(field.types[0]).items():
        own = entry.declaration
        declaration = replace(own, label=say(part.label, own.label), shown=own.shown and part.shown)
        found[part.key.format(key)] = Entry(declaration, entry.type, (field.name, *entry.path))
    return found


def _keys_of(kind: Any, key: str) -> dict[str, str]:
    """The keys that a figure is stored under: a simulated one has one for each attribute."""
    names = [field.name for field in dataclasses.fields(kind)] if kind in get_args(Simulated) else ["value"]
    return {key if name == "value" else f"{key}_{name}": name for name in names}


def _write(summary: Summary, pattern: str) -> Json:
    stored: Json = {}
    for field in _fields(type(summary)):
        value, key = getattr(summary, field.name), pattern.format(field.name)
        if isinstance(field.declaration, Embedded):
            if value is not None:
                stored |= _write(value, pattern.format(field.declaration.key))
        elif isinstance(value, Simulated):
            stored |= {own_key: getattr(value, name) for own_key, name in _keys_of(type(value), key).items()}
        elif value is not None:
            stored[key] = _write_value(value)
        elif not field.optional:
            stored |= dict.fromkeys(_keys_of(field.types[0], key))
    return stored


def _write_value(value: Any) -> Any:
    if isinstance(value, Summary):
        return value.as_json()
    if isinstance(value, Mapping):
        return {name: _write_value(item) for name, item in value.items()}
    if isinstance(value, list):
        return [_write_value(item) for item in value]
    return value


def _read(summary: type[Summary], stored: Mapping[str, Any], pattern: str) -> dict[str, Any]:
    """The value of each field, by name."""
    values = {}
    for field in _fields(summary):
        key = pattern.format(field.name)
        if isinstance(field.declaration, Embedded):
            part, own_pattern = field.types[0], pattern.format(field.declaration.key)
            # An optional part is there whole or not at all.
            is_absent = field.nullable and not any(own_pattern.format(each) in stored for each in entries(part))
            values[field.name] = None if is_absent else part(**_read(part, stored, own_pattern))
        elif key in stored or not field.optional:
            values[field.name] = _read_figure(summary, field, stored, key)
    return values


def _read_figure(summary: type[Summary], field: _Field, stored: Mapping[str, Any], key: str) -> Any:
    for kind in field.types:
        missing = [each for each in _keys_of(kind, key) if each not in stored]
        if missing:
            continue
        if stored[key] is not None and kind in get_args(Simulated):
            return kind(**{name: stored[own_key] for own_key, name in _keys_of(kind, key).items()})
        return _read_value(kind, stored[key])
    raise MissingFigureError(summary, missing[0])


def _read_value(kind: Any, value: Any) -> Any:
    if value is None:
        return None
    if is_summary(kind):
        return kind.read(value)
    if (item := item_type(kind)) is None:
        return value
    if isinstance(value, Mapping):
        return {name: _read_value(item, each) for name, each in value.items()}
    return [_read_value(item, each) for each in value]
