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
# Holdings that add up to between these shares of the line's own value are neither the whole fund's nor its share.
_LEAST_OF_AMOUNTS, _COMPLETE = 0.05, 0.95
_FUNDS_NAMED = 5
# Between a fund's id and that of a line that it holds.
_INSIDE = " > "
# The treatment of a holding that gives none, until it takes its fund's.
_UNTOLD = ""


@dataclass(frozen=True)
class FundHoldings:
    name: str
    """Of their table."""
    by_fund: dict[str, Assets]
    """Under the `id_key` of each fund. They are scaled to what is held of it, so any unit will do."""
    spellings: dict[str, str]
    """Each fund's id as the table writes it, under the same keys."""
    currency: str
    """The company's."""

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
            treatment=np.where(held.treatment == _UNTOLD, ORDINARY, held.treatment),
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
        self._require_currencies(self.by_fund[key], line)
        held = _share_of(self.by_fund[key], line)
        is_fund = held.instrument == FUND
        deeper = [self._inside(held.take(np.array([each])), (*outer_funds, key)) for each in np.flatnonzero(is_fund)]
        return Assets.joined([held.take(~is_fund), *deeper])

    def _require_currencies(self, whole: Assets, line: Assets) -> None:
        """A government bond's treatment was settled on the currency that its row gives, or else on the company's."""
        untold = whole.of_kind("government_bond") & (whole.currency == "")
        if untold.any() and line.currency[0] not in ("", self.currency):
            raise InputError(
                f"{self.name}: found no currency for the government bond {whole.id[untold][0]!s} of {line.id[0]!s}, "
                f"a fund in {line.currency[0]!s}; expected one, as its spread charge depends on it"
            )

    def doubt_funds_not_held(self, lines: Assets) -> None:
        """`lines` are the whole company's, expanded. A misspelt id would take its rows out of their fund."""
        held = {id_key(name) for name in lines.fund.tolist()}
        held |= {id_key(name) for path in lines.id.tolist() for name in path.split(_INSIDE)[1:-1]}
        if names := [self.spellings[key] for key in self.by_fund if key not in held]:
            found = f"holdings of {', '.join(names[:_FUNDS_NAMED])}{'…' * (len(names) > _FUNDS_NAMED)}"
            usual, advice = "the id of a fund that the company holds", "They are not used"
            intake.doubt(Doubt("fund_holdings", self.name, found, usual, None, tuple(names), advice))

    def _doubt_total(self, line: Assets) -> None:
        name, value = str(line.id[0]), float(line.market_value[0])
        total = float(self.by_fund[id_key(name)].market_value.sum())
        are_whole_weights = any(abs(total / whole - 1) <= 1 - _COMPLETE for whole in (1, 100))
        may_be_amounts = total / value > _LEAST_OF_AMOUNTS
        if not are_whole_weights and total / value < _COMPLETE and (may_be_amounts or total < 100):
            missing = 1 - total / (value if may_be_amounts else 1 if total < 1 else 100)
            found = f"holdings of {name} that add up to {total:,.6g}, or {1 - missing:.0%} of the whole"
            usual = "those of the whole fund, of your share of it, or weights that add up to 1 or 100"
            advice = f"They are scaled up. If the rest is unknown, give it a row of the kind {FUND}"
            intake.doubt(Doubt("fund_holdings", self.name, found, usual, missing * value, (name,), advice))


NO_HOLDINGS = FundHoldings("", {}, {}, "")


def read_fund_holdings(source: TableSource, background: Background) -> FundHoldings:
    table = read_table(source, _COLUMNS)
    names = table.texts("fund")
    keys = np.array([id_key(name) for name in names.tolist()])
    lines = read_lines(table, background, set(keys.tolist()), has_books=False)
    expected = "no derivative inside a fund, which is not modelled. Give it the kind cash, for its value alone"
    table.require(kind_column(table), ~lines.of_kind(DERIVATIVE), expected)
    is_untold = (lines.treatment == ORDINARY) & ~table.filled("treatment") & ~lines.of_kind("government_bond")
    lines = replace(lines, treatment=np.where(is_untold, _UNTOLD, lines.treatment))
    by_fund = {}
    for key in np.unique(keys).tolist():
        own = lines.take(keys == key)
        by_fund[key] = own.take(fixed_order(own.columns))
        table.require("fund", (keys != key) | (own.market_value.sum() > 0), "holdings with a positive total")
    return FundHoldings(table.name, by_fund, dict(zip(keys.tolist(), names.tolist(), strict=True)), background.currency)


def _share_of(whole: Assets, line: Assets) -> Assets:
    """A fund's holdings, brought to the value of one line of it. They take its currency and its treatment where they
    have none, and its yield if it gives one.
    """
    share = line.market_value / whole.market_value.sum()
    treatment, payout = line.treatment[0], line.terms["dividend_yield"]
    takes_treatment = whole.of_kind(*SPECIAL_TREATMENTS.get(treatment, ())) & (whole.treatment == _UNTOLD)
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
