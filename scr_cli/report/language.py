"""The report's language. A message is translated by its id, in a gettext file, as the report is laid out."""

import datetime
import re
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from string import Formatter
from typing import Any

from babel import dates, numbers
from babel.messages.pofile import read_po

from scr_cli.messages import Message, say
from scr_cli.report.figures import write
from scr_cli.store.declarations import Kind

CATALOGUES = Path(__file__).with_name("locale")
_DATE = re.compile(r"\d{4}-(0[1-9]|1[0-2])-[0-3]\d")
_NO_BREAK_SPACE = "\N{NO-BREAK SPACE}"


class Language:
    """English, which needs no catalogue."""

    code = "en"

    def __call__(self, text: str) -> str:
        """A plain string may be a name of the user's, so it stays as it is."""
        return text

    def title(self, text: str) -> str:
        """For a place that only the product's own words fill, where a plain string is an id."""
        return self(say(text))

    def number(self, text: str) -> str:
        """From its English form."""
        return text

    def date(self, iso: str) -> str:
        locale = "en_GB" if self.code == "en" else self.code
        return str(dates.format_date(datetime.date.fromisoformat(iso), "long", locale))

    def with_dates_in_words(self, text: str) -> str:
        return _DATE.sub(lambda iso: self.date(iso[0]), text)

    def write(self, value: Any, kind: Kind, unit: float = 1) -> str:
        return self(write(value, kind, unit))


class Translation(Language, Formatter):
    def __init__(self, code: str) -> None:
        self.code = code
        self._catalogue = catalogue(code)
        marks = {",": numbers.get_group_symbol(code), ".": numbers.get_decimal_symbol(code)}
        self._marks = str.maketrans(marks | {"%": f"{_NO_BREAK_SPACE}%"})

    def __call__(self, text: str) -> str:
        if not isinstance(text, Message):
            return text
        # Spaces around an id are layout. One that the catalogue lacks, as another release's may be, stays in English.
        words = text.id.strip()
        template = text.id.replace(words, self._catalogue.get(words, words), 1)
        return self.vformat(template, (), text.arguments) if text.arguments else template

    def format_field(self, value: Any, format_spec: str) -> str:
        if not isinstance(value, str):
            return self.number(format(value, format_spec))
        return self.date(value) if _DATE.fullmatch(value) else self(value)

    def number(self, text: str) -> str:
        return text.translate(self._marks)


def catalogue(code: str) -> Mapping[str, str]:
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        return {str(each.id): str(each.string) for each in read_po(file) if each.id and each.string and not each.fuzzy}


@cache
def language_of(code: str) -> Language:
    return Language() if code == Language.code else Translation(code)
