"""Investment funds, replaced by the lines that they hold (article 84)."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.assets.kinds import FUND, kind_column
from scr_cli.inputs.assets.lines import COLUMNS, Background, read_lines
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.joins import id_key
from scr_cli.inputs.lots import fixed_order
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.models.company.holdings.investment_funds import BondFunds, EquityFunds
from scr_cli.models.stress import BOND_KINDS, CASH_KINDS, DERIVATIVE, ORDINARY, SPECIAL_TREATMENTS, Assets

_NOT_OF_HOLDINGS = ("book_value", "impairment")
_COLUMNS = {"fund": "fund_id fonds code_fonds opc opcvm"} | {
    name: others for name, others in COLUMNS.items() if name not in _NOT_OF_HOLDINGS
}
# Holdings that add up to this share of the line's own value are neither the whole fund's, nor its share, nor weights.
_INCOMPLETE = (0.05, 0.95)
_LARGEST_TOTAL_OF_WEIGHTS = 101
# Between a fund's id and that of a line that it holds.
_INSIDE = " > "


@dataclass(frozen=True)
class FundHoldings:
    name: str
    """Of their table."""
    by_fund: dict[str, Assets]
    """Under the `id_key` of each fund. They are scaled to what is held of it, so any unit will do."""

    def expanded(self, lines: Assets) -> Assets:
        """With each fund's holdings, in place of its own line."""
        keys = [id_key(name) for name in lines.id.tolist()]
        is_known = np.array([key in self.by_fund for key in keys], bool) & (lines.market_value != 0)
        for line in np.flatnonzero(is_known & (lines.instrument != FUND))[:1]:
            raise InputError(
                f"{self.name}: found holdings of {lines.id[line]!s}, whose kind is {lines.instrument[line]}; "
                f"expected the kind {FUND}"
            )
        funds = [self._top_fund(lines.take(np.array([line]))) for line in np.flatnonzero(is_known)]
        return Assets.joined([lines.take(~is_known), *funds]) if funds else lines

    def _top_fund(self, line: Assets) -> Assets:
        """One line of the asset list, whose books its holdings share by market value."""
        self._doubt_total(line)
        held = self._inside(line, ())
        shares, count = held.market_value / line.market_value, len(held.id)
        is_mostly_bonds = shares[held.of_kind(*BOND_KINDS, *CASH_KINDS)].sum() > 0.5
        return replace(
            held,
            holding=np.full(count, BondFunds.name if is_mostly_bonds else EquityFunds.name),
            fund=np.repeat(line.id, count),
            book_value=shares * line.book_value,
            terms=held.terms | {"impairment": shares * line.terms["impairment"]},
        )

    def _inside(self, line: Assets, outer_funds: tuple[str, ...]) -> Assets:
        """What one line holds, to any depth. A line that is no known fund holds itself."""
        key = id_key(str(line.id[0]).rpartition(_INSIDE)[2])
        if line.instrument[0] != FUND or key not in self.by_fund or not line.market_value[0]:
            return line
        if key in outer_funds:
            raise InputError(f"{self.name}: found that {line.id[0]!s} holds itself, expected no such circle")
        held = _share_of(self.by_fund[key], line)
        is_fund = held.instrument == FUND
        deeper = [self._inside(held.take(np.array([each])), (*outer_funds, key)) for each in np.flatnonzero(is_fund)]
        return Assets.joined([held.take(~is_fund), *deeper])

    def _doubt_total(self, line: Assets) -> None:
        name, value = str(line.id[0]), float(line.market_value[0])
        total = float(self.by_fund[id_key(name)].market_value.sum())
        if _INCOMPLETE[0] < total / value < _INCOMPLETE[1] and total > _LARGEST_TOTAL_OF_WEIGHTS:
            found = f"holdings of {name} that add up to {total / value:.0%} of its line in the asset list"
            usual = "those of the whole fund, of your share of it, or weights"
            advice = f"They are scaled up. If the rest is unknown, give it a row of the kind {FUND}"
            intake.doubt(Doubt("fund_holdings", self.name, found, usual, value - total, (name,), advice))


NO_HOLDINGS = FundHoldings("", {})


def read_fund_holdings(source: TableSource, background: Background) -> FundHoldings:
    table = read_table(source, _COLUMNS)
    names = table.texts("fund")
    keys = np.array([id_key(name) for name in names.tolist()])
    lines = read_lines(table, background, set(keys.tolist()), has_books=False)
    expected = "no derivative inside a fund, which is not modelled. Give it the kind cash, for its value alone"
    table.require(kind_column(table), ~lines.of_kind(DERIVATIVE), expected)
    by_fund = {}
    for key in np.unique(keys).tolist():
        own = lines.take(keys == key)
        by_fund[key] = own.take(fixed_order(own.columns))
        table.require("fund", (keys != key) | (own.market_value.sum() > 0), "holdings with a positive total")
    return FundHoldings(table.name, by_fund)


def _share_of(whole: Assets, line: Assets) -> Assets:
    """A fund's holdings, brought to the value of one line of it. They take its currency and its treatment where they
    have none, and its yield if it gives one.
    """
    share = line.market_value / whole.market_value.sum()
    treatment, payout = line.treatment[0], line.terms["dividend_yield"]
    takes_treatment = whole.of_kind(*SPECIAL_TREATMENTS.get(treatment, ())) & (whole.treatment == ORDINARY)
    yields = {name: np.where(payout >= 0, payout, whole.terms[name]) for name in ("dividend_yield", "rental_yield")}
    return replace(
        whole,
        id=np.char.add(f"{line.id[0]}{_INSIDE}", whole.id),
        market_value=share * whole.market_value,
        nominal=share * whole.nominal,
        collateral=share * whole.collateral,
        currency=np.where(whole.currency == "", line.currency, whole.currency),
        treatment=np.where(takes_treatment, treatment, whole.treatment),
        terms=whole.terms | yields,
    )
