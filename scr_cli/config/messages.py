"""Pydantic's errors, said in the config's own terms."""

import difflib
from collections.abc import Iterator
from typing import Any, get_args

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from scr_cli.config.document import Document, Key, dotted


def describe(error: ValidationError, schema: type[BaseModel], document: Document) -> list[str]:
    """One line a problem: where, which key, what was found and what was expected."""
    # A misspelt key is also a missing one, and its line says more.
    problems = sorted(error.errors(), key=lambda problem: problem["type"] != "extra_forbidden")
    located = [(problem, *_locate(problem["loc"], schema)) for problem in problems]
    found = {(key, problem["msg"]) for problem, key, _ in located}
    lines = []
    for problem, key, owners in located:
        # A company's own key is handed down to each of its funds, and is refused only where it was written.
        if key[:2] == ("model", "funds") and len(key) > 3 and (("model", *key[3:]), problem["msg"]) in found:
            continue
        lines.append(f"{document.origin(key)}, {dotted(key) or 'top level'}: {_reason(problem, key, owners)}")
    return list(dict.fromkeys(lines))


def _reason(problem: ErrorDetails, key: Key, owners: list[type[BaseModel]]) -> str:
    if problem["type"] == "extra_forbidden":
        known = [name for owner in owners for name in owner.model_fields]
        nearest = difflib.get_close_matches(str(key[-1]), known, n=1, cutoff=0)
        return f"unknown key; the nearest known key is {dotted((*key[:-1], *nearest))}"
    if problem["type"] == "missing":
        return "missing, and it has no default"
    if problem["type"] == "union_tag_invalid":
        context = problem["ctx"]
        return f"found {context['discriminator']} {context['tag']!r}, expected one of {context['expected_tags']}"
    message = problem["msg"].removeprefix("Value error, ").replace("Input should be", "expected")
    if problem["type"] in ("model_type", "model_attributes_type", "dict_type"):
        message = "expected a mapping of keys to values"
    message = message.replace("a valid tuple", "a list").replace("Tuple", "the list")
    found = problem["input"]
    if isinstance(found, dict):
        return message
    return f"found {'nothing' if found is None else repr(found)[:80]}; {message}"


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
