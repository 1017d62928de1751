"""Pydantic's errors, said in the config's own terms."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeVar, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scr_cli.config.document import Document, Key, dotted
from scr_cli.errors import InputError

# How pydantic names the members of a union that has no tag, such as float or dict[int,float].
_UNION_MEMBER = re.compile(r"int|float|str|bool|date|constrained-\w+|[\w-]+\[.*\]")
_KEYS_NAMED = 5

Checked = TypeVar("Checked", bound=BaseModel)


class _Problem(NamedTuple):
    details: ErrorDetails
    key: Key
    owners: list[type[BaseModel]]


def validated(schema: type[Checked], values: Any, document: Document) -> Checked:
    """A refusal has one line a slip: where in the document, which key, what was found and what was expected."""
    try:
        return schema.model_validate(values)
    except ValidationError as error:
        raise InputError("\n".join(_describe(error, schema, document))) from None


def _describe(error: ValidationError, schema: type[BaseModel], document: Document) -> list[str]:
    errors = sorted(_one_for_each_union(error.errors()), key=lambda each: each["type"] != "extra_forbidden")
    problems = [_Problem(each, *_locate(each["loc"], schema)) for each in errors]
    alike: dict[tuple[Key, str], list[_Problem]] = defaultdict(list)
    for problem in _first_causes(problems):
        alike[_pattern(problem.key), problem.details["msg"]].append(problem)

    lines = []
    for first, *others in alike.values():
        line = f"{document.origin(_written_at(first))}, {dotted(first.key) or 'top level'}: {_reason(*first)}"
        if keys := [dotted(each.key) for each in others if each.key != first.key]:
            line += f". So too for {', '.join(keys[:_KEYS_NAMED])}"
            if len(keys) > _KEYS_NAMED:
                line += f" and {len(keys) - _KEYS_NAMED} more"
        lines.append(line)
    return list(dict.fromkeys(lines))


def _one_for_each_union(errors: list[ErrorDetails]) -> Iterator[ErrorDetails]:
    """Each member of a union refuses a bad value. The one whose type it has says why, or else all are named."""
    unions: dict[Key, list[ErrorDetails]] = defaultdict(list)
    for each in errors:
        places = (place for place, part in enumerate(each["loc"]) if _UNION_MEMBER.fullmatch(str(part)))
        if (place := max(places, default=None)) is None:
            yield each
        else:
            unions[each["loc"][:place]].append(each)
    for location, members in unions.items():
        depth = len(location)
        if len({each["loc"][depth] for each in members}) == 1:
            # A key of the user's that is spelt like a type.
            yield from members
        elif fitting := [each for each in members if len(each["loc"]) > depth + 1 or not _is_wrong_type(each)]:
            for each in fitting:
                yield {**each, "loc": location + each["loc"][depth + 1 :]}
        else:
            types = (_expectation(each).removeprefix("expected ") for each in members)
            yield {**members[0], "type": "union", "loc": location, "msg": f"expected {' or '.join(types)}"}


def _is_wrong_type(problem: ErrorDetails) -> bool:
    return problem["type"].endswith(("_type", "_parsing"))


def _first_causes(problems: list[_Problem]) -> Iterator[_Problem]:
    """Without those that only follow from another."""
    found = {(each.key, each.details["msg"]) for each in problems}
    parents = {each.key[:length] for each in problems for length in range(len(each.key))}
    misspelt = {_nearest(each.key, each.owners) for each in problems if each.details["type"] == "extra_forbidden"}
    for problem in problems:
        key, kind = problem.key, problem.details["type"]
        # A company's own key is handed down to each of its funds, and is refused only where it was written.
        is_handed_down = _is_in_fund(key) and (("model", *key[3:]), problem.details["msg"]) in found
        lost_its_items = kind == "too_short" and key in parents
        if not (is_handed_down or lost_its_items or (kind == "missing" and key in misspelt)):
            yield problem


def _is_in_fund(key: Key) -> bool:
    return key[:2] == ("model", "funds") and len(key) > 2


def _pattern(key: Key) -> Key:
    """The same for the items of a list, and for one key in every fund."""
    if _is_in_fund(key):
        key = (*key[:2], "*", *key[3:])
    return tuple("*" if isinstance(part, int) else part for part in key)


def _written_at(problem: _Problem) -> Key:
    """A wrong kind is blamed on its section, but may have been set elsewhere."""
    if problem.details["type"] == "union_tag_invalid":
        return (*problem.key, problem.details["ctx"]["discriminator"].strip("'"))
    return problem.key


def _nearest(key: Key, owners: list[type[BaseModel]]) -> Key:
    known = [name for owner in owners for name in owner.model_fields]
    return (*key[:-1], *difflib.get_close_matches(str(key[-1]), known, n=1, cutoff=0))


def _reason(problem: ErrorDetails, key: Key, owners: list[type[BaseModel]]) -> str:
    if problem["type"] == "extra_forbidden":
        return f"unknown key; the nearest known key is {dotted(_nearest(key, owners))}"
    if problem["type"] == "missing":
        return "missing, and it has no default"
    if problem["type"] == "union_tag_invalid":
        context = problem["ctx"]
        return f"found {context['discriminator']} {context['tag']!r}, expected one of {context['expected_tags']}"
    found = problem["input"]
    if isinstance(found, dict):
        return _expectation(problem)
    return f"found {'nothing' if found is None else repr(found)[:80]}; {_expectation(problem)}"


def _expectation(problem: ErrorDetails) -> str:
    if problem["type"] in ("model_type", "model_attributes_type", "dict_type"):
        return "expected a mapping of keys to values"
    if problem["type"] in ("bool_type", "bool_parsing"):
        return "expected true or false"
    message = problem["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    message = re.sub(r", unable to parse string.*| after validation", "", message)
    return message.replace("a valid tuple", "a list").replace("Tuple", "the list")


def _locate(location: Key, schema: type[BaseModel]) -> tuple[Key, list[type[BaseModel]]]:
    """The key as the user wrote it, without the tags of unions, and the classes that its last part belongs to."""
    key: list[str | int] = []
    owners = classes = [schema]
    for part in location:
        tagged = [each for each in classes if len(classes) > 1 and _has_tag(each, part)]
        if tagged:
            classes = tagged
        elif part != "[key]":
            key.append(part)
            owners = classes
            fields = [each.model_fields[str(part)] for each in classes if part in each.model_fields]
            classes = [found for each in fields for found in settings_in(each.annotation)] if fields else classes
    return tuple(key), owners


def _has_tag(settings: type[BaseModel], tag: str | int) -> bool:
    return any(
        settings.model_fields[name].default == tag for name in ("kind", "model") if name in settings.model_fields
    )


def settings_in(annotation: Any) -> Iterator[type[BaseModel]]:
    """The settings classes that an annotation allows."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from settings_in(argument)
