"""The flags of the commands that take a closing, declared once."""

from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

AsJson = Annotated[bool, Option("--json", help="Print the summary, alone, as JSON.")]


@dataclass(frozen=True)
class Flags:
    config: Annotated[Path, Argument(metavar="CONFIG", help="The closing's YAML file.")]
    out: Annotated[Path | None, Option("--out", metavar="DIR", help="The run folder, in place of the config's.")] = None
    changes: Annotated[
        list[str] | None, Option("--set", metavar="KEY=VALUE", help="Change a key, such as nested.outer=1000.")
    ] = None
    threads: Annotated[
        int | None, Option("--threads", min=1, max=1024, metavar="N", help="By default, all available cores.")
    ] = None
    force: Annotated[bool, Option("--force", help="Compute again even if the results are up to date.")] = False
    as_json: AsJson = False
    quiet: Annotated[bool, Option("--quiet", help="Print only warnings and errors.")] = False
    trace: Annotated[int | None, Option("--trace", metavar="N", help="Write every account of scenario N.")] = None
