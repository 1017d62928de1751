"""The files that settings name."""

from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any

from pydantic import BaseModel


def paths_in(settings: Any) -> Iterator[Path]:
    """Every path at any depth of a settings class, or of mappings and lists that hold some."""
    if isinstance(settings, Path):
        yield settings
    elif isinstance(settings, BaseModel | Mapping):
        yield from paths_in(list(dict(settings).values()))
    elif isinstance(settings, list | tuple):
        for item in settings:
            yield from paths_in(item)
