"""A run's peak memory, estimated before it starts."""

import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError

_BYTES = 8
_PROGRAM = 400e6
_LIMIT_FILES = ("/sys/fs/cgroup/memory.max", "/sys/fs/cgroup/memory/memory.limit_in_bytes")


def estimate_memory(closing: Closing, steps: Iterable[str], threads: int) -> tuple[float, str]:
    """Bytes, to within about a half, and the setting that weighs most."""
    config = closing.config
    if config.model is None:
        return _PROGRAM, "the input tables"
    generator, factors = closing.model.generator, len(closing.model.factors)
    path = (generator.horizon + 1) * (generator.maturities + 18)
    nested = {
        "nested.outer": len(closing.outer) * (60 + 4 * factors),
        "nested.inner": config.nested.inner * path * threads,
    }
    by_step = {
        "generate-scenarios": {"scenarios.paths": closing.table_paths * path * (5 if config.scenarios.export else 1)},
        **dict.fromkeys(("nested", "accelerate", "anneal"), nested),
        "lsmc": {
            "lsmc.fitting": config.lsmc.fitting * (120 + 36 * factors),
            "lsmc.outer": config.lsmc.outer * (6 + 4 * factors),
            "lsmc.inner or lsmc.validation.paths": max(config.lsmc.inner, config.lsmc.validation.paths)
            * path
            * threads,
        },
        "orsa": {
            "orsa.fitting or orsa.outer": (config.orsa.fitting * 300 + config.orsa.outer * 60) * config.orsa.years
        },
        "calibration-study": {"calibration_study.paths": 2 * config.calibration_study.paths * path},
    }
    numbers, setting = max(
        ((size, name) for step in steps for name, size in by_step.get(step, {}).items()), default=(0, "")
    )
    return _PROGRAM + 100e6 * threads + _BYTES * numbers, setting or "--threads"


def require_memory(closing: Closing, steps: Iterable[str], threads: int) -> float:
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
