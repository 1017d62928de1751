"""What is particular to EIOPA's list of assets, S.06.02 (data point model 2.8.2). Its columns go by their codes."""

import re
from collections.abc import Callable

import numpy as np

from scr_cli.errors import Mend
from scr_cli.inputs import intake
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.models.assets import EQUITY_KINDS, ORDINARY, Assets
from scr_cli.numerics.arrays import Bools, Texts

CODES = {
    "id": "c0040",
    "nominal": "c0140",
    "market_value": "c0170",
    "issuer": "c0200",
    "issuer_group": "c0240",
    "country": "c0270",
    "currency": "c0280",
    "cic": "c0290",
    "rating": "c0340",
    "maturity_date": "c0390",
}
_IN_UNITS, _LONG_TERM, _INFRASTRUCTURE, _PARTICIPATION = "c0090", "c0145", "c0300", "c0310"
TITLE, SECTOR = "c0190", "c0230"
FLAGS = (_IN_UNITS, _LONG_TERM, TITLE, SECTOR, _INFRASTRUCTURE, _PARTICIPATION)
"""The columns that may say something more of a line."""
_ANY_CODE = re.compile(r"c0\d{3}")
_COMMON_COVERED_BOND = re.compile(r"(?i)[A-Z]{2} ?26").fullmatch


def set_aside_other_columns(table: Table) -> None:
    """Those of the template that no figure depends on, such as the custodian's."""
    for usage in table.usages:
        others = [name for name in usage.places if _ANY_CODE.fullmatch(name) and name not in FLAGS]
        if others:
            usage.names_read.update(others)
            intake.note("{file}: no figure depends on its columns {names}", usage.grid.name, join(others).upper())


def require_no_units(table: Table) -> None:
    if _IN_UNITS in table:
        in_units = table.matching(_IN_UNITS, _has_code("1"))
        kept = np.unique(table.texts(_IN_UNITS, needed=False)[~in_units]).tolist()
        mend = Mend(table.origin(_IN_UNITS).source.file, ("where", table.headers[_IN_UNITS]), kept, "not in units")
        expected = "no asset behind units, whose mix is a setting. Keep the other rows with where"
        table.require(_IN_UNITS, ~in_units, expected, [mend])


def with_long_term_equity(table: Table, treatments: Texts, categories: Texts) -> Texts:
    flagged = table.matching(_LONG_TERM, _has_code("1")) & np.isin(categories, EQUITY_KINDS)
    return np.where(flagged & (treatments == ORDINARY) & ~table.filled("treatment"), "long_term", treatments)


def doubt_flags(doubts: RowDoubts, lines: Assets) -> None:
    """The template flags these without saying which shock they bear."""
    table = doubts.table
    untold: Bools = (lines.treatment == ORDINARY) & ~table.filled("treatment")
    for column, codes, choices in (
        (_INFRASTRUCTURE, "1[2349]", "infrastructure, infrastructure_corporate"),
        (_PARTICIPATION, "[23]", "strategic"),
    ):
        usual = say("a treatment for such a line: {choices} or {ordinary}", choices, ORDINARY)
        flagged = table.matching(column, _has_code(codes)) & untold & ~lines.of_kind("government_bond")
        doubts.add("treatment", column, flagged, usual, advice=say("It bears the ordinary charge"))
    is_common_law = table.matching("cic", _COMMON_COVERED_BOND) & ~table.filled("treatment")
    usual = say("a treatment for a covered bond under no specific law: covered or {ordinary}", ORDINARY)
    suspect = is_common_law & (lines.treatment == "covered")
    advice = say("It bears the lower charge")
    doubts.add("treatment", "cic", suspect, usual, advice=advice)


def _has_code(codes: str) -> Callable[[str], object]:
    """A cell holds a code alone, or with its label, as in `1 - Yes`."""
    return re.compile(rf"(?:{codes})(?:\s*[-–].*)?").fullmatch
