"""One name that a file spells in several ways."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Texts


def one_spelling(names: Texts, files: str, what: str) -> Texts:
    """Names that differ only by case, accents or spaces are one. Their commonest spelling stays."""
    spellings, places, counts = np.unique(names, return_inverse=True, return_counts=True)
    commonest: dict[str, str] = {}
    for spelling in spellings[np.argsort(-counts, kind="stable")].tolist():
        if (kept := commonest.setdefault(name_key(spelling), spelling)) != spelling:
            intake.note("{files}: the {what} {spelling!r} and {kept!r} are one", files, what, spelling, kept)
    return np.array([commonest[name_key(spelling)] for spelling in spellings.tolist()], np.str_)[places]
