"""How much of the processor the kernel uses: its operations against the measured peak."""

import os
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.kernel import kernel_microseconds
from benchmarks.runs import best_seconds
from benchmarks.sample import sample
from scr_cli.models.company import engine, projection
from scr_cli.models.company.company import Company
from scr_cli.models.company.kernel import markets
from scr_cli.models.company.kernel.memory import LANES
from scr_cli.models.company.kernel.records import Workspace
from scr_cli.models.protocol import Paths

_MODULES = [module for name, module in sys.modules.items() if name.startswith("scr_cli.models.company.")]


class Tally:
    """Stands for any record, lane or number of the workspace, and counts what is computed from it."""

    __array_ufunc__ = None
    operations = 0

    def _count(self, _: object) -> "Tally":
        self.operations += 1
        return self

    def __len__(self) -> int:
        return 1

    def _itself(self, *_: object) -> "Tally":
        return self

    __add__ = __radd__ = __sub__ = __rsub__ = __mul__ = __rmul__ = __truediv__ = __rtruediv__ = _count
    __lt__ = __gt__ = _count
    __eq__ = __ne__ = __rand__ = _itself
    __getattr__ = __getitem__ = __setitem__ = __neg__ = _itself


def operations_per_path(model: Company) -> int:
    """Runs the kernel's own source, uncompiled, on one lane. Each +, −, ×, ÷, min and max counts one.

    Every comparison holds, so gains are realised each year.
    """
    with patch.object(engine, "project", wraps=projection.project) as called:
        model.value(model.today(), Paths(model.generator.forward_table()))
    fund, market, _, work, _, _ = called.call_args.args
    tally = Tally()

    def tallied(value: object) -> object:
        """Whatever differs between lanes becomes the tally. Terms stay, as records."""
        if isinstance(value, tuple):
            return type(value)(*map(tallied, value))
        if not isinstance(value, np.ndarray) or (value.ndim == 1 and not value.dtype.names):
            return value
        if not value.dtype.names:
            return tally if len(value) else value
        return [tally] * len(value) if value.dtype[0].shape >= (LANES,) else value.view(np.recarray)

    fund, market, work = tallied(fund), tallied(market), Workspace(*map(tallied, work))
    with ExitStack() as stack:
        for module in _MODULES:
            plain = {name: each.py_func for name, each in vars(module).items() if hasattr(each, "py_func")}
            stack.enter_context(patch.dict(vars(module), plain, LANES=1))
        for year in range(1, fund.terms.horizon + 1):
            clock = markets.Clock(year, year, markets.priced_maturities(fund.terms, year), np.zeros(1, int), False)
            projection._run_year(fund, market, clock, work)
    return tally.operations


def peak_operations_per_second(size: int = 2_000) -> float:
    """A product of large matrices keeps the fused multiply-add units full."""
    matrix = np.random.default_rng(0).standard_normal((size, size))
    return 2 * size**3 / best_seconds(lambda: matrix @ matrix)


def unvectorised_microseconds() -> float:
    """It compiles the kernel again."""
    code = "from benchmarks.kernel import *; print(kernel_microseconds(sample().model))"
    with tempfile.TemporaryDirectory() as cache:
        changes = {"NUMBA_LOOP_VECTORIZE": "0", "SCR_CACHE_DIR": cache}
        return float(subprocess.check_output([sys.executable, "-c", code], env=os.environ | changes))


def main() -> None:
    model = sample().model
    with threadpool_limits(1):
        microseconds, peak = kernel_microseconds(model), peak_operations_per_second()
    operations = operations_per_path(model)
    rate = 1e6 * operations / microseconds
    print(
        f"{operations:,} operations a path: {rate / 1e9:.1f} GFLOP/s, {rate / peak:.0%} of a peak of {peak / 1e9:.1f}"
    )
    print(f"With the vectoriser off, a path takes {unvectorised_microseconds() / microseconds:.1f} times as long")


if __name__ == "__main__":
    main()
