"""A text that may reach the report: an id and named arguments, from where it is raised to where it is shown.

The id is the English template, as in gettext. A plain string among the arguments is a name, a key or a cell of the
user's, and is never translated.
"""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import cache
from numbers import Integral, Real
from string import Formatter
from typing import Any, Self

Argument = str | int | float


class Message(str):
    """Is its English text, so the console and summary.json take it as any string.

    `+` and `join` keep the ids of their parts. An f-string or a method of `str` gives plain English.
    """

    id: str
    arguments: Mapping[str, Argument]

    def __new__(cls, template: str, arguments: Mapping[str, Argument]) -> Self:
        message = super().__new__(cls, template.format_map(arguments) if arguments else template)
        message.id, message.arguments = template, arguments
        return message

    def __reduce__(self) -> tuple[Any, ...]:
        return Message, (self.id, self.arguments)

    def __str__(self) -> str:
        """Matplotlib calls this on each label."""
        return self

    def __add__(self, other: object) -> str:
        if not isinstance(other, str):
            return NotImplemented
        return join((self, other), "") if other else self

    def __radd__(self, other: object) -> str:
        if not isinstance(other, str):
            return NotImplemented
        return join((other, self), "") if other else self


def say(template: str, *values: object) -> str:
    """The values fill the fields in their order, as in `say("found {count:,} rows in {file}", len(rows), name)`."""
    if not values:
        return template if isinstance(template, Message) else Message(str(template), {})
    return Message(template, dict(zip(fields(template), map(_argument, values), strict=True)))


@cache
def fields(template: str) -> tuple[str, ...]:
    """Their names, each once. A format may hold a field too, as in `{amount:.{decimals}f}`."""
    names = []
    for _, name, specification, _ in Formatter().parse(template):
        if name is not None:
            names += [name, *fields(specification or "")]
    return tuple(dict.fromkeys(names))


def _argument(value: object) -> Argument:
    if isinstance(value, Real) and not isinstance(value, bool):
        return int(value) if isinstance(value, Integral) else float(value)
    return str(value)


def join(texts: Iterable[str], separator: str = ", ") -> str:
    """As `str.join`."""
    parts = {f"part{place}": text for place, text in enumerate(texts)}
    if not parts or not any(isinstance(text, Message) for text in (separator, *parts.values())):
        return separator.join(parts.values())
    return Message("{separator}".join(f"{{{name}}}" for name in parts), {**parts, "separator": separator})


def with_names(text: str, change: Callable[[str], str]) -> str:
    """The same text, with each plain string in it changed."""
    if not isinstance(text, Message):
        return change(text)
    strings = {name: with_names(each, change) for name, each in text.arguments.items() if isinstance(each, str)}
    return Message(text.id, {**text.arguments, **strings})


def encoded(value: Any) -> Any:
    """The JSON form of a text, or of lists and mappings of them, in which a message is its id and arguments."""
    if isinstance(value, Message):
        return {"id": value.id, "arguments": encoded(value.arguments)}
    if isinstance(value, Mapping):
        return {name: encoded(each) for name, each in value.items()}
    if isinstance(value, list | tuple):
        return [encoded(each) for each in value]
    return {"not_finite": str(value)} if isinstance(value, float) and not math.isfinite(value) else value


def decoded(value: Any) -> Any:
    """The inverse of `encoded`."""
    match value:
        case {"id": str(template), "arguments": dict(arguments)}:
            return Message(template, {name: decoded(each) for name, each in arguments.items()})
        case {"not_finite": str(number)}:
            return float(number)
        case dict():
            return {name: decoded(each) for name, each in value.items()}
        case list():
            return [decoded(each) for each in value]
    return value
