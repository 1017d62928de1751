"""Column names, whatever their case, spaces and accents, and their usual French and German forms."""

import re
from collections.abc import Mapping

from scr_cli.names import plain

# For each of a reader's columns, the other names that it goes by, apart by spaces.
Synonyms = Mapping[str, str]

_UNIT = re.compile(
    r"\s*(?:[(\[]\s*(?:en |in )?(?:%|€|eur|euros?|ans|années|years?)\s*[)\]]|(?:\b(?:en|in) )?[%€])\s*$", re.IGNORECASE
)
_TEMPLATE_CODE = re.compile(r"(?<![^\W_])C0\d{3}(?![^\W_])")
_LINKING_WORDS = {"de", "du", "des", "d", "la", "le", "l", "sur", "of"}


def simplified(header: str) -> str:
    """`Valeur de marché (€)` becomes `valeur_marche`. A column of EIOPA's templates goes by its code, as `c0040`."""
    if code := _TEMPLATE_CODE.search(header):
        return code[0].lower()
    text = _UNIT.sub("", header.replace("k€", "keur").replace("M€", "meur"))
    words = re.findall(r"[^\W_]+", plain(text))
    inner = range(1, len(words) - 1)
    return "_".join(word for place, word in enumerate(words) if word not in _LINKING_WORDS or place not in inner)
