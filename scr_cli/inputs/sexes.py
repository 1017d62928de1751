"""The column `sex`, of model points and of mortality tables."""

import numpy as np

from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.models.company.portfolio import FEMALE, MALE
from scr_cli.numerics.arrays import Ints

_MEN = "m h 1 male man men homme hommes masculin mannlich"
_WOMEN = "f w 2 female woman women femme femmes feminin weiblich"
_MEANINGS = dict.fromkeys(_MEN.split(), "M") | dict.fromkeys(_WOMEN.split(), "F")


def is_sex(text: str) -> bool:
    return simplified(text) in _MEANINGS


def read_sexes(table: Table) -> Ints:
    """MALE or FEMALE for each record."""
    words = table.choices("sex", _MEANINGS, "M, H or 1 for a man, F or 2 for a woman")
    return np.where(words == "M", MALE, FEMALE)
