"""Every kind of holding. A new one adds a line to `HOLDINGS`, to `Holdings` and to `move_holdings`."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from scr_cli.market.generator import Dynamics
from scr_cli.models.assets import Assets
from scr_cli.models.company.holdings.bonds.credit import (
    CreditBonds,
    KernelCreditBonds,
    move_credit_bonds,
    trade_credit_bonds,
)
from scr_cli.models.company.holdings.bonds.fixed import Bonds, KernelBonds, move_bonds, trade_bonds
from scr_cli.models.company.holdings.bonds.floating import Floaters, KernelFloaters, move_floaters, trade_floaters
from scr_cli.models.company.holdings.bonds.linked import KernelLinkers, Linkers, move_linkers, trade_linkers
from scr_cli.models.company.holdings.derivatives.holding import Derivatives
from scr_cli.models.company.holdings.derivatives.year import KernelDerivatives, move_derivatives
from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.holdings.indices import Equity, KernelIndex, Property, move_index
from scr_cli.models.company.holdings.investment_funds import (
    BondFunds,
    EquityFunds,
    KernelFunds,
    move_funds,
    restore_mix,
)
from scr_cli.models.company.kernel.compiler import spliced
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.records import Workspace

HOLDINGS: tuple[type[Holding], ...] = (
    Bonds,
    Equity,
    Property,
    Floaters,
    Linkers,
    CreditBonds,
    BondFunds,
    EquityFunds,
    Derivatives,
)
_ALWAYS_HELD = sum(holding.is_always_held for holding in HOLDINGS)


class Holdings(NamedTuple):
    """What each holding's `for_kernel` gives, under its name."""

    bonds: KernelBonds
    equity: KernelIndex
    property: KernelIndex
    floaters: KernelFloaters
    linkers: KernelLinkers
    credit_bonds: KernelCreditBonds
    bond_funds: KernelFunds
    equity_funds: KernelFunds
    derivatives: KernelDerivatives


@spliced
def move_holdings(holdings: Holdings, clock: Clock, work: Workspace) -> None:
    """Step 1 of the year, once `work.maturities` hold the new curve."""
    maturities, scratch, year = work.maturities, work.scratch[0], work.year[0]
    move_bonds(holdings.bonds, clock, maturities, scratch, year)
    move_index(holdings.equity, clock, maturities)
    move_index(holdings.property, clock, maturities)
    if len(work.positions) == _ALWAYS_HELD:
        return
    move_floaters(holdings.floaters, clock, maturities, scratch, year)
    move_linkers(holdings.linkers, clock, maturities, scratch, year)
    move_credit_bonds(holdings.credit_bonds, clock, maturities, scratch, year)
    move_funds(holdings.bond_funds, clock, maturities, scratch, year)
    move_funds(holdings.equity_funds, clock, maturities, scratch, year)
    move_derivatives(holdings.derivatives, clock, maturities)


@spliced
def trade_holdings(holdings: Holdings, clock: Clock, work: Workspace) -> None:
    """Step 3, once the fund has sold and sized its purchases: for those that keep more than their position."""
    maturities, scratch, year = work.maturities, work.scratch[0], work.year[0]
    trade_bonds(holdings.bonds, clock, maturities, scratch, year)
    if len(work.positions) == _ALWAYS_HELD:
        return
    trade_floaters(holdings.floaters, clock, scratch)
    trade_linkers(holdings.linkers, clock, scratch)
    trade_credit_bonds(holdings.credit_bonds, clock, scratch, year)
    restore_mix(holdings.bond_funds, maturities)
    restore_mix(holdings.equity_funds, maturities)


def placed(assets: Assets, dynamics: Dynamics) -> Assets:
    """With the fixed-rate bonds that may default in a holding of their own, if the market has a law of credit."""
    may_default = np.isin(assets.holding, (Bonds.name, CreditBonds.name)) & ~assets.of_kind("government_bond")
    holding = CreditBonds.name if dynamics.credit else Bonds.name
    return replace(assets, holding=np.where(may_default, holding, assets.holding))
