"""This checkout beside an earlier commit, in one run and on that commit's own sample closings.

    python -m benchmarks.last_release [--commit COMMIT] [MEASURE ...]

This process stays small, as a child's peak memory is never less than its parent's.
"""

import argparse
import statistics
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from benchmarks.runs import ROOT, Run, scr

_LAST_RELEASE = "f8fd9d4"
_STEPS = ("standard-formula", "adaptive", "sensitivities", "change", "orsa")
_PRECISION = 0.001
_MOST_GROWTH = 1.25


@dataclass(frozen=True)
class Contest:
    earlier: Path
    """The earlier commit's files."""
    scratch: Path

    def both(self, command: str, config: str, *flags: str, **changes: object) -> tuple[Run, Run]:
        """The earlier commit's run, then this checkout's."""
        path = self.earlier / "configs" / f"{config}.yaml"
        before, now = (
            scr(command, path, Path(tempfile.mkdtemp(dir=self.scratch)), *flags, source=source, **changes)
            for source in (self.earlier, ROOT)
        )
        return before, now


def show(label: str, before: float, now: float, unit: str = "s") -> None:
    print(f"{label}: {before:,.1f} {unit} before, {now:,.1f} {unit} now, ratio {now / before:.2f}", flush=True)


def errors_of(summary: dict, prefix: str = "") -> Iterator[tuple[str, float]]:
    """Each standard error, and each interval's width."""
    for key, value in summary.items():
        if isinstance(value, dict):
            yield from errors_of(value, f"{prefix}{key}.")
        elif value and key.endswith("_se"):
            yield prefix + key, value
        elif value and key.endswith("_interval"):
            yield prefix + key, value[1] - value[0]


def company(contest: Contest) -> None:
    before, now = contest.both("run", "company")
    for step in _STEPS:
        show(step, before.summary[step]["seconds"], now.summary[step]["seconds"])
        old, new = (dict(errors_of(run.summary[step])) for run in (before, now))
        growth = {key: new[key] / old[key] for key in old if key in new and old[key] > 1e-9}
        grown = ", ".join(f"{key} {ratio:.2f}" for key, ratio in growth.items() if ratio > _MOST_GROWTH)
        print(
            f"  {len(growth)} errors, median ratio {statistics.median(growth.values()):.2f}; grown: {grown or 'none'}"
        )
    show("Those five steps", *(sum(run.summary[step]["seconds"] for step in _STEPS) for run in (before, now)))
    show("The whole command", before.seconds, now.seconds)
    show("Its peak memory", before.megabytes, now.megabytes, "MB")


def precision(contest: Contest) -> None:
    """No run stops exactly on its target, so times are also given as time × (precision / target)²."""
    settings = {"precision": _PRECISION, "budget": 50_000_000}
    by_seed = [contest.both("adaptive", "quarter_end", seed=seed, adaptive=settings) for seed in (1, 2, 3)]
    sides = [[run.summary for run in side] for side in zip(*by_seed, strict=True)]
    show("adaptive to ±0.1% on the fund", *(statistics.mean(each["seconds"] for each in side) for side in sides))
    scaled = [[each["seconds"] * (each["precision"] / _PRECISION) ** 2 for each in side] for side in sides]
    show("  at equal precision", *map(statistics.mean, scaled))


def threads(contest: Contest) -> None:
    one, two = (contest.both("nested", "quarter_end", "--threads", count) for count in ("1", "2"))
    show("nested on two threads", *(run.summary["seconds"] for run in two))
    gains = (alone.summary["seconds"] / both.summary["seconds"] for alone, both in zip(one, two, strict=True))
    show("  their speed against one", *gains, "times")


def memory(contest: Contest) -> None:
    """The sample has 20,000 model points. Here they are a million single policies, with varied terms."""
    file = contest.scratch / "policies.csv"
    subprocess.run([sys.executable, "-m", "benchmarks.policies", "1000000", str(file)], check=True)
    changes = {f"model__funds__{fund}__model_points__file": str(file) for fund in ("general", "pensions")}
    before, now = contest.both("run", "company", **changes)
    show("The company as a million policies", before.seconds, now.seconds)
    show("  peak memory", before.megabytes, now.megabytes, "MB")


MEASURES = {measure.__name__: measure for measure in (company, precision, threads, memory)}


def main() -> None:
    parser = argparse.ArgumentParser()
    parser.add_argument("--commit", default=_LAST_RELEASE)
    parser.add_argument("measures", nargs="*", default=list(MEASURES))
    given = parser.parse_args()
    with tempfile.TemporaryDirectory() as earlier, tempfile.TemporaryDirectory() as scratch:
        archive = subprocess.check_output(["git", "archive", given.commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        contest = Contest(Path(earlier), Path(scratch))
        # Each compiles its kernel, if it must.
        contest.both("run-alm", "quarter_end", scenarios__paths=64)
        for name in given.measures:
            MEASURES[name](contest)


if __name__ == "__main__":
    main()
