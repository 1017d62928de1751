"""The command `scr`, with its kernel interpreted: slow for each path, but with nothing to compile."""

from types import SimpleNamespace

import numba
import numpy as np

from scr_cli.cli.app import main
from scr_cli.numerics import compiling


def with_attributes(value):
    """Compiled code reads a record's fields as attributes. Those that are arrays stay views of the same memory."""
    if isinstance(value, tuple):
        parts = map(with_attributes, value)
        return type(value)(*parts) if hasattr(value, "_fields") else tuple(parts)
    if isinstance(value, np.void):
        return SimpleNamespace(**{name: with_attributes(value[name]) for name in value.dtype.names})
    if isinstance(value, np.ndarray) and value.dtype.names:
        records = np.empty(value.shape, object)
        for place in np.ndindex(value.shape):
            records[place] = with_attributes(value[place])
        return records
    return value


def interpreted(function):
    return lambda *arguments: function(*with_attributes(arguments))


numba.config.DISABLE_JIT = True
compiling.kept_in = lambda folder, **options: interpreted
main()
