"""Credit quality steps, from agencies' letters (Regulation (EU) 2016/1800) or as numbers."""

import re

from scr_cli.inputs.headers import simplified
from scr_cli.models.stress import UNRATED
from scr_cli.names import plain

EXPECTED = "a rating such as AA- or Baa2, NR, or a step from 0 to 6"
LETTERS = {name.lower(): name for name in ("AAA", "AA", "A", "BBB", "BB", "B", "CCC", "NR")}

_STEPS = {"aaa": 0, "aa": 1, "a": 2, "bbb": 3, "baa": 3, "bb": 4, "ba": 4, "b": 5}
_STEPS |= dict.fromkeys(("ccc", "caa", "cc", "ca", "c", "d", "sd", "rd"), 6)
# WR and WD are withdrawn ratings. 9 is the code for none in EIOPA's asset list.
_NO_RATING = {"nr", "n_r", "wr", "wd", "9", "9_0", "unrated", "not_rated", "non_note", "non_notee", "sans_notation"}
# An outlook, a watch, or a mark such as (P) for provisional, says nothing of the step.
_REMARKS = re.compile(r"\([^)]*\)|\*[+-]?|\b(?:stable|stab|sta|positive|pos|negative|neg|watch|outlook)\b")
# After the letters and their notch, u is unsolicited, pi public information, e expected and sf structured.
_GRADE = re.compile(r"([a-d]{1,3}|[sr]d)\s*[-+−–123]?\s*(?:u|pi|e|sf)?")


def credit_step(text: str) -> int | None:
    """None for a text that is no rating. Of several, as in AA/Aa3/A+, the second best counts (article 4(4))."""
    if found := re.fullmatch(r"(?:cqs ?)?([0-6])(?:[.,]0+|[ab])?(?:\s[-–]\s.*)?", text, re.IGNORECASE):
        return int(found[1])
    if simplified(text) in _NO_RATING or re.match(r"9\s[-–]\s", text):
        return UNRATED
    parts = [part.strip() for part in _REMARKS.sub("", plain(text)).split("/")]
    steps = [_one_step(part) for part in parts if part]
    if not steps or None in steps:
        return None
    rated = sorted(step for step in steps if step is not None and step != UNRATED)
    return rated[:2][-1] if rated else UNRATED


def _one_step(text: str) -> int | None:
    if text in _NO_RATING:
        return UNRATED
    found = _GRADE.fullmatch(text)
    return _STEPS.get(found[1] if found else simplified(text).rstrip("123"))
