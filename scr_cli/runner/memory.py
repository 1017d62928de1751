"""A run's peak memory, estimated before it starts."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.models.company.company import Company
from scr_cli.models.protocol import Model
from scr_cli.steps.step import Step
from scr_cli.store.summary import Summary

_BYTES = 8
_PROGRAM = 400e6
_THREAD = 100e6
# A row of policies, as it is read and merged.
_ROW = 700
# A line of assets, as it is read, priced and shocked.
_ASSET_LINE = 3_000
# A class's terms in one year, with their copies under shocks and the states of a block of scenarios.
_CLASS_YEAR = 4_000
_LIMIT_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def estimate_memory(closing: Closing, steps: Iterable[Step[Summary]], threads: int) -> tuple[float, str]:
    """Bytes, to within about a half, and the setting that weighs most."""
    if closing.config.model is None:
        return _PROGRAM, "the input tables"
    sizes = []
    for step in steps:
        sizes += [(numbers, setting) for setting, numbers in step.memory(closing, threads).items()]
    numbers, setting = max(sizes, default=(0, "--threads"))
    return _PROGRAM + _THREAD * threads + _BYTES * numbers + _of_tables(closing.model), setting


def _of_tables(model: Model) -> float:
    if not isinstance(model, Company):
        return 0.0
    products = [product for fund in model.funds.values() for product in fund.products.values()]
    rows, classes = (
        sum(len(each.rows["reserve"]) for each in products if each.table),
        sum(each.class_count for each in products),
    )
    lines = sum(len(fund.portfolio.assets.id) for fund in model.funds.values())
    return _ROW * rows + _ASSET_LINE * lines + _CLASS_YEAR * classes * model.generator.horizon


def require_memory(closing: Closing, steps: Iterable[Step[Summary]], threads: int) -> float:
    """The bytes that these steps need. A run that the machine cannot hold is refused."""
    needed, setting = estimate_memory(closing, steps, threads)
    if needed > (available := _machine_memory()):
        raise InputError(
            f"this run needs about {needed / 1e9:,.1f} GB, of the machine's {available / 1e9:,.1f}. Lower {setting}"
        )
    return needed


def _machine_memory() -> float:
    limits = [math.inf]
    with suppress(AttributeError, OSError, ValueError):
        limits.append(os.sysconf("SC_PHYS_PAGES") * os.sysconf("SC_PAGE_SIZE"))
    for name in _LIMIT_FILES:
        with suppress(OSError, ValueError):
            limits.append(int(Path(name).read_text()))
    return min(limits)
