"""What only funds hold: derivatives, short positions and debts. Each counts at its value, and is named."""

from dataclasses import replace

import numpy as np

from scr_cli.inputs.assets.kinds import kind_column
from scr_cli.inputs.assets.unmodelled import OTHER_ASSET
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.models.assets import CURRENCY_FORWARD, FUTURE, OTHER_DERIVATIVE, PAYABLE, SHORT_POSITION, Assets
from scr_cli.names import party_key
from scr_cli.numerics.arrays import Bools, Ints

# The legs of forwards cancel out, but for this share of their sizes.
_LARGEST_NET_VALUE = 0.15
# A leg in the company's currency is worth about its nominal. A whole contract is worth far less.
_LEAST_VALUE_OF_A_LEG = 0.5
_IDS_NAMED = 5
_NOTES = {
    CURRENCY_FORWARD: say(
        "each leg bears the shock of its own currency, so the hedge counts. It is taken to be rolled (article "
        "209(3)), and to be netted with the fund's other forwards at that counterparty"
    ),
    SHORT_POSITION: say("each is a debt of a fixed amount, which offsets no loss"),
    PAYABLE: say("each is a debt of a fixed amount"),
}


def settled_positions(table: Table, lines: Assets, funds: Ints, currency: str) -> Assets:
    """`funds` numbers each line's fund, and `currency` is the company's."""
    is_whole = (lines.instrument == CURRENCY_FORWARD) & ~_are_legs(table, lines, funds, currency)
    instruments = np.where(is_whole, OTHER_DERIVATIVE, lines.instrument)
    # A debt in a currency offsets the assets in it, which only a forward's leg or a true debt may do.
    gives_no_relief = np.isin(instruments, [FUTURE, OTHER_DERIVATIVE, SHORT_POSITION]) & (lines.market_value < 0)
    lines = replace(lines, instrument=instruments, currency=np.where(gives_no_relief, currency, lines.currency))
    _announce(table, lines)
    return lines


def _are_legs(table: Table, lines: Assets, funds: Ints, currency: str) -> Bools:
    """Whether a fund's forwards with one counterparty are given leg by leg, each at its whole value."""
    forwards, are_legs = np.flatnonzero(lines.instrument == CURRENCY_FORWARD), np.zeros(len(funds), bool)
    if not len(forwards):
        return are_legs
    names = [f"{funds[line]} {party_key(str(lines.issuer[line]))}" for line in forwards]
    sets = np.unique(names, return_inverse=True)[1]
    values, currencies = lines.market_value[forwards], lines.currency[forwards]
    nominals = table.take(forwards).numbers("nominal", -np.inf, np.inf, needed=False)
    cancel_out = np.abs(np.bincount(sets, values)) <= _LARGEST_NET_VALUE * np.bincount(sets, np.abs(values))
    is_near_nominal = np.abs(values) >= _LEAST_VALUE_OF_A_LEG * np.abs(nominals)
    has_whole_contract = np.bincount(sets, (currencies == currency) & ~is_near_nominal) > 0
    has_a_leg = np.bincount(sets, is_near_nominal) > 0
    are_legs[forwards] = (cancel_out & has_a_leg & ~has_whole_contract)[sets]
    return are_legs


def _announce(table: Table, lines: Assets) -> None:
    for instrument, meaning in _NOTES.items():
        if ids := np.unique(lines.id[lines.instrument == instrument]).tolist():
            named = join(ids[:_IDS_NAMED]) + "…" * (len(ids) > _IDS_NAMED)
            table.note("{file}: {named}, read as {instrument}: {meaning}", named, instrument, meaning)

    doubts, column = RowDoubts(table, lines.id, np.abs(lines.market_value)), kind_column(table)
    is_dated = table.filled("maturity") | table.filled("maturity_date")
    is_short_bond = (lines.instrument == SHORT_POSITION) & is_dated
    suspect = np.isin(lines.instrument, [FUTURE, OTHER_DERIVATIVE]) | is_short_bond
    usual = say("no derivative or short bond inside a fund, but for currency forwards that are given leg by leg")
    advice = say(
        "It counts for its value alone: it hedges nothing, and any exposure that it adds bears no charge. For a "
        "bought future, add a row of what it buys, and one of as much negative cash"
    )
    doubts.add("fund_holdings", column, suspect, usual, remark_on("read as {instrument}", lines.instrument), advice)
    advice = say("It counts as type 2 equity. If it is owed to the fund, give it the kind receivable")
    is_unknown = (lines.instrument == OTHER_ASSET) & (lines.market_value > 0)
    doubts.add("fund_holdings", column, is_unknown, say("a holding of a named category"), advice=advice)
