"""When two of the user's words are the same word."""

import unicodedata


def plain(text: str) -> str:
    """In lower case and without accents."""
    letters = unicodedata.normalize("NFKD", text)
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).casefold()


def name_key(text: str) -> str:
    """The same for names that differ only by case, accents or spaces."""
    return "".join(plain(text).split())
