"""Investment funds, replaced by the lines that they hold (article 84)."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial
from graphlib import CycleError, TopologicalSorter

import numpy as np

from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.assets import tpt
from scr_cli.inputs.assets.kinds import FUND
from scr_cli.inputs.assets.lines import COLUMNS, Background, read_lines
from scr_cli.inputs.assets.positions import settled_positions
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.joins import id_key, id_keys
from scr_cli.inputs.lots import fixed_order
from scr_cli.inputs.problems import read_each
from scr_cli.inputs.reader import open_grid, table_from
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.messages import join, say
from scr_cli.models.assets import BOND_KINDS, CASH_KINDS, ORDINARY, SPECIAL_TREATMENTS, Assets
from scr_cli.models.company.holdings.investment_funds import BondFunds, EquityFunds

MOST_LEVELS = 50
"""Of funds within funds."""

_NOT_OF_HOLDINGS = ("book_value", "book_price", "impairment")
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
    """Of their tables."""
    by_fund: dict[str, Assets]
    """Under the `id_key` of each fund. They are scaled to what is held of it, so any unit will do."""
    spellings: dict[str, str]
    """Each fund's id as the table writes it, under the same keys."""
    currency: str
    """The company's."""
    as_sent: frozenset[str] = frozenset()
    """The keys of those that come from a TPT, which may list any of a manager's funds and share classes."""

    def expanded(self, lines: Assets) -> Assets:
        """With each fund's holdings, in place of its own line."""
        is_known = np.isin(id_keys(lines.id), list(self.by_fund)) & (lines.market_value != 0)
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
        held = self._inside(line)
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

    def _inside(self, line: Assets) -> Assets:
        """What one line holds, to any depth. A fund that it reaches by several paths is opened once, for their sum."""
        top = id_key(str(line.id[0]))
        stakes, parts = defaultdict(list, {top: [line]}), []
        for key in self._outermost_first(top):
            whole, inner = self.by_fund[key], self._inner_funds[key]
            for stake in _merged(stakes.pop(key)):
                self._require_currencies(whole, stake)
                held = _share_of(whole, stake)
                parts.append(held.take(np.delete(np.arange(len(held.id)), list(inner))))
                for place, inner_key in inner.items():
                    stakes[inner_key].append(held.take(np.array([place])))
        return Assets.joined(parts)

    @cached_property
    def _inner_funds(self) -> dict[str, dict[int, str]]:
        """For each fund, the places among its lines of the known funds that it holds, with their keys."""

        def known_among(lines: Assets) -> dict[int, str]:
            places = np.flatnonzero((lines.instrument == FUND) & (lines.market_value != 0)).tolist()
            return {place: key for place in places if (key := id_key(str(lines.id[place]))) in self.by_fund}

        return {key: known_among(lines) for key, lines in self.by_fund.items()}

    def _holders(self, tops: Iterable[str]) -> dict[str, list[str]]:
        """Every fund that these reach, themselves included, with those that hold it."""
        holders: dict[str, list[str]] = {key: [] for key in tops}
        waiting = list(holders)
        while waiting:
            key = waiting.pop()
            for inner in self._inner_funds[key].values():
                if inner not in holders:
                    waiting.append(inner)
                holders.setdefault(inner, []).append(key)
        return holders

    def _outermost_first(self, top: str) -> list[str]:
        """Each fund comes after all those that hold it."""
        holders = self._holders([top])
        try:
            order = list(TopologicalSorter(holders).static_order())
        except CycleError as error:
            name = self.spellings[error.args[1][0]]
            raise InputError(f"{self.name}: found that {name} holds itself, expected no such circle") from None
        levels: dict[str, int] = {}
        for key in order:
            levels[key] = 1 + max((levels[holder] for holder in holders[key]), default=0)
        if (depth := max(levels.values())) > MOST_LEVELS:
            raise InputError(
                f"{self.name}: found {depth:,} levels of funds in {self.spellings[top]}, expected at most {MOST_LEVELS}"
            )
        return order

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
        held = self._holders({id_key(name) for name in set(lines.fund.tolist())} & set(self.by_fund))
        if spare := self.as_sent - set(held):
            intake.note(
                "{name}: {count:,} of its funds or share classes are not held, and are not used", self.name, len(spare)
            )
        if names := [self.spellings[key] for key in self.by_fund if key not in held and key not in spare]:
            found = say("holdings of {names}{text}", join(names[:_FUNDS_NAMED]), "…" * (len(names) > _FUNDS_NAMED))
            usual, advice = say("the id of a fund that the company holds"), say("They are not used")
            intake.doubt(Doubt("fund_holdings", self.name, found, usual, None, tuple(names), advice))

    def _doubt_total(self, line: Assets) -> None:
        name, value = str(line.id[0]), float(line.market_value[0])
        total = float(self.by_fund[id_key(name)].market_value.sum())
        are_whole_weights = any(abs(total / whole - 1) <= 1 - _COMPLETE for whole in (1, 100))
        may_be_amounts = total / value > _LEAST_OF_AMOUNTS
        if not are_whole_weights and total / value < _COMPLETE and (may_be_amounts or total < 100):
            missing = 1 - total / (value if may_be_amounts else 1 if total < 1 else 100)
            found = say(
                "holdings of {name} that add up to {total:,.6g}, or {missing:.0%} of the whole",
                name,
                total,
                1 - missing,
            )
            usual = say("those of the whole fund, of your share of it, or weights that add up to 1 or 100")
            advice = say("They are scaled up. If the rest is unknown, give it a row of the kind {fund}", FUND)
            intake.doubt(Doubt("fund_holdings", self.name, found, usual, missing * value, (name,), advice))


NO_HOLDINGS = FundHoldings("", {}, {}, "")


def read_fund_holdings(sources: TableSource | Sequence[TableSource], background: Background) -> FundHoldings:
    """A fund of one table may hold a fund of another."""
    listed = [sources] if isinstance(sources, TableSource) else sources
    opened = read_each(partial(_open, background=background), listed)
    tables = [table for table, _ in opened]
    spellings: dict[str, str] = {}
    table_of: dict[str, Table] = {}
    as_sent: set[str] = set()
    for table, is_tpt in opened:
        for name in np.unique(table.texts("fund")).tolist():
            key = id_key(name)
            if (other := table_of.setdefault(key, table)) is not table:
                raise InputError(f"{other.name}, {table.name}: found holdings of {name} in both, expected them in one")
            spellings[key] = name
            if is_tpt:
                as_sent.add(key)
    by_table = read_each(partial(_by_fund, background=background, known_funds=set(spellings)), tables)
    by_fund = {key: lines for funds in by_table for key, lines in funds.items()}
    names = ", ".join(table.name for table in tables)
    return FundHoldings(names, by_fund, spellings, background.currency, frozenset(as_sent))


def _open(source: TableSource, background: Background) -> tuple[Table, bool]:
    """The table, and whether it is a TPT."""
    grid = open_grid(source, _COLUMNS | tpt.USUAL_HEADERS)
    if source.header and tpt.is_tpt(grid):
        return tpt.read_tpt(grid, source, _COLUMNS, background), True
    return table_from(grid, source, _COLUMNS), False


def _by_fund(table: Table, background: Background, known_funds: set[str]) -> dict[str, Assets]:
    keys, funds = np.unique(id_keys(table.texts("fund")), return_inverse=True)
    lines = read_lines(table, background, known_funds, has_books=False)
    lines = settled_positions(table, lines, funds, background.currency)
    table.require("fund", (np.bincount(funds, lines.market_value) > 0)[funds], "holdings with a positive total")
    is_untold = (lines.treatment == ORDINARY) & ~table.filled("treatment") & ~lines.of_kind("government_bond")
    lines = replace(lines, treatment=np.where(is_untold, _UNTOLD, lines.treatment))
    places = np.split(np.argsort(funds, kind="stable"), np.cumsum(np.bincount(funds))[:-1])
    by_fund = {key: lines.take(own) for key, own in zip(keys.tolist(), places, strict=True)}
    return {key: own.take(fixed_order(own.columns)) for key, own in by_fund.items()}


def _merged(stakes: Sequence[Assets]) -> list[Assets]:
    """Lines of one fund. Those that hand the same terms down to its holdings become one, under their first id."""
    alike = defaultdict(list)
    for stake in sorted(stakes, key=lambda each: str(each.id[0])):
        alike[stake.currency[0], stake.treatment[0], stake.terms["dividend_yield"][0]].append(stake)
    return [
        replace(same[0], market_value=np.sum([each.market_value for each in same], axis=0)) for same in alike.values()
    ]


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
