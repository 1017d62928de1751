"""Doubts and notes on lines whose issuer or rating does not say who owes them (articles 5 and 182)."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.assets.kinds import FUND, has_code, is_inside_funds, kind_column
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.messages import say
from scr_cli.models.assets import CASH, DERIVATIVE, EQUITY_KINDS, FUND_POSITIONS, UNRATED, Assets
from scr_cli.names import party_key
from scr_cli.numerics.arrays import Bools, Texts

# Of all the lines. Below these, no name and no building bears a charge (articles 185 and 187(2)).
_LOWEST_THRESHOLD, _BUILDING_THRESHOLD = 0.015, 0.10


def doubt_single_names(doubts: RowDoubts, lines: Assets, is_looked_through: Bools) -> None:
    issuers = _keys(lines.issuer)
    _doubt_funds(doubts, lines, issuers, (lines.instrument == FUND) & ~is_looked_through)
    _doubt_unnamed(doubts, lines, issuers)
    _doubt_buildings(doubts, lines, issuers)
    pools, name = lines.instrument == "personal_loans", doubts.table.name
    if pools.any():
        intake.note(
            "{name}: its loans to persons are taken as many small ones, which bear no concentration charge", name
        )
    if ((pools | lines.of_kind(*EQUITY_KINDS)) & ~is_looked_through & (lines.rating != UNRATED)).any():
        intake.note("{name}: the rating of a share, a fund or a loan to persons lowers no charge (article 5(2))", name)


def _doubt_funds(doubts: RowDoubts, lines: Assets, issuers: Texts, funds: Bools) -> None:
    """One fund alone, whose manager has no other line, is one name on any reading."""
    names = np.array([issuers, _keys(lines.group)])
    is_related = bool(set(names[:, funds].flat) & set(names[:, ~funds].flat) - {""})
    if (is_related or len(set(lines.id[funds])) > 1) and _exceed(lines, funds, _LOWEST_THRESHOLD):
        usual = say("to know the names inside funds, or that each fund has limits by name")
        advice = say(
            "For concentration each fund is a name of its own, and its manager is none. Without such limits, "
            "guideline 5 on look-through takes them all as one: give them the kind equity_type_2 and one "
            "issuer_group"
        )
        doubts.add("single_name", kind_column(doubts.table), funds, usual, advice=advice)


def _doubt_unnamed(doubts: RowDoubts, lines: Assets, issuers: Texts) -> None:
    """A plain list may leave all its issuers out. But these lines are likely to be pools, or to share a name."""
    table = doubts.table
    has_one_debtor = lines.of_kind("corporate_bond", "loan", *EQUITY_KINDS, CASH, DERIVATIVE)
    has_one_debtor &= ~np.isin(lines.instrument, [FUND, "personal_loans", *FUND_POSITIONS]) & (
        lines.treatment != "mortgage"
    )
    is_grouping = ~lines.of_kind(CASH) & is_inside_funds(table)
    names_some = (lines.issuer[has_one_debtor] != "").any()
    is_telling = (
        (lines.issuer != "")
        | (names_some & lines.of_kind("corporate_bond", "loan"))
        | has_code(table, "..8.")
        | is_grouping
    )
    unnamed = has_one_debtor & is_telling & (issuers == "") & (_keys(lines.group) == "")
    if _exceed(lines, unnamed, _LOWEST_THRESHOLD):
        usual = say("the name of one issuer")
        advice = say(
            "Each line is a name of its own. Loans to many persons have the kind personal_loans. Give one "
            "issuer_group to lines that may share their names, as guideline 5 on look-through asks"
        )
        doubts.add("single_name", "issuer", unnamed, usual, advice=advice)


def _doubt_buildings(doubts: RowDoubts, lines: Assets, issuers: Texts) -> None:
    named = lines.of_kind("property") & (issuers != "")
    names, name_of_line = np.unique(issuers, return_inverse=True)
    buildings = set(zip(name_of_line[named].tolist(), lines.id[named].tolist(), strict=True))
    counts = np.bincount(np.array([name for name, _ in buildings], int), minlength=len(names))
    totals = np.bincount(name_of_line[named], lines.market_value[named], len(names))
    is_large = totals > _BUILDING_THRESHOLD * lines.market_value.clip(0).sum()
    suspect = named & ((counts > 1) & is_large)[name_of_line]
    advice = say("They count as one building. If this is their owner or their manager, leave it out")
    doubts.add("single_name", "issuer", suspect, say("a name of its own for each building"), advice=advice)


def _exceed(lines: Assets, some: Bools, share: float) -> bool:
    return bool(lines.market_value[some].sum() > share * lines.market_value.clip(0).sum())


def _keys(names: Texts) -> Texts:
    distinct, places = np.unique(names, return_inverse=True)
    return np.array([party_key(name) for name in distinct.tolist()], np.str_)[places]
