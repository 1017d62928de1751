"""what-if's flags and its answer."""

import datetime
import math
import sys
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from scr_cli.capital.lsmc.what_if import Put, Swaption
from scr_cli.cli import console
from scr_cli.cli.flags import WhatIfFlags
from scr_cli.config.document import Document, parse
from scr_cli.config.messages import Checked, validated
from scr_cli.errors import CHECK_FAILED, InputError
from scr_cli.report.figures import write
from scr_cli.store.files import to_json
from scr_cli.store.results import Check
from scr_cli.store.summary import entries
from scr_cli.what_if.answer import Question, what_if
from scr_cli.what_if.summary import Crossing, HedgeFigures


def answer(flags: WhatIfFlags) -> int:
    """Prints it, and returns the exit code."""
    console.start_logging(quiet=True)
    summary = what_if(_question(flags))
    checks = [Check(**each) for each in summary.checks]
    for warning in summary.warnings:
        console.log.warning("%s", warning)
    for check in checks:
        if not check.passed:
            console.log.error("check failed: %s: %s", check.name, check.detail)
    if flags.as_json:
        sys.stdout.write(to_json(summary.as_json()))
    else:
        console.show_summary("what-if", summary, checks)
        if summary.market_dates is not None:
            console.say(f"  Moves since the closing: {_listed(summary.moves)}")
            for name, date in summary.market_dates.items():
                console.say(f"  Latest {name}: {date}")
        if found := summary.threshold:
            _show_crossings("regulatory ratio", found.threshold, found.regulatory_crossings)
            _show_crossings("solvency ratio", found.threshold, found.crossings)
        if summary.hedges:
            _show_hedges(summary.hedges)
    return 0 if all(check.passed for check in checks) else CHECK_FAILED


def _question(flags: WhatIfFlags) -> Question:
    hedges: dict[str, Put | Swaption] = {}
    if flags.put:
        hedges["put"] = _hedge(Put, flags.put, "--put")
    if flags.swaption:
        hedges["swaption"] = _hedge(Swaption, flags.swaption, "--swaption")
    sizes = {name: _number(size, f"--move {name}") for name, size in _pairs(flags.move or [], "--move").items()}
    level = None if flags.threshold is None else _number(_value(flags.threshold, "--threshold"), "--threshold")
    date = _date(flags.date)
    return Question(
        flags.run, sizes, flags.curve, flags.levels, date, level, hedges, flags.full, flags.check_limits, flags.threads
    )


def _value(text: str, flag: str) -> Any:
    return parse(text.replace("−", "-"), flag, Path(), lines=False).values


def _date(text: str | None) -> datetime.date | None:
    try:
        return None if text is None else datetime.date.fromisoformat(text)
    except ValueError:
        raise InputError(f"--date: found {text!r}, expected a date such as 2026-02-13") from None


def _number(value: Any, flag: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float) or not math.isfinite(value):
        raise InputError(f"{flag}: found {value!r}, expected a size such as -20%, +100bp or 0.01")
    return float(value)


def _pairs(texts: Iterable[str], flag: str) -> dict[str, Any]:
    pairs = {}
    for text in texts:
        name, equals, value = (part.strip() for part in text.partition("="))
        if not equals or name in pairs:
            raise InputError(f"{flag}: found {text!r}, expected NAME=VALUE, with each name once")
        pairs[name] = _value(value, flag)
    return pairs


def _hedge(kind: type[Checked], text: str, flag: str) -> Checked:
    return validated(kind, _pairs(text.split(","), flag), Document(origins={(): flag}))


def _listed(moves: Mapping[str, float]) -> str:
    return ", ".join(f"{name} {move:+.2%}" for name, move in moves.items())


def _show_crossings(ratio: str, threshold: float, crossings: list[Crossing] | None) -> None:
    if crossings is None:
        return
    rows, level = [(each.direction, _listed(each.moves)) for each in crossings if each.moves], f"{threshold:.0%}"
    if rows:
        console.show_table((f"{ratio} falls to {level}", "at"), rows)
    directions = "every other direction" if rows else "every direction"
    console.say(f"  In {directions}, the {ratio} stays above {level} as far as the proxy was fitted.")


def _show_hedges(hedges: list[HedgeFigures]) -> None:
    columns = [entry for entry in entries(HedgeFigures).values() if entry.declaration.shown]
    rows = []
    for hedge in hedges:
        rows.append([write(column.value_in(hedge), column.declaration.kind) for column in columns])
    console.show_table(tuple(column.declaration.label for column in columns), rows)
