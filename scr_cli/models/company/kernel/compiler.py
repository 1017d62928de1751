"""How the kernel is compiled, and where the machine code is kept."""

import hashlib
import os
import tempfile
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba

Function = TypeVar("Function", bound=Callable[..., Any])

# The kernel allocates nothing, so it goes without reference counts, on which threads would contend.
# Fused multiply-adds are the only liberty taken with floating point: no sum is reordered.
_OPTIONS = {"nogil": True, "error_model": "numpy", "_nrt": False, "fastmath": {"contract"}}


def jit(function: Function) -> Function:
    """Compile a part of the kernel."""
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **_OPTIONS)(function))


def inlined(function: Function) -> Function:
    """Compile a part that runs once for each class, where passing its arguments would cost as much as its work."""
    options = {"forceinline": True, **_OPTIONS}
    return cast(Function, numba.njit(no_cpython_wrapper=True, no_cfunc_wrapper=True, **options)(function))


def spliced(function: Function) -> Function:
    """Paste a part that only calls others into its one caller.

    Numba optimises all of a function's callees again with it, so each such layer would add a third to the compilation.
    """
    return cast(Function, numba.njit(inline="always", **_OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk where that is possible."""
    folder = _cache_folder()
    if folder:
        numba.config.CACHE_DIR = str(folder)
    return cast(Function, numba.njit(cache=folder is not None, **_OPTIONS)(function))


def is_compiled() -> bool:
    """Whether machine code is waiting on disk."""
    folder = _cache_folder()
    return folder is not None and any(folder.rglob("*.nbc"))


@cache
def _cache_folder() -> Path | None:
    """Named after all the kernel's sources, because numba misses an edit to a callee in another file."""
    kernel = Path(__file__).parent
    texts = {path: path.read_text("utf-8") for path in sorted(kernel.parent.rglob("*.py"))}
    # A product's or a holding's compiled code imports this module.
    sources = "".join(text for path, text in texts.items() if path.parent == kernel or __name__ in text)
    name = hashlib.sha256((sources + numba.__version__).encode()).hexdigest()[:16]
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
