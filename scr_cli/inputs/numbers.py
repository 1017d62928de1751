"""Numbers as people write them: 1 234,5 € or 1,234.5 or 2,5 %. Each function works on a whole column of text."""

from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from scr_cli.numerics.arrays import Bools, Floats

MARKS = (".", ",")
_SPACE = r"[ \x{00a0}\x{2009}\x{202f}\x{2007}]"
_GAP = rf"(?:{_SPACE}|['’])"
_UNIT = r"(?:€|EUR|euros?)"
_EXPONENT = r"(?:[eE][+-]?\d{1,3})?"


def outside(values: Floats, low: float, high: float) -> Bools:
    return (values < low) | (values > high)


def matches(text: Any, pattern: str) -> Bools:
    return np.asarray(pc.match_substring_regex(text, pattern).to_numpy(zero_copy_only=False), bool)


def bare(text: Any) -> Any:
    """Without currency or percent signs, and with a plain minus in front of a negative number."""
    if not matches(text, r"[^-0-9.,]|-$").any():
        return text
    for pattern, replacement in (
        (r"[−–]", "-"),
        (rf"(?i)^([-+(]?){_UNIT}{_SPACE}*|{_SPACE}*(?:{_UNIT}|%)(\)?)$", r"\1\2"),
        (r"^\((\d.*)\)$", r"-\1"),
        (rf"^\+|^(-){_SPACE}+", r"\1"),
    ):
        text = pc.replace_substring_regex(text, pattern, replacement)
    return pc.replace_substring_regex(text, r"^(\d.*\d|\d)-$", r"-\1")


def readable(text: Any, decimal: str) -> Bools:
    """Which cells are numbers under that decimal mark. Thousands must come in threes."""
    mark, other = (r"\.", ",") if decimal == "." else (",", r"\.")
    whole = rf"\d+|[1-9]\d{{0,2}}(?:(?:{other}\d{{3}})+|(?:{_GAP}\d{{3}})+)"
    return matches(text, rf"^-?(?:(?:{whole})(?:{mark}\d*)?|{mark}\d+){_EXPONENT}$")


def marks_shown(text: Any) -> set[str]:
    """The decimal marks for which some cell is a number only under that mark."""
    with_dot, with_comma = (readable(text, mark) for mark in MARKS)
    return {
        mark for mark, only in zip(MARKS, (with_dot & ~with_comma, with_comma & ~with_dot), strict=True) if only.any()
    }


def parse(text: Any, decimal: str) -> Floats:
    """NaN where a cell is no number under that mark."""
    digits = pc.if_else(readable(text, decimal), text, pa.scalar(None, pa.string()))
    other = "," if decimal == "." else r"\."
    if matches(text, f"{other}|{_GAP}").any():
        digits = pc.replace_substring_regex(digits, f"{other}|{_GAP}", "")
    return np.array(pc.replace_substring(digits, ",", ".").cast(pa.float64()).to_numpy(zero_copy_only=False))
