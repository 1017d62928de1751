"""How a config names a supplied table."""

import re
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from scr_cli.inputs.source import Location, ReadingOptions, TableSource, resolve_path

VARIABLE = r"deflator|equity|property|inflation|survival|(?:zc|rate)_[1-9]\d?"
CURVE_OF_YEAR = r"curve_(0|[1-9]\d{0,2})"
INDICES = ("equity", "property")
DRIVERS = {"inflation": "inflation", "survival": "credit"}
"""For each optional index, the section of `market` that gives its law."""
IndexForm = Literal["levels", "returns", "log_returns", "factors"]

_YEAR_MARK = "{year}"


class ScenarioSource(ReadingOptions):
    """One `file` with a row for each scenario and year; or a folder, or `files`, with one file for each variable."""

    file: Location | None = None
    """The one file, or the folder."""
    files: dict[str, Location] = Field(default_factory=dict)
    """By variable: `deflator`, `equity`, `property`, `inflation`, `survival`, and `zc_N` for prices or `rate_N` for
    spot rates. Or, for those two, `curve_N` with the whole curve of year N; `curves: zc_{year}.csv` names all such
    files at once.
    """
    indices: IndexForm = "levels"
    """Whether the indices hold their levels, or each year's return as 0.03, as a logarithm or as 1.03."""
    compounding: Literal["annual", "continuous"] = "annual"
    """Of the spot rates."""
    antithetic: bool = False
    """Scenarios come in antithetic pairs, one after the other."""
    rebase: bool = False
    """Move the table from its own curve to the valuation curve."""
    correct: bool = False
    """Scale each variable so that its martingale test holds exactly."""

    @model_validator(mode="before")
    @classmethod
    def _list_the_files(cls, value: Any) -> Any:
        value = {"file": value} if isinstance(value, str | Path) else value
        if not isinstance(value, dict):
            return value
        files = value.get("files", {})
        if not isinstance(files, dict):
            return value
        if "curves" in files:
            named_singly = {name: path for name, path in files.items() if name != "curves"}
            files = _curves_by_year(resolve_path(files["curves"])) | named_singly
        if value.get("file") and (folder := resolve_path(value["file"])).is_dir():
            in_folder = {path.stem.lower(): path for path in sorted(folder.iterdir()) if _is_known(path.stem.lower())}
            return value | {"file": None, "files": in_folder | files}
        return value | {"files": files}

    @model_validator(mode="after")
    def _one_layout(self) -> Self:
        if bool(self.file) == bool(self.files) or (self.files and "deflator" not in self.files):
            raise ValueError("expected one file, or else files named deflator, equity, property, zc_1 and so on")
        if unknown := [name for name in self.files if not _is_known(name)]:
            expected = "deflator, equity, property, inflation, survival, zc_N, rate_N, curve_N or curves"
            raise ValueError(f"found {unknown[0]!r} in files, expected {expected}")
        return self

    @property
    def main_file(self) -> Path:
        """The one that messages about the whole table name."""
        return self.file or self.files["deflator"]

    def file_of(self, variable: str) -> Path:
        return self.files.get(variable, self.main_file)

    def one_file(self, path: Path) -> TableSource:
        return TableSource(file=path, **{name: getattr(self, name) for name in ReadingOptions.model_fields})


def _is_known(name: str) -> bool:
    return bool(re.fullmatch(f"{VARIABLE}|{CURVE_OF_YEAR}", name))


def _curves_by_year(pattern: Path) -> dict[str, Path]:
    before, mark, after = pattern.name.partition(_YEAR_MARK)
    if not mark:
        raise ValueError(f"expected {_YEAR_MARK} in the file name of files.curves, in quotes, where the year stands")
    name = re.compile(rf"{re.escape(before)}(\d{{1,3}}){re.escape(after)}")
    paths = sorted(pattern.parent.iterdir()) if pattern.parent.is_dir() else []
    files = {f"curve_{int(found[1])}": path for path in paths if (found := name.fullmatch(path.name))}
    if not files:
        raise ValueError(f"found no file like {pattern}, which files.curves names")
    return files
