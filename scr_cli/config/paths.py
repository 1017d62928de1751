"""The files that settings name."""

from collections.abc import Callable, Iterator, Mapping
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel
from pydantic_core import to_jsonable_python

from scr_cli.config.document import Key
from scr_cli.inputs.digests import Digests

Found = TypeVar("Found")


def found_in(settings: Any, kind: type[Found], key: Key = ()) -> Iterator[tuple[Key, Found]]:
    """Each value of that kind with its key, at any depth of a settings class, or of mappings and lists."""
    if isinstance(settings, kind):
        yield key, settings
    elif isinstance(settings, BaseModel | Mapping | list | tuple):
        items = enumerate(settings) if isinstance(settings, list | tuple) else dict(settings).items()
        for name, item in items:
            yield from found_in(item, kind, (*key, name))


def paths_in(settings: Any) -> list[Path]:
    return [path for _, path in found_in(settings, Path)]


def with_paths_as(settings: Any, stand_in: Callable[[Path], Any]) -> Any:
    """The same as plain values that JSON can hold, with something else for each path."""
    if isinstance(settings, Path):
        return stand_in(settings)
    if isinstance(settings, BaseModel):
        settings = settings.model_dump()
    if isinstance(settings, Mapping):
        return {key: with_paths_as(item, stand_in) for key, item in settings.items()}
    if isinstance(settings, list | tuple):
        return [with_paths_as(item, stand_in) for item in settings]
    return to_jsonable_python(settings)


def by_content(settings: Any, digests: Digests) -> Any:
    """With each file's hash for its path."""
    return with_paths_as(settings, digests.of)
