"""The flags of the commands that take a closing or its run folder, declared once."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

AsJson = Annotated[bool, Option("--json", help="Print the summary, alone, as JSON.")]
ThreadCount = Annotated[
    int | None, Option("--threads", min=1, max=1024, metavar="N", help="By default, all available cores.")
]


@dataclass(frozen=True)
class Flags:
    config: Annotated[Path, Argument(metavar="CONFIG", help="The closing's YAML file.")]
    out: Annotated[Path | None, Option("--out", metavar="DIR", help="The run folder, in place of the config's.")] = None
    changes: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key, such as nested.outer=1000.")
    ] = None
    threads: ThreadCount = None
    force: Annotated[bool, Option("--force", help="Compute again even if the results are up to date.")] = False
    as_json: AsJson = False
    quiet: Annotated[bool, Option("--quiet", help="Print only warnings and errors.")] = False
    trace: Annotated[int | None, Option("--trace", metavar="N", help="Write every account of scenario N.")] = None


@dataclass(frozen=True)
class WhatIfFlags:
    run: Annotated[Path, Argument(metavar="RUN", help="A run folder, or the config that names one.")]
    move: Annotated[
        list[str] | None,
        Option(metavar="FACTOR=SIZE", help="Such as equity=-20% or long_rate=+100bp. May be repeated."),
    ] = None
    curve: Annotated[Path | None, Option(metavar="FILE", help="Today's curve, laid out like the closing's.")] = None
    levels: Annotated[
        Path | None, Option(metavar="FILE", help="Dated levels of equity, property or currency, from the closing on.")
    ] = None
    date: Annotated[str | None, Option(metavar="DAY", help="Read those files up to this day, not to their end.")] = None
    full: Annotated[bool, Option("--full", help="Compute the closing again, in place of the proxies.")] = False
    threshold: Annotated[
        str | None, Option(metavar="RATIO", help="Find the moves that bring the ratio down to this, such as 150%.")
    ] = None
    put: Annotated[
        str | None, Option(metavar="TERMS", help="Test an equity put: notional=500e6,strike=90%,expiry=1.")
    ] = None
    swaption: Annotated[
        str | None,
        Option(metavar="TERMS", help="Test a swaption: notional=1e9,side=payer,expiry=5,tenor=10,strike=3%."),
    ] = None
    check_limits: Annotated[
        bool, Option("--check-limits", help="Exit with 3 if a ratio is under the closing's limits.")
    ] = False
    threads: ThreadCount = None
    as_json: AsJson = False
