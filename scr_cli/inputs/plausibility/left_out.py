"""Doubts about asset lines that fall under a rule which the standard formula here leaves out."""

import re
from dataclasses import replace

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.assets import template
from scr_cli.inputs.assets.kinds import has_code, is_inside_funds, stand_ins
from scr_cli.inputs.assets.unmodelled import UNMODELLED
from scr_cli.inputs.plausibility.row_doubts import RowDoubts
from scr_cli.messages import say
from scr_cli.models.assets import BOND_KINDS, DERIVATIVE, ORDINARY, UNRATED, Assets
from scr_cli.numerics.arrays import Bools

# The NACE codes of banks, other lenders and insurers.
_FINANCIAL_SECTOR = re.compile(r"(?i)[KL]? ?(?:64\.?[19]|65)").match
_PEGGED_TO_THE_EURO = ("DKK", "BGN", "XOF", "XAF", "KMF")
# Article 212(4).
_LAST_SOUND_STEP = 3
# Article 191(4), in euros. A larger line is a pool.
_LARGEST_MORTGAGE = 1e6
_MORTGAGE_SECURITY = 0.8
_LARGEST_USUAL_FOREIGN_DEBT = 0.05


def doubt_left_out(doubts: RowDoubts, lines: Assets, currency: str) -> None:
    """`currency` is the company's."""
    _doubt_spreads(doubts, lines)
    _doubt_currencies(doubts, lines, currency)
    _doubt_counterparties(doubts, lines)


def _doubt_spreads(doubts: RowDoubts, lines: Assets) -> None:
    table = doubts.table
    codes = "cic" if "cic" in table else "kind"
    for holding in UNMODELLED:
        if holding.article:
            usual = say("a holding that is modelled, and this is {holding}", holding.name)
            advice = say("It bears the charges of the kind that stands in for it, which may be far lower")
            _add(doubts, holding.article, codes, stand_ins(table, holding), usual, advice)

    unrated = lines.of_kind("corporate_bond", "loan") & (lines.rating == UNRATED) & (lines.treatment == ORDINARY)
    usual = say("no collateral behind an unrated loan, unless its treatment is mortgage")
    advice = say("It bears the whole spread charge, of which collateral could take off up to half")
    _add(doubts, 176, codes, unrated & has_code(table, "..8[45]"), usual, advice)

    is_financial = table.matching(template.SECTOR, _FINANCIAL_SECTOR)
    usual = say("a rating for the debt of a bank or an insurer")
    advice = say("It bears the charges of any unrated debt. Those that its issuer's solvency gives may be higher")
    _add(doubts, 180, template.SECTOR, unrated & is_financial & (lines.instrument != "term_deposit"), usual, advice)

    usual = say("no participation in a bank or an insurer")
    advice = say("It is not deducted from own funds, and it bears the equity and concentration charges")
    _add(doubts, 184, template.SECTOR, is_financial & (lines.treatment == "strategic"), usual, advice)


def _doubt_currencies(doubts: RowDoubts, lines: Assets, currency: str) -> None:
    is_foreign = ~np.isin(lines.currency, ["", currency])
    debt = is_foreign & lines.of_kind(*BOND_KINDS)
    # What funds hold is in any unit, so its share of the company's assets is not known here.
    is_much = lines.market_value[debt].sum() > _LARGEST_USUAL_FOREIGN_DEBT * lines.market_value.clip(0).sum()
    if is_much and not is_inside_funds(doubts.table):
        usual = say("at most {most:.0%} of the list in bonds of other currencies", _LARGEST_USUAL_FOREIGN_DEBT)
        advice = say("They bear the rate shocks of {currency}, and not those of their own curves", currency)
        _add(doubts, 165, "currency", debt, usual, advice)
    if currency == "EUR":
        usual = say("a currency that is not pegged to the euro")
        advice = say("It bears the whole currency shock, where a far lower one is allowed")
        _add(doubts, 188, "currency", np.isin(lines.currency, _PEGGED_TO_THE_EURO), usual, advice)


def _doubt_counterparties(doubts: RowDoubts, lines: Assets) -> None:
    derivatives, values = lines.of_kind(DERIVATIVE), lines.market_value
    usual = say("a rating for a derivative's counterparty")
    advice = say("It is taken for a bank that meets its solvency rules. For any other, give it step 5")
    _add(doubts, 199, "rating", derivatives & (lines.rating == UNRATED), usual, advice)

    is_weak = (lines.rating > _LAST_SOUND_STEP) & (lines.rating != UNRATED) & (lines.collateral == 0)
    usual = say("a counterparty of step {last_sound_step} or better, or collateral", _LAST_SOUND_STEP)
    _add(
        doubts, 213, "rating", derivatives & is_weak, usual, say("The hedge counts in full, though it does not qualify")
    )

    pools = (lines.treatment == "mortgage") & (values > _LARGEST_MORTGAGE)
    usual = say("one line for each mortgage, as one home's spare value secures no other loan")
    advice = say("This pool bears no charge at all. Count each loan's collateral only up to 125% of that loan")
    _add(doubts, 192, "collateral", pools & (_MORTGAGE_SECURITY * lines.collateral > values), usual, advice)

    if (derivatives & (lines.collateral > 0)).any():
        intake.note(
            "{file}: its derivatives are taken as neither cleared nor margined, so their collateral counts in "
            "full (article 192(3c)). standard_formula.parameters can set another case",
            doubts.table.name,
        )


def _add(doubts: RowDoubts, article: int, column: str, suspect: Bools, usual: str, advice: str) -> None:
    """It is accepted by its article, for all its lines."""
    if suspect.any():
        by_article = replace(doubts, ids=np.full(len(suspect), f"article_{article}"))
        advice = say("Article {article} is not applied in full. {advice}", article, advice)
        by_article.add("left_out", column, suspect, usual, advice=advice)
