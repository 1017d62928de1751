"""What the user most likely meant, for messages and for the lines of YAML that `scr check` offers.

A guess is only ever shown. No reader acts on one.
"""

import difflib
import re
from collections.abc import Iterable, Mapping

import numpy as np

from scr_cli.inputs.headers import Synonyms, simplified
from scr_cli.numerics.arrays import Floats

_CLOSE_SPELLING = 0.8
_SHORTEST_START = 3
_HARMLESS = r"net(te)?|total(e)?|eur(os?)?|keur|pct|taux|montant|code|assure|client|cloture|actuel(le)?|au|en|\d+"
UNIT_NAMES = {0.01: "percentages", 0.0001: "basis points"}


def likely_headers(name: str, known: Synonyms, headers: Iterable[str], strictly: bool = False) -> list[str]:
    """Those that hold one of the column's names, as `PM nette` does, or else that are spelt much like one.

    `strictly` leaves out any with a word that may change its meaning, as in `PM UC` or `Coupon couru`.
    """
    forms = [name, *known.get(name, "").split()]
    labels = {header: simplified(header) for header in headers}

    def holds(label: str, form: str) -> bool:
        before, found, after = f"_{label}_".partition(f"_{form}_")
        other_words = filter(None, f"{before}_{after}".split("_"))
        return bool(found) and not (strictly and any(not re.fullmatch(_HARMLESS, word) for word in other_words))

    def is_misspelt(label: str) -> bool:
        close = difflib.get_close_matches(label, forms, 1, _CLOSE_SPELLING)
        return bool(close) and not (strictly and close[0].count("_") != label.count("_"))

    holding = [header for header, label in labels.items() if any(holds(label, form) for form in forms)]
    return holding or [header for header, label in labels.items() if is_misspelt(label)]


def likely_word(text: str, meanings: Mapping[str, str]) -> str | None:
    """Our word for one that is a known word cut short, drawn out or misspelt, if they all agree on it."""
    word = simplified(text)
    if len(word) < _SHORTEST_START:
        return None
    alike = [known for known in meanings if known.startswith(word)]
    alike = alike or difflib.get_close_matches(word, meanings, 3, _CLOSE_SPELLING)
    found = {meanings[known] for known in alike}
    return found.pop() if len(found) == 1 else None


def likely_scale(values: Floats, low: float, high: float) -> float | None:
    """The unit of a whole column of rates that lies outside its range. None if only some stray cells do."""
    values = values[values != 0]
    outside = (values < low) | (values > high)
    if not len(values) or outside.mean() <= 0.5:
        return None
    return next((scale for scale in UNIT_NAMES if np.all((low <= scale * values) & (scale * values <= high))), None)
