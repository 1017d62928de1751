"""How the parts of the kernel are compiled."""

from functools import cache
from pathlib import Path
from typing import cast

import numba

from scr_cli.models.company.kernel.pipeline import KernelPart, WholeKernel, once_for_all_constants
from scr_cli.numerics.compiling import OPTIONS, Function, cache_folder, kept_in


def jit(function: Function, **options: bool) -> Function:
    """Compile a part of the kernel."""
    options |= {"no_cpython_wrapper": True, "no_cfunc_wrapper": True}
    return cast(Function, once_for_all_constants(numba.njit(pipeline_class=KernelPart, **options, **OPTIONS)(function)))


def inlined(function: Function) -> Function:
    """Compile a part that runs once for each class, where passing its arguments would cost as much as its work."""
    return jit(function, forceinline=True)


def spliced(function: Function) -> Function:
    """Paste a part that only calls others into its one caller, which saves compiling the hand-over of its arguments."""
    return cast(Function, numba.njit(inline="always", **OPTIONS)(function))


def entry_point(function: Function) -> Function:
    """Compile a function that Python calls, and keep it on disk where that is possible."""
    return kept_in(_cache_folder(), pipeline_class=WholeKernel, no_cfunc_wrapper=True)(function)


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
    return cache_folder(sources)
