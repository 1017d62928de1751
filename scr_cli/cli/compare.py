"""compare's output."""

import sys
from pathlib import Path
from typing import Any

from scr_cli.cli import console
from scr_cli.errors import CHECK_FAILED, InputError
from scr_cli.report.comparison import Tolerance, compare
from scr_cli.report.figures import write
from scr_cli.steps.catalogue import COMPUTING
from scr_cli.store.declarations import Kind
from scr_cli.store.files import to_json
from scr_cli.store.snapshot import Snapshot

# So that a row fits the console. Longer texts are cut, and --json has them whole.
_LONGEST_SETTING, _LONGEST_RESULT, _LONGEST_KEY = 26, 14, 31


def save_baseline(run: Path, file: Path) -> None:
    console.start_logging(quiet=True)
    Snapshot.read(run).save(file)
    console.say(f"Wrote the baseline {file}")


def compare_runs(first: Path, second: Path, tolerance: Tolerance, only: list[str], as_json: bool) -> int:
    """Returns the exit code."""
    console.start_logging(quiet=True)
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
        lines = [row.values() for row in found[name]]
        if rows := [[key, *(_cut(str(cell), _LONGEST_SETTING) for cell in sides)] for key, *sides in lines]:
            console.show_table((name, "A", "B"), rows)
    results = [
        [
            _broken_at_dots(row["key"]),
            *(_result(row[side], row["kind"]) for side in ("first", "second")),
            write(row["in_standard_errors"], "number"),
            "BREACH" if row["breach"] else "",
        ]
        for row in found["results"]
    ]
    if results:
        console.show_table(("results", "A", "B", "in s.e.", "gap"), results)
    if found["new"]:
        console.say(f"\n{len(found['new'])} figures are newer than the release of the other run, and cannot differ.")
    console.say(
        f"\n{found['compared']} figures compared: {len(results)} differ, {found['breaches']} beyond the tolerance."
    )


def _result(value: Any, kind: Kind) -> str:
    text = write(value, kind) or "absent"
    return _cut(text, _LONGEST_RESULT) if kind == "text" else text


def _cut(text: str, longest: int) -> str:
    return text if len(text) <= longest else f"{text[: longest - 3]}..."


def _broken_at_dots(key: str) -> str:
    first, *others = key.split(".")
    lines = [first]
    for part in others:
        if len(f"{lines[-1]}.{part}") > _LONGEST_KEY:
            lines.append(" ")
        lines[-1] += f".{part}"
    return "\n".join(lines)
