"""Credit quality steps, from agencies' letters (Regulation (EU) 2016/1800) or as numbers."""

import re

from scr_cli.inputs.headers import simplified
from scr_cli.inputs.table import Table
from scr_cli.models.assets import UNRATED
from scr_cli.names import plain
from scr_cli.numerics.arrays import Ints

_EXPECTED = "a rating such as AA-, Baa2 or A-1, NR, or a step from 0 to 6"
_LETTERS = {name.lower(): name for name in ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "NR")}

_STEPS = {"aaa": 0, "aa": 1, "a": 2, "bbb": 3, "baa": 3, "bb": 4, "ba": 4, "b": 5}
_STEPS |= dict.fromkeys(("ccc", "caa", "cc", "ca", "c", "d", "sd", "rd"), 6)
# WR and WD are withdrawn ratings. 9 is the code for none in EIOPA's asset list.
_NO_RATING = {"nr", "n_r", "wr", "wd", "9", "9_0", "unrated", "not_rated", "non_note", "non_notee", "sans_notation"}
# An outlook, a watch, or a mark such as (P) for provisional, says nothing of the step.
_REMARKS = re.compile(
    r"\([^)]*\)|\*\s?[+-]?|[↑↓]|\b(?:stable|stab|sta|positive|pos|negative|neg|developing|dev|evolving"
    r"|(?:credit ?)?watch|outlook|perspective|(?:rw|cw)[npe]?)\b"
)
# DBRS writes its notches as (high), (middle) and (low), or by their first letters.
_NOTCH_IN_WORDS = re.compile(r"\s*\(?(?:(h)igh|(m)id(?:dle)?|(l)ow)\b\)?|\s*\(([hml])\)")
# After the letters and their notch, u is unsolicited, pi public information, e expected and sf structured.
_MARKS = r"(?:[\s.]*(?:u|pi|e|sf))*"
_GRADE = re.compile(rf"([a-d]{{1,3}}|[sr]d)\s*[-+−–123hl]?{_MARKS}")
# The short-term scales of S&P, Moody's, Fitch, DBRS and Scope, by step. A1 to A3 with no hyphen are Moody's long-term
# ratings, and B, C and D count as long-term ones, whose steps are the worse.
_SHORT_TERM = {
    1: r"a-?1\+|p-?1|f-?1\+|r-?1 ?[hm]|s-?1\+",
    2: r"a-1|p-?2|f-?1|r-?1 ?l?|s-?1",
    3: r"a-[23]|p-?3|f-?[23]|r-?2 ?[hml]?|r-?3|s-?2",
    4: r"np|not prime|r-?[45]|s-?[34]",
}


def read_ratings(table: Table) -> Ints:
    return table.converted("rating", credit_step, _EXPECTED, needed=False, blank=UNRATED, meanings=_LETTERS)


def credit_step(text: str) -> int | None:
    """None for a text that is no rating. Of several, as in AA/Aa3/A+, the second best counts (article 4(4)).

    A short-term rating counts only where there is no long-term one.
    """
    if found := re.fullmatch(r"(?:cqs ?)?([0-6])(?:[.,]0+|[ab])?(?:\s[-–]\s.*)?", text, re.IGNORECASE):
        return int(found[1])
    if simplified(text) in _NO_RATING or re.match(r"9\s[-–]\s", text):
        return UNRATED
    parts = _parts(text)[:1] if has_two_readings(text) else _parts(text)
    steps = [_short_term_step(part) or _one_step(part) for part in parts]
    if not steps or None in steps:
        return None
    counted = steps if is_short_term(text) else [_one_step(part) for part in parts]
    rated = sorted(step for step in counted if step is not None and step != UNRATED)
    return rated[:2][-1] if rated else UNRATED


def has_two_readings(text: str) -> bool:
    """S&P and Fitch give a BB issuer the short-term rating B. So BB+/B is one agency's pair, or two agencies'."""
    return bool(re.fullmatch(rf"bb[-+−–]?{_MARKS}/b{_MARKS}", "/".join(_parts(text))))


def is_short_term(text: str) -> bool:
    rated = [part for part in _parts(text) if part not in _NO_RATING]
    return bool(rated) and all(map(_short_term_step, rated))


def _parts(text: str) -> list[str]:
    text = _NOTCH_IN_WORDS.sub(lambda found: "".join(filter(None, found.groups())), plain(text))
    parts = (part.strip() for part in _REMARKS.sub("", text).split("/"))
    return [part for part in parts if part]


def _short_term_step(text: str) -> int | None:
    text = re.sub("[−–‑]", "-", text)
    return next((step for step, grades in _SHORT_TERM.items() if re.fullmatch(f"(?:{grades}){_MARKS}", text)), None)


def _one_step(text: str) -> int | None:
    if text in _NO_RATING:
        return UNRATED
    found = _GRADE.fullmatch(text)
    return _STEPS.get(found[1] if found else simplified(text).rstrip("123"))
