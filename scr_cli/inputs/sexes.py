"""The column `sex`, of model points and of mortality tables."""

import numpy as np

from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.models.company.portfolio import FEMALE, MALE
from scr_cli.numerics.arrays import Bools, Ints

_MEN = "m h 1 male man men homme hommes masculin mannlich"
_WOMEN = "f w 2 female woman women femme femmes feminin weiblich"
_MEANINGS = dict.fromkeys(_MEN.split(), "M") | dict.fromkeys(_WOMEN.split(), "F")


def is_sex(text: str) -> bool:
    return simplified(text) in _MEANINGS


def read_sexes(table: Table, column: str = "sex", needed: Bools | None = None) -> Ints:
    """MALE or FEMALE for each record. One that is not `needed` is MALE, whatever its cell holds."""
    sexes = np.full(len(table), MALE)
    records = np.arange(len(table)) if needed is None else np.flatnonzero(needed)
    table.filled(column)
    if len(records):
        own = table if len(records) == len(table) else table.take(records)
        words = own.choices(column, _MEANINGS, "M, H or 1 for a man, F or 2 for a woman")
        sexes[records] = np.where(words == "M", MALE, FEMALE)
    return sexes
