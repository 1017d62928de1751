"""Column names, whatever their case, spaces and accents, and their usual French and German forms."""

import difflib
import re
from collections.abc import Iterable, Mapping

from scr_cli.names import plain

# For each of a reader's columns, the other names that it goes by, apart by spaces.
Synonyms = Mapping[str, str]

_UNIT = re.compile(
    r"\s*(?:[(\[]\s*(?:en |in )?(?:%|€|eur|euros?|ans|années|years?)\s*[)\]]|(?:\b(?:en|in) )?[%€])\s*$", re.IGNORECASE
)
_TEMPLATE_CODE = re.compile(r"(?<![^\W_])C0\d{3}(?![^\W_])")
_LINKING_WORDS = {"de", "du", "des", "d", "la", "le", "l", "sur", "of"}
CLOSE_SPELLING = 0.8
_HARMLESS = r"net(te)?|total(e)?|eur(os?)?|keur|pct|taux|montant|code|assure|client|cloture|actuel(le)?|au|en|\d+"


def own_names(known: Synonyms) -> dict[str, str]:
    """For each word that a column or a choice goes by, our own."""
    words = {word: name for name, others in known.items() for word in (name, *others.split())}
    return words | {name: name for name in known}


def simplified(header: str) -> str:
    """`Valeur de marché (€)` becomes `valeur_marche`. A column of EIOPA's templates goes by its code, as `c0040`."""
    if code := _TEMPLATE_CODE.search(header):
        return code[0].lower()
    text = _UNIT.sub("", header.replace("k€", "keur").replace("M€", "meur"))
    words = re.findall(r"[^\W_]+", plain(text))
    inner = range(1, len(words) - 1)
    return "_".join(word for place, word in enumerate(words) if word not in _LINKING_WORDS or place not in inner)


def likely_headers(name: str, known: Synonyms, headers: Iterable[str], strictly: bool = False) -> list[str]:
    """Those that hold one of the column's names, as `PM nette` does, or else that are spelt much like one.

    `strictly` leaves out any with a word that may change its meaning, as in `PM UC` or `Coupon couru`.
    Such a guess is only ever shown: no reader acts on one.
    """
    forms = [name, *known.get(name, "").split()]
    labels = {header: simplified(header) for header in headers}

    def holds(label: str, form: str) -> bool:
        before, found, after = f"_{label}_".partition(f"_{form}_")
        other_words = filter(None, f"{before}_{after}".split("_"))
        return bool(found) and not (strictly and any(not re.fullmatch(_HARMLESS, word) for word in other_words))

    def is_misspelt(label: str) -> bool:
        close = difflib.get_close_matches(label, forms, 1, CLOSE_SPELLING)
        return bool(close) and not (strictly and close[0].count("_") != label.count("_"))

    holding = [header for header, label in labels.items() if any(holds(label, form) for form in forms)]
    return holding or [header for header, label in labels.items() if is_misspelt(label)]
