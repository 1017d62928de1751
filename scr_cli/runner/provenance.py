"""The code and the machine that results were made with."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

from llvmlite import binding as llvm

import scr_cli
from scr_cli.store.files import hash_value

_PACKAGES = ("numpy", "scipy", "numba", "llvmlite", "pyarrow")


@cache
def versions() -> dict[str, str]:
    """`source` is a hash of the package's own files, which tells apart two builds of one version."""
    root = Path(scr_cli.__file__).parent
    own = {"scr-cli": scr_cli.__version__, "source": source_hash(root), "python": platform.python_version()}
    return own | {name: version(name) for name in _PACKAGES}


def source_hash(root: Path) -> str:
    """The same on any system: files are read as text, whatever line ends a checkout gave them."""
    paths = (path for path in root.rglob("*") if path.suffix in (".py", ".yaml", ".html", ".css", ".po"))
    texts = {path.relative_to(root).as_posix(): path.read_text("utf-8") for path in paths}
    return hash_value({name: text for name, text in texts.items() if not name.startswith("starter/")})[:16]


def machine() -> str:
    """Results are the same to the last bit on one kind of processor."""
    return f"{platform.system()} {platform.machine()} {llvm.get_host_cpu_name()}"
