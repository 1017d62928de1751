"""The figures of the balance sheet that standard-formula draws up."""

from typing import Annotated

from scr_cli.store.declarations import WithError, shown
from scr_cli.store.summary import Summary


class BalanceSheet(Summary):
    assets: Annotated[WithError, shown("Assets")]
    provisions: Annotated[WithError, shown("Less the best estimate, or book provisions")]
    risk_margin: Annotated[WithError | None, shown("Less the risk margin")] = None
    deferred_tax: Annotated[WithError | None, shown("Less deferred tax")] = None
    subordinated_debt: Annotated[WithError, shown("Less subordinated debt")]
    other_liabilities: Annotated[WithError, shown("Less other liabilities")]
    excess_of_assets: Annotated[WithError, shown("Excess of assets over liabilities")]
    surplus_funds: Annotated[WithError | None, shown("  of which surplus funds")] = None
    debt_as_own_funds: Annotated[WithError | None, shown("Plus subordinated debt")] = None
    foreseeable_dividends: Annotated[WithError | None, shown("Less foreseeable dividends")] = None
    restricted_own_funds: Annotated[WithError | None, shown("Less what ring-fencing restricts")] = None
    basic_own_funds: Annotated[WithError | None, shown("Basic own funds")] = None
    beyond_limits: Annotated[WithError | None, shown("Less what exceeds the tiers' limits")] = None
    eligible_own_funds: Annotated[WithError | None, shown("Eligible own funds")] = None
    tier_1: Annotated[WithError | None, shown("  tier 1")] = None
    tier_2: Annotated[WithError | None, shown("  tier 2")] = None
    tier_3: Annotated[WithError | None, shown("  tier 3")] = None


class Bridge(Summary):
    """The last is the sum of the others."""

    book_equity: Annotated[WithError, shown("Book equity and the capitalisation reserve")]
    unrealised_gains: Annotated[WithError, shown("Unrealised gains")]
    provisions: Annotated[WithError, shown("Book provisions less the best estimate")]
    surplus_funds: Annotated[WithError, shown("PPB counted as surplus funds")]
    risk_margin: Annotated[WithError, shown("Risk margin")]
    deferred_tax: Annotated[WithError, shown("Deferred tax")]
    subordinated_debt: Annotated[WithError, shown("Subordinated debt, at its nominal")]
    foreseeable_dividends: Annotated[WithError, shown("Foreseeable dividends")]
    restricted_own_funds: Annotated[WithError, shown("Restricted by ring-fencing")]
    beyond_limits: Annotated[WithError, shown("Beyond the tiers' limits")]
    eligible_own_funds: Annotated[WithError, shown("Eligible own funds")]
