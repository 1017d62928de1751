"""When two of the user's words are the same word."""

import unicodedata

# What exports write where they have no name, as `name_key` gives it.
_WORDS_FOR_NOBODY = (
    "- -- 0 ? na n/a n.a. nc n/c nd n/d none null unknown other others various miscellaneous notapplicable "
    "aucun neant inconnu autre autres divers sansobjet nonapplicable nonrenseigne"
)
_NO_NAMES = frozenset(_WORDS_FOR_NOBODY.split())


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def name_key(text: str) -> str:
    """The same for names that differ only by case, accents or spaces."""
    return "".join(plain(text).split())


def party_key(text: str) -> str:
    """The `name_key` of an issuer or a group, or nothing for a word that names nobody, such as `Various`."""
    key = name_key(text)
    return "" if key in _NO_NAMES else key
