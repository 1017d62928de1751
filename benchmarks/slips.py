"""How many slips in the sample's files are refused or doubted. Run `python -m benchmarks.slips`.

A slip multiplies or divides a column, or one of its large cells, by 100; or it swaps two columns. One that passes in
silence is valued on the same paths as the clean sample, to see whether it matters.
"""

import csv
import itertools
import random
import tempfile
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from scr_cli.closing.closing import Closing
from scr_cli.closing.data_quality import review
from scr_cli.config.load import load_config
from scr_cli.errors import InputError
from scr_cli.market.calibration import calibrate
from scr_cli.models.protocol import Paths
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

ROOT = Path(__file__).parent.parent
KEYS = {
    "model_points": "model.model_points",
    "assets": "model.assets",
    "mortality": "model.mortality",
    "swap_rates": "market.curve.file",
    "swaptions": "calibrate.swaptions.file",
    "equity_options": "calibrate.equity_options",
}
MATERIAL = 0.02
# A cell is large if it is in the row of one of the file's largest amounts or, with no amounts, in any row.
_AMOUNTS = {"model_points": "reserve", "assets": "market_value"}
_LARGE_ROWS = 20
_PATHS = 256


@dataclass(frozen=True)
class Slip:
    file: str
    column: str
    factor: float = 1
    row: int | None = None
    """From 0, below the header. None for the whole column."""
    swapped_with: str | None = None

    def __str__(self) -> str:
        if self.swapped_with:
            return f"{self.file}: {self.column} and {self.swapped_with} swapped"
        place = "" if self.row is None else f", row {self.row + 2},"
        return f"{self.file}: {self.column}{place} {'× 100' if self.factor > 1 else '÷ 100'}"

    def write(self, folder: Path) -> Path:
        rows = _rows(self.file)
        for number, row in enumerate(rows):
            if self.swapped_with:
                row[self.column], row[self.swapped_with] = row[self.swapped_with], row[self.column]
            elif self.row in (None, number) and row[self.column]:
                row[self.column] = f"{float(row[self.column]) * self.factor:.12g}"
        path = folder / f"{self.file}.csv"
        with path.open("w", newline="") as file:
            writer = csv.DictWriter(file, rows[0])
            writer.writeheader()
            writer.writerows(rows)
        return path


@dataclass(frozen=True)
class Verdict:
    outcome: str
    """`refused`, `doubted` or `silent`."""
    move: float | None
    """Of own funds, as a share of the clean sample's. None where the slip was refused, and so has no value."""

    @property
    def is_material(self) -> bool:
        return self.move is not None and abs(self.move) > MATERIAL


def _rows(name: str) -> list[dict[str, str]]:
    return list(csv.DictReader((ROOT / "sample_data" / f"{name}.csv").read_text().splitlines()))


def _is_number(text: str) -> bool:
    return text.replace(".", "", 1).isdigit()


def whole_column_slips() -> Iterator[Slip]:
    for name in KEYS:
        rows = _rows(name)
        for column in rows[0]:
            if all(_is_number(row[column]) for row in rows if row[column]):
                yield from (Slip(name, column, factor) for factor in (100, 0.01))
        yield from (Slip(name, one, swapped_with=other) for one, other in itertools.combinations(rows[0], 2))


def cell_slips() -> Iterator[Slip]:
    for name in KEYS:
        numbered = list(enumerate(_rows(name)))
        if name in _AMOUNTS:
            numbered.sort(key=lambda item: -float(item[1][_AMOUNTS[name]]))
            numbered = numbered[:_LARGE_ROWS]
        else:
            numbered = random.Random(name).sample(numbered, min(len(numbered), _LARGE_ROWS))
        for number, row in numbered:
            for column in (column for column, text in row.items() if _is_number(text) and float(text)):
                yield from (Slip(name, column, factor, number) for factor in (100, 0.01))


def _closing(*changes: str) -> Closing:
    return Closing(load_config(ROOT / "configs/quarter_end.yaml", changes))


def own_funds(closing: Closing) -> float:
    """As run-alm finds them, on fewer paths."""
    curve, quotes = closing.curve_parts.curve, closing.swaptions.averaged()
    model = closing.company.under(calibrate(closing.fund_market("slips"), curve, quotes, closing.equity_options))
    generator = model.generator
    draws = Sampling("sobol", _PATHS, 8).draw(Stream(1, "slips"), generator.horizon, generator.drivers)
    return float(model.value(model.today(), Paths(generator.table(draws))).shareholders.mean())


def clean_own_funds() -> float:
    return own_funds(_closing())


def judge(slip: Slip, folder: Path, clean: float) -> Verdict:
    closing = _closing(f"{KEYS[slip.file]}={slip.write(folder)}")
    try:
        move = own_funds(closing) / clean - 1
    except InputError:
        return Verdict("refused", None)
    return Verdict("doubted" if review(closing) else "silent", move)


def main() -> None:
    clean = clean_own_funds()
    with tempfile.TemporaryDirectory() as folder:
        verdicts = {slip: judge(slip, Path(folder), clean) for slip in (*whole_column_slips(), *cell_slips())}
    counts = Counter((verdict.outcome, verdict.is_material) for verdict in verdicts.values())
    refused, doubted, missed = counts["refused", False], counts["doubted", True], counts["silent", True]
    print(f"{len(verdicts)} slips: {refused} refused, which have no value.")
    print(f"Of the others that move own funds by over {MATERIAL:.0%}: {doubted} doubted, {missed} silent.")
    print(f"Of those that move them by less: {counts['doubted', False]} doubted, {counts['silent', False]} silent.")
    silent = [(slip, verdict) for slip, verdict in verdicts.items() if verdict.outcome == "silent"]
    print("The silent slips that move own funds most:")
    for slip, verdict in sorted(silent, key=lambda item: -abs(item[1].move))[: missed + 5]:
        print(f"  {verdict.move:+.1%}  {slip}")


if __name__ == "__main__":
    main()
