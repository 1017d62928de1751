"""Asset lines, from one file or several."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scr_cli.errors import InputError
from scr_cli.inputs.assets.lines import COLUMNS, Background, read_lines
from scr_cli.inputs.assets.look_through import NO_HOLDINGS, FundHoldings
from scr_cli.inputs.joins import read_joined
from scr_cli.inputs.lots import fixed_order, one_spelling
from scr_cli.inputs.problems import read_each
from scr_cli.inputs.source import TableSource
from scr_cli.models.assets import Assets
from scr_cli.numerics.arrays import Texts


class AssetSource(TableSource):
    join: dict[str, TableSource] = Field(default_factory=dict)
    """Tables that add columns to its rows, matched by id, under names of your choice: `{terms: coupons.csv}`."""


@dataclass(frozen=True)
class AssetFile:
    source: TableSource
    lines: Assets


def read_asset_files(
    sources: Sequence[AssetSource], background: Background, holdings: FundHoldings = NO_HOLDINGS
) -> list[AssetFile]:
    def read(source: AssetSource) -> AssetFile:
        lines = read_lines(read_joined(source, source.join, COLUMNS), background, holdings.by_fund)
        return AssetFile(source, holdings.expanded(lines))

    return read_each(read, sources)


def joined(files: Sequence[AssetFile]) -> Assets:
    """All the lines, in order of id, with one spelling for each issuer."""
    names = ", ".join(str(file.source.file) for file in files)
    columns = Assets.joined([file.lines for file in files]).columns
    _require_no_line_twice(files)
    columns["id"] = _ids_apart(files)
    columns["issuer"] = one_spelling(columns["issuer"], names, "issuers")
    assets = Assets.from_columns(columns).take(fixed_order(columns))
    if min(assets.book_value.sum(), assets.market_value.sum()) <= 0:
        raise InputError(f"{names}: expected book and market values that each add up to a positive total")
    return assets


def _require_no_line_twice(files: Sequence[AssetFile]) -> None:
    first_seen: dict[tuple[object, ...], int] = {}
    for place, file in enumerate(files if len(files) > 1 else ()):
        for line in zip(*(column.tolist() for column in file.lines.columns.values()), strict=True):
            if (other := first_seen.setdefault(line, place)) != place:
                raise InputError(
                    f"{files[other].source.file}, {file.source.file}: found the same line, with the id {line[0]!r}, "
                    "in two of these files; expected each line once"
                )


def _ids_apart(files: Sequence[AssetFile]) -> Texts:
    """An id that several files use gets its file's name in front, since a line with no issuer goes by its id."""
    ids = [file.lines.id for file in files]
    each_once, files_with_it = np.unique(np.concatenate([np.unique(own) for own in ids]), return_counts=True)
    shared = each_once[files_with_it > 1]
    prefixes = [f"{file.source.file.stem}/" for file in files]
    if len(set(prefixes)) < len(files):
        prefixes = [f"{place}/" for place in range(1, len(files) + 1)]
    apart = (
        np.where(np.isin(own, shared), np.char.add(prefix, own), own) for prefix, own in zip(prefixes, ids, strict=True)
    )
    return np.concatenate(list(apart))
