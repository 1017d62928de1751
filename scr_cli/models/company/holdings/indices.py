"""Holdings that follow a total-return index and pay a yield out of it: equity and property."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar, NamedTuple

from scr_cli.market.real_world import Moves
from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.holdings.holding import AssetKind, Holding
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, read_return, settle
from scr_cli.models.company.kernel.memory import LANES, Account, Block, Memory, Records, dense
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats


class Performance:
    total_return: Account


class KernelIndex(NamedTuple):
    position: Records
    performance: Records
    levels: Floats
    """Of its index [year, path]."""
    payout: float


@jit
def move_index(holding: KernelIndex, clock: Clock, maturities: Records) -> None:
    if len(holding.position) == 0:
        return
    position, performance = holding.position[0], holding.performance[0]
    read_return(holding.levels, clock, maturities, performance.total_return)
    for i in range(LANES):
        worth = position.value[i] * (1 + performance.total_return[i])
        paid = holding.payout * worth
        settle(position, i, worth - paid, position.book[i], paid)


class IndexHolding(Holding):
    index: ClassVar[str]
    """Of the scenario table, and also the name of its real-world factor."""
    is_traded = True

    @property
    @abstractmethod
    def payout(self) -> float:
        """The share of its value that it pays at each year's end."""

    @property
    def indices(self) -> tuple[str, ...]:
        return (self.index,)

    def blocks(self) -> list[Block]:
        return [Block(self.name, Performance)]

    def for_kernel(self, memory: Memory, table: ScenarioTable) -> KernelIndex:
        performance = memory.records(Performance, self.name)
        return KernelIndex(self.position(memory), performance, dense(table.indices[self.index]), self.payout)

    def moved(self, state: States, moves: Moves, years: int) -> Arrays:
        """Over a year, the move is in the table that the kernel runs on."""
        return {} if years else {"value": state["value"] * moves[self.index]}

    def book_income(self) -> float:
        return self.payout * float(self.lines.market_value.sum())


class Equity(IndexHolding):
    name = index = "equity"
    is_always_held = True
    kinds: ClassVar[Mapping[str, AssetKind]] = {
        "equity_type_1": AssetKind(
            "equity_type_1",
            "equity_1 type_1_equity action_type_1 actions_type_1 equity equities share shares stock stocks "
            "listed_equity action actions action_cotee actions_cotees aktie aktien",
        ),
        "equity_type_2": AssetKind(
            "equity_type_2",
            "equity_2 type_2_equity action_type_2 actions_type_2 private_equity unlisted_equity "
            "action_non_cotee actions_non_cotees non_cote capital_investissement",
        ),
    }
    accounts: ClassVar[Mapping[str, str]] = {"equity_return": "total_return", "dividends": "paid"}

    @property
    def payout(self) -> float:
        return self.basis.settings.investment.dividend_yield


class Property(IndexHolding):
    name = index = "property"
    is_always_held = True
    kinds: ClassVar[Mapping[str, AssetKind]] = {
        "property": AssetKind("property", "real_estate properties immobilier immeuble immeubles immo immobilien")
    }
    accounts: ClassVar[Mapping[str, str]] = {"property_return": "total_return", "rents": "paid"}

    @property
    def payout(self) -> float:
        return self.basis.settings.investment.rental_yield
