"""Time and memory of the sample's nested run, from the command line."""

import tempfile
from pathlib import Path

from benchmarks.runs import scr


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        scr("run-alm", "quarter_end", Path(folder, "warm"), scenarios__paths=64)
        run = scr("nested", "quarter_end", Path(folder, "nested"))
    print(f"scr nested, {run.summary['paths']:,} paths in all: {run.seconds:.0f} s, {run.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
