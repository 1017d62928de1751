"""How many slips in a sample's inputs are refused or doubted. Run `python -m benchmarks.slips --help`.

A slip puts one number of the config, one column of a file or its largest cell in another unit or gives it the wrong
sign; or it takes a file of another date. One that passes in silence is valued by the standard formula, on the same
paths as the clean sample, to see whether it moves the regulatory ratio.
"""

import argparse
import copy
import csv
import datetime
import itertools
import logging
import random
import re
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from scr_cli.capital.filed.quick import RATIO
from scr_cli.closing.closing import Closing
from scr_cli.closing.data_quality import review
from scr_cli.closing.tables import TableReader
from scr_cli.config.document import Key, dotted
from scr_cli.config.files import read_document
from scr_cli.config.load import config_from
from scr_cli.errors import InputError
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.filed import Afresh, sobol_paths

ROOT = Path(__file__).parent.parent
SAMPLES = {"company": "company.yaml", "fund": "quarter_end.yaml"}
MATERIAL = 0.01
_PATHS = 32
# About so many rows stand for each product.
_ROWS_KEPT = 40
_POLICY_FILES = ("model_points.csv", "company/policies.csv", "company/annuities.csv")
# Each with the columns that are scaled to keep it.
_KEPT_TOTALS = {
    "reserve": ("reserve", "annuity"),
    "unit_reserve": ("unit_reserve", "floor"),
    "policies": ("policies",),
    "annual_premium": ("annual_premium",),
}
# The first that a file has says which row is its largest.
_SIZES = ("reserve", "market_value", "C0170", "book_value")
# Monthly for yearly, and months for years.
_YEARLY = re.compile(
    "rate$|charge$|coupon|yield|premium|annuity$|expenses|commissions|structural|partial|switches|dividends|break_even"
)
_IN_YEARS = re.compile("maturity|tenor|years$|seniority|term$|horizon")
_SMALLEST_AMOUNT = 1_000
_FACTORS = {
    "× 100": 100,
    "÷ 100": 0.01,
    "× 1,000": 1000,
    "÷ 1,000": 0.001,
    "÷ 12": 1 / 12,
    "× 12": 12,
    "with the wrong sign": -1,
}
# Seeds, counts of paths and codes measure nothing.
_NO_QUANTITY = re.compile(r"seed|paths|budget|fitting|tier|^C0090|^C0145|^adaptive|^nested|^lsmc|^accelerate|^anneal")
_OUTSIDE_THE_RATIO = re.compile(
    r"history|^market\.real_world|^orsa|^sensitivities|^limits|^calibration_study|weights\.csv"
)
# Of a table by year of birth, one generation stands for all.
_GENERATION = "1950"

Rows = list[dict[str, str]]


@dataclass(frozen=True)
class Slip:
    name: str
    """It starts with the file or the key."""
    file: Path | None = None
    rows: Rows | None = None
    key: Key = ()
    value: object = None

    @property
    def bears_on_the_ratio(self) -> bool:
        return not _OUTSIDE_THE_RATIO.search(self.name)


@dataclass(frozen=True)
class Verdict:
    outcome: str
    """`refused`, `doubted` or `silent`."""
    move: float | None = None
    """Of the regulatory ratio. None where it was not valued."""

    @property
    def is_material(self) -> bool:
        return self.move is not None and abs(self.move) > MATERIAL


class Sample:
    """A copy of one sample in that folder, with few policies."""

    def __init__(self, name: str, folder: Path) -> None:
        self._data = shutil.copytree(ROOT / "sample_data", folder / "sample_data")
        for file in _POLICY_FILES:
            _write(self._data / file, _thinned(_read(self._data / file)))
        self._configs = shutil.copytree(ROOT / "configs", folder / "configs")
        self._document = read_document(self._configs / SAMPLES[name])
        self._tables = TableReader(config_from(self._document, folder).valuation_date)
        clean = self._closing(Slip("nothing"))
        assert not review(clean), review(clean)
        self.ratio = _ratio(clean)

    def slips(self) -> Iterator[Slip]:
        leaves = list(_leaves(self._document.values, ()))
        files = [(self._configs / value).resolve() for _, value in leaves if str(value).endswith(".csv")]
        for file in dict.fromkeys(files):
            yield from _slips_in(file)
            if (earlier := self._data / "company/previous" / file.name).exists():
                yield Slip(f"{file.name}: that of a quarter earlier", file, _read(earlier))
        for key, value in leaves:
            yield from _slips_of(key, value)

    def judge(self, slip: Slip, value_doubted: bool = False) -> Verdict:
        clean = slip.file and slip.file.read_bytes()
        try:
            if slip.file:
                _write(slip.file, slip.rows)
            closing = self._closing(slip)
            outcome = "doubted" if review(closing) else "silent"
            if not slip.bears_on_the_ratio:
                return Verdict(outcome, 0.0)
            return Verdict(outcome, _ratio(closing) - self.ratio if outcome == "silent" or value_doubted else None)
        except InputError:
            return Verdict("refused")
        finally:
            if slip.file:
                slip.file.write_bytes(clean)

    def _closing(self, slip: Slip) -> Closing:
        """With its files read."""
        values = copy.deepcopy(self._document.values)
        if slip.key:
            parent = values
            for part in slip.key[:-1]:
                parent = parent[part]
            parent[slip.key[-1]] = slip.value
        # It is slow to estimate, and the ratio does not rest on it.
        if "history" not in slip.name:
            values.pop("history", None)
        closing = Closing(config_from(replace(self._document, values=values), self._data / "out"))
        # Reading the tables of mortality again would take a third of the time.
        if not re.search("mortality|annuitants|lapses.csv|valuation_date", slip.name):
            closing._reader._tables = self._tables
        _ = closing.company, closing.swaptions, closing.equity_options
        return closing


def _ratio(closing: Closing) -> float:
    situation = Afresh.of(closing, ONE_THREAD).situation
    return situation.quick_formula(sobol_paths(_PATHS, Stream(1, "slips")), ONE_THREAD).figures[RATIO].value


def _read(file: Path) -> Rows:
    return list(csv.DictReader(file.read_text().splitlines()))


def _write(file: Path, rows: Rows) -> None:
    with file.open("w", newline="") as opened:
        writer = csv.DictWriter(opened, rows[0])
        writer.writeheader()
        writer.writerows(rows)


def _scaled(row: dict[str, str], columns: tuple[str, ...], factor: float) -> dict[str, str]:
    return row | {column: f"{float(row[column]) * factor:.12g}" for column in columns if row.get(column)}


def _thinned(rows: Rows) -> Rows:
    """Each product keeps its totals, so that the books still balance."""
    thinned = []
    for _, group in itertools.groupby(rows, lambda row: row["id"].partition("-")[0]):
        product = list(group)
        kept = product[:: max(len(product) // _ROWS_KEPT, 1)]
        for total, columns in _KEPT_TOTALS.items():
            whole, part = (sum(float(row.get(total) or 0) for row in each) for each in (product, kept))
            kept = [_scaled(row, columns, whole / (part or 1)) for row in kept]
        thinned += kept
    return thinned


def _factors(name: str, largest: float) -> dict[str, float]:
    """Those that a quantity of this name and size can be wrong by."""
    if _NO_QUANTITY.search(name) or not largest:
        return {}
    labels = ["× 100", "÷ 100", "with the wrong sign"]
    labels += ["× 1,000", "÷ 1,000"] * (largest >= _SMALLEST_AMOUNT)
    labels += ["÷ 12"] * bool(_YEARLY.search(name) and not _IN_YEARS.search(name))
    labels += ["× 12"] * bool(_IN_YEARS.search(name))
    return {label: _FACTORS[label] for label in labels}


def _slips_in(file: Path) -> Iterator[Slip]:
    rows = _read(file)
    size = next((column for column in _SIZES if column in rows[0]), None)
    for column in rows[0]:
        is_numeric = all(re.fullmatch(r"-?[\d.]*", row[column]) for row in rows)
        if not is_numeric or (column.isdecimal() and column != _GENERATION):
            continue
        filled = [number for number, row in enumerate(rows) if float(row[column] or 0)]
        if not filled:
            continue
        cell = max(filled, key=lambda number: float(rows[number][size])) if size else filled[len(filled) // 2]
        for label, factor in _factors(column, max(abs(float(rows[number][column])) for number in filled)).items():
            slipped = [_scaled(row, (column,), factor) for row in rows]
            yield Slip(f"{file.name}: {column} {label}", file, slipped)
            one_slipped = [*rows[:cell], slipped[cell], *rows[cell + 1 :]]
            yield Slip(f"{file.name}: {column}, row {cell + 2}, {label}", file, one_slipped)


def _leaves(value: Any, key: Key) -> Iterator[tuple[Key, Any]]:
    if isinstance(value, dict | list):
        for part, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _leaves(each, (*key, part))
    else:
        yield key, value


def _slips_of(key: Key, value: Any) -> Iterator[Slip]:
    name = dotted(key)
    if re.fullmatch(r"\d{4}-\d\d-\d\d", str(value)):
        date = datetime.date.fromisoformat(str(value))
        for years in (-1, 1, 100):
            yield Slip(f"{name} {years:+} years", key=key, value=str(date.replace(year=date.year + years)))
    elif type(value) in (int, float):
        for label, factor in _factors(name, abs(value)).items():
            slipped = float(f"{value * factor:.12g}")
            yield Slip(f"{name} {label}", key=key, value=int(slipped) if slipped.is_integer() else slipped)


def _summary(verdicts: list[Verdict]) -> Iterator[str]:
    """Of the slips in what the ratio rests on."""
    refused, doubted, silent = ([v for v in verdicts if v.outcome == each] for each in ("refused", "doubted", "silent"))
    missed = sum(each.is_material for each in silent)
    yield f"{len(verdicts)} bear on the ratio: {len(refused)} refused, {len(doubted)} doubted, {len(silent)} silent."
    yield f"Of the silent, {missed} move it by over a point."
    if valued := [each for each in doubted if each.move is not None]:
        material = sum(each.is_material for each in valued)
        caught = len(doubted) * material / len(valued)
        yield f"Of {len(valued)} doubted that were valued, {material} do: about {caught:.0f} of all the doubted."
        if caught + missed:
            yield f"Caught, leaving out the refused, which have no ratio: {caught / (caught + missed):.1%}."
            caught += len(refused)
            yield f"Caught, if every refused slip counts as one that moves it: {caught / (caught + missed):.1%}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("sample", nargs="?", choices=SAMPLES, default="company")
    parser.add_argument("--only", default="", help="a regular expression that the slips' names must hold")
    parser.add_argument("--doubted", type=float, default=0.0, help="the share of doubted slips to value, from 0 to 1")
    parser.add_argument("--skip", default="^$", help="one that they must not hold")
    options = parser.parse_args()
    logging.disable(logging.WARNING)
    bearing, others = [], []
    with tempfile.TemporaryDirectory() as folder:
        sample = Sample(options.sample, Path(folder))
        print(f"The clean ratio is {sample.ratio:.1%}.")
        for slip in sample.slips():
            if re.search(options.only, slip.name) and not re.search(options.skip, slip.name):
                verdict = sample.judge(slip, random.Random(slip.name).random() < options.doubted)
                (bearing if slip.bears_on_the_ratio else others).append(verdict)
                is_valued = verdict.move is not None and slip.bears_on_the_ratio
                outcome = "MISSED" if verdict.outcome == "silent" and verdict.is_material else verdict.outcome
                print(f"{outcome:8}{f'{100 * verdict.move:+.1f}' if is_valued else '':>9}  {slip.name}", flush=True)
    print(*_summary(bearing), sep="\n")
    print(f"Of {len(others)} others, {sum(each.outcome == 'silent' for each in others)} are silent.")


if __name__ == "__main__":
    main()
