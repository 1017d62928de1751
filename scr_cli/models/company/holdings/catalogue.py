"""Every kind of holding. A new one adds a line to the end of each of the three lists here."""

from typing import NamedTuple

from scr_cli.models.company.holdings.bonds.holding import Bonds
from scr_cli.models.company.holdings.bonds.year import KernelBonds, move_bonds
from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.holdings.indices import Equity, KernelIndex, Property, move_index
from scr_cli.models.company.kernel.compiler import inlined
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import Terms, Workspace

HOLDINGS: tuple[type[Holding], ...] = (Bonds, Equity, Property)


class Holdings(NamedTuple):
    """What each holding's `for_kernel` gives, under its name."""

    bonds: KernelBonds
    equity: KernelIndex
    property: KernelIndex


@inlined
def move_holdings(holdings: Holdings, terms: Terms, clock: Clock, work: Workspace) -> None:
    """Step 1 of the year, once `work.maturities` hold the new curve."""
    move_bonds(holdings.bonds, terms, clock, work.maturities, work.scratch[0])
    move_index(holdings.equity, clock, work.maturities)
    move_index(holdings.property, clock, work.maturities)
