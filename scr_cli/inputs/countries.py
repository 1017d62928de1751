"""States, with their currencies and the groups that the standard formula asks about."""

import re
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path

import numpy as np
import yaml

from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.numerics.arrays import Texts


@dataclass(frozen=True)
class Country:
    names: list[str]
    currency: str
    adjectives: list[str] = field(default_factory=list)
    euro_from: int | None = None
    eea: bool = False
    oecd: bool = False

    def currency_in(self, year: int) -> str:
        return "EUR" if self.euro_from and year >= self.euro_from else self.currency


@cache
def countries() -> dict[str, Country]:
    """By ISO code."""
    rows = yaml.safe_load(Path(__file__).with_name("countries.yaml").read_text("utf-8"))
    return {code: Country(**row) for code, row in rows.items()}


def find_country(text: str) -> Country | None:
    """By its ISO code, or its name in English or French."""
    named = (each for each in countries().values() if simplified(text) in map(simplified, each.names))
    return countries().get(text.upper()) or next(named, None)


def read_currencies(table: Table, column: str) -> Texts:
    return np.array([currency_code(text) for text in table.texts(column, needed=False).tolist()], np.str_)


def currency_code(text: str) -> str:
    return re.sub(r"^(€|EUROS?)$", "EUR", text.upper())
