"""what-if's flags and its answer."""

import math
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Any, TypeVar

from pydantic import ValidationError

from scr_cli.capital.lsmc.what_if import Put, Swaption
from scr_cli.cli import console
from scr_cli.config.document import Document, parse
from scr_cli.config.messages import describe
from scr_cli.errors import CHECK_FAILED, InputError
from scr_cli.report.figures import write
from scr_cli.steps.what_if import what_if
from scr_cli.store.files import to_json
from scr_cli.store.results import Summary

Hedge = TypeVar("Hedge", Put, Swaption)


def answer(
    run: Path, moves: list[str], threshold: str | None, put: str | None, swaption: str | None, as_json: bool
) -> int:
    console.start_logging(quiet=True)
    hedges: dict[str, Put | Swaption] = {}
    if put:
        hedges["put"] = _hedge(Put, put, "--put")
    if swaption:
        hedges["swaption"] = _hedge(Swaption, swaption, "--swaption")
    sizes = {name: _number(size, f"--move {name}") for name, size in _pairs(moves, "--move").items()}
    level = None if threshold is None else _number(_value(threshold, "--threshold"), "--threshold")
    summary = what_if(run, sizes, level, hedges)
    if as_json:
        sys.stdout.write(to_json(summary))
    else:
        _show(summary)
    return 0 if all(check["passed"] for check in summary["checks"]) else CHECK_FAILED


def _value(text: str, flag: str) -> Any:
    return parse(text.replace("−", "-"), flag, Path(), lines=False).values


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


def _hedge(kind: type[Hedge], text: str, flag: str) -> Hedge:
    try:
        return kind.model_validate(_pairs(text.split(","), flag))
    except ValidationError as error:
        raise InputError("\n".join(describe(error, kind, Document(origins={(): flag})))) from None


def _show(summary: Summary) -> None:
    console.show_summary("what-if", summary)
    if "crossings" in summary:
        rows = [
            (each["direction"], ", ".join(f"{name} {move:+.2%}" for name, move in each["moves"].items()))
            for each in summary["crossings"]
            if each["moves"]
        ]
        level = f"{summary['threshold']:.0%}"
        if rows:
            console.show_table((f"ratio falls to {level}", "at"), rows)
        console.say(
            f"  In every {'other ' * bool(rows)}direction, it stays above {level} as far as the proxy was fitted."
        )
    if "hedges" in summary:
        hedges = [
            (
                each["hedge"],
                write(each["price"], "amount"),
                write(each["gain"], "amount"),
                write(each["loss_offset"], "ratio"),
                write(each["solvency_ratio"], "ratio"),
            )
            for each in summary["hedges"]
        ]
        console.show_table(("hedge", "price today", "gain", "of the loss", "ratio with it"), hedges)
