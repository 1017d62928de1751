"""Timing, and running the installed command as a user would."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

ROOT = Path(__file__).parent.parent
CONFIGS = ROOT / "configs"
COMMAND = str(Path(sys.executable).with_name("scr"))


@dataclass(frozen=True)
class Run:
    summary: dict
    exit_code: int
    seconds: float
    megabytes: float
    """Peak resident memory."""


def best_seconds(work: Callable[[], object], repeats: int = 5) -> float:
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times)


def scr(command: str, config: str | Path, out: Path, *flags: str, source: Path = ROOT, **changes: object) -> Run:
    """On a shipped config by its name, or on a file. `nested__outer=1000` stands for `--set nested.outer=1000`."""
    arguments = [COMMAND, command, str(config if isinstance(config, Path) else CONFIGS / f"{config}.yaml")]
    arguments += ["--out", str(out), "--json", "--quiet", *flags]
    for key, value in changes.items():
        arguments += ["--set", f"{key.replace('__', '.')}={json.dumps(value)}"]
    started = time.perf_counter()
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, env=os.environ | {"PYTHONPATH": str(source)}) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    code = os.waitstatus_to_exitcode(status)
    if code not in (0, 3):
        raise RuntimeError(f"{' '.join(arguments)} exited with {code}")
    unit = 1e6 if sys.platform == "darwin" else 1e3
    return Run(json.loads(output), code, time.perf_counter() - started, usage.ru_maxrss / unit)
