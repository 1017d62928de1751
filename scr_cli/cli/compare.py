"""compare's output."""

import sys
from pathlib import Path
from typing import Any

from scr_cli.cli import console
from scr_cli.errors import CHECK_FAILED, InputError
from scr_cli.report.comparison import Tolerance, compare
from scr_cli.report.figures import write
from scr_cli.steps.catalogue import COMPUTING
from scr_cli.store.files import to_json
from scr_cli.store.snapshot import Snapshot

_LONGEST_CELL = 48


def compare_runs(
    first: Path, second: Path | None, save: Path | None, tolerance: Tolerance, only: list[str], as_json: bool
) -> int:
    """Compares two runs, or saves one as a baseline. Returns the exit code."""
    console.start_logging(quiet=True)
    if save and not second:
        Snapshot.read(first).save(save)
        console.say(f"Wrote the baseline {save}")
        return 0
    if save or not second:
        raise InputError("compare: expected two runs, or one run and --save FILE")
    declared = {step.name: step.summary for step in COMPUTING}
    found = compare(Snapshot.read(first), Snapshot.read(second), declared, tolerance, only)
    if not found["compared"]:
        raise InputError(f"--only: found no figure that matches {', '.join(only)}; expected a pattern such as '*.scr'")
    if as_json:
        sys.stdout.write(to_json(found))
    else:
        _show(found)
    return CHECK_FAILED if found["breaches"] else 0


def _show(found: dict[str, Any]) -> None:
    for name in ("config", "inputs", "versions"):
        if rows := [[str(cell)[:_LONGEST_CELL] for cell in row.values()] for row in found[name]]:
            console.show_table((name, "A", "B"), rows)
    results = [
        [
            row["key"],
            *(write(row[side], row["kind"]) or "absent" for side in ("first", "second")),
            write(row["in_standard_errors"], "number"),
            "BREACH" if row["breach"] else "",
        ]
        for row in found["results"]
    ]
    if results:
        console.show_table(("results", "A", "B", "in s.e.", ""), results)
    if found["new"]:
        console.say(f"\n{len(found['new'])} figures are newer than the release of the other run, and cannot differ.")
    console.say(
        f"\n{found['compared']} figures compared: {len(results)} differ, {found['breaches']} beyond the tolerance."
    )
