"""Compiled functions that Python calls, and where their machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# They allocate nothing, so they go without reference counts, on which threads would contend.
# Fused multiply-adds are the only liberty taken with floating point: no sum is reordered.
OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}


def kept_in(folder: Path | None, **options: Any) -> Callable[[Function], Function]:
    """Compile a function, and keep it in that folder if there is one."""

    def compiled(function: Function) -> Function:
        if folder:
            numba.config.CACHE_DIR = str(folder)
        return cast(Function, numba.njit(cache=folder is not None, **OPTIONS, **options)(function))

    return compiled


def cache_folder(sources: str) -> Path | None:
    """One that is named after those sources. None if nowhere can be written."""
    name = hashlib.sha256((sources + repr(OPTIONS) + numba.__version__).encode()).hexdigest()[:16]
    for root in _cache_roots():
        with suppress(OSError):
            root.mkdir(mode=0o700, parents=True, exist_ok=True)
            # The cache holds code, so a folder that someone else owns is not trusted.
            if not hasattr(os, "getuid") or root.stat().st_uid == os.getuid():
                (root / name).mkdir(exist_ok=True)
                tempfile.TemporaryFile(dir=root / name).close()
                return root / name
    return None


def _cache_roots() -> Iterator[Path]:
    if chosen := os.environ.get("SCR_CACHE_DIR"):
        yield Path(chosen)
    with suppress(RuntimeError):
        yield Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "scr"
    with suppress(OSError):
        yield Path(tempfile.gettempdir()) / f"scr-{os.getuid() if hasattr(os, 'getuid') else 'cache'}"
