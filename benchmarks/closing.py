"""Time and memory of whole commands, as a user would meet them. This process stays small, as a child's peak
memory is never less than its parent's.
"""

import csv
import os
import subprocess
import tempfile
from pathlib import Path

from benchmarks.runs import COMMAND, CONFIGS, Run, best_seconds, scr


def show(label: str, run: Run, more: str = "") -> None:
    print(f"{label}: {run.seconds:.1f} s, {run.megabytes:.0f} MB{more}", flush=True)


def command_seconds(*arguments: object) -> float:
    return best_seconds(lambda: subprocess.run([COMMAND, *map(str, arguments)], check=True, capture_output=True))


def start_up(folder: Path) -> None:
    print(f"scr --help: {command_seconds('--help'):.2f} s")
    os.environ["SCR_CACHE_DIR"] = str(folder / "cache")
    first, second = (scr("run-alm", "quarter_end", folder / name, scenarios__paths=64) for name in ("cold", "warm"))
    print(f"A tiny run-alm: {first.seconds:.1f} s with the first compilation, then {second.seconds:.1f} s")


def whole_run(folder: Path) -> None:
    run = scr("run", "quarter_end", folder / "run")
    show("scr run", run, "".join(f"\n  {step}: {found['seconds']:.1f} s" for step, found in run.summary.items()))
    show("scr run, with nothing to do", scr("run", "quarter_end", folder / "run"))
    print(f"scr what-if: {command_seconds('what-if', folder / 'run', '--move', 'equity=-20%'):.2f} s")


def nested(folder: Path) -> None:
    for outer in (5_000, 50_000):
        run = scr("nested", "quarter_end", folder / f"nested-{outer}", nested__outer=outer)
        show(f"scr nested, {outer:,} × 500", run, f"; the step itself {run.summary['seconds']:.1f} s")


def aggregate(folder: Path) -> None:
    show(
        "scr aggregate, 100,000 paths", scr("aggregate", "quarter_end", folder / "aggregate", scenarios__paths=100_000)
    )


def write_split_portfolio(path: Path, parts: int) -> None:
    """Each model point of the sample as so many equal policies, which leaves its classes and its books as they are."""
    with (CONFIGS.parent / "sample_data/model_points.csv").open() as source, path.open("w", newline="") as target:
        points = csv.DictReader(source)
        policies = csv.DictWriter(target, points.fieldnames)
        policies.writeheader()
        for point in points:
            shares = {name: float(point[name]) / parts for name in ("policies", "reserve")}
            policies.writerows(point | shares | {"id": f"{point['id']}-{part}"} for part in range(parts))


def large_portfolio(folder: Path) -> None:
    for parts in (1, 50, 500):
        write_split_portfolio(path := folder / "policies.csv", parts)
        changes = {"model__model_points": str(path), "nested__outer": 1_000}
        checked = scr("check", "quarter_end", folder / "unused", **changes)
        run = scr("nested", "quarter_end", folder / f"policies-{parts}", **changes)
        more = f"; nested, 1,000 × 500: {run.summary['seconds']:.1f} s, {run.megabytes:.0f} MB"
        show(f"scr check, {2_000 * parts:,} policies", checked, more)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        for measure in (start_up, whole_run, nested, aggregate, large_portfolio):
            measure(Path(scratch))
