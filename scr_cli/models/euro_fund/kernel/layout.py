"""The kernel's memory.

Each class of `Lanes` below describes a NumPy record whose fields hold one number for each path of a block.
Fields of one record lie at fixed distances, so the compiler knows that they do not overlap, and vectorises
the loops over lanes. All records are views of one workspace [row, lane], in the order of `Workspace`.
"""

from functools import cache
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from scr_cli.numerics.arrays import Floats

LANES = 64
SURVIVAL_DEGREE = 4
ASSET_CLASSES = 4
# Added to divisors that are 0 in an empty fund, where the dividends are 0 too.
TINY = 1e-100

Lanes = Floats
Records = NDArray[Any]


class Totals:
    """Present values so far, then figures that one function works out for the next."""

    assets: Lanes
    """Market value at the start."""
    best_estimate: Lanes
    tax: Lanes
    shareholders: Lanes
    guaranteed: Lanes
    """The guaranteed part of the best estimate, if the workspace has `guarantees`."""
    one_year_price: Lanes
    annuity: Lanes
    part_reached: Lanes
    extra_rate: Lanes
    part_weight: Lanes
    rate_weight: Lanes
    wealth_weight: Lanes
    scratch: Lanes


class Gains:
    """The control variates of cash, bonds, equity or property."""

    plain: Lanes
    by_part: Lanes
    by_rate: Lanes
    by_wealth: Lanes
    held: Lanes
    """The deflated holding when the year opened."""


class Year:
    """One year's accounts, cleared when it opens. All flows fall at its end."""

    deflator: Lanes
    market_rate: Lanes
    equity_return: Lanes
    property_return: Lanes
    opening_reserves: Lanes
    opening_policies: Lanes
    opening_book_assets: Lanes
    policyholders_part: Lanes
    """Opening reserves and PPB, as a share of opening book assets."""
    cash_interest: Lanes
    bond_flows: Lanes
    bond_income: Lanes
    dividends: Lanes
    rents: Lanes
    deaths_and_maturities: Lanes
    surrenders: Lanes
    """Before penalties."""
    penalties: Lanes
    leavers_interest: Lanes
    expenses: Lanes
    staying_reserves: Lanes
    bond_purchases: Lanes
    bond_sales: Lanes
    bond_gains: Lanes
    capitalised_gains: Lanes
    """The bond gains, or losses, that the capitalisation reserve takes, before tax."""
    rebalancing_gains: Lanes
    """On equity and property."""
    liquidity_charge: Lanes
    gains_realised_for_target: Lanes
    financial_income: Lanes
    charges: Lanes
    guaranteed_interest: Lanes
    """Of those who stay, net of charges, as are the next three."""
    target_interest: Lanes
    contractual_interest: Lanes
    legal_minimum: Lanes
    sharing_account: Lanes
    allocated: Lanes
    """The year's own share for policyholders: the larger of the contractual interest and the legal minimum."""
    ppb_released: Lanes
    ppb_added: Lanes
    margin_given_up: Lanes
    credited_interest: Lanes
    cash_bonus: Lanes
    social_levies: Lanes
    result_before_tax: Lanes
    corporate_tax: Lanes
    benefits: Lanes
    """All that policyholders get, social levies and the last year's liquidation included."""
    to_shareholders: Lanes
    unrealised_gains_shared: Lanes
    """At the horizon."""


class Fund:
    """Balances that carry from one year to the next. Assets are at market value unless marked `book`."""

    cash: Lanes
    bonds: Lanes
    bonds_book: Lanes
    equity: Lanes
    equity_book: Lanes
    property: Lanes
    property_book: Lanes
    reserves: Lanes
    ppb: Lanes
    capitalisation_reserve: Lanes
    liquidity_provision: Lanes
    shareholders_equity: Lanes
    tax_losses: Lanes
    sharing_debit: Lanes
    expected_rate: Lanes
    opening_bonds_held: Lanes
    """The share of today's bond lines that has not been sold."""
    lapse_level: Lanes
    mortality_level: Lanes
    expense_level: Lanes


class Vintage:
    amount: Lanes


class PolicyClass:
    reserve: Lanes
    policies: Lanes
    credited_rate: Lanes


class Guarantee:
    """Beside a class."""

    reserve: Lanes
    """As it would be if only the guaranteed rate had been credited."""


class Rung:
    """All bonds in one calendar year."""

    flow: Lanes
    book: Lanes


class Maturity:
    price: Lanes
    """This year's zero-coupon price, for this many years."""
    rebasing: Lanes
    """a(t), for this many years after the start."""


def fields(record: type) -> tuple[str, ...]:
    return tuple(record.__annotations__)


@cache
def lanes_dtype(record: type) -> np.dtype[np.void]:
    return np.dtype([(name, np.float64, (LANES,)) for name in fields(record)], align=True)


TERMS = np.dtype(
    [(name, "f8") for name in ("guaranteed_rate", "profit_share", "charge", "lapse_multiple", "largest_lapse_fall")],
    align=True,
)
DECREMENTS = np.dtype(
    [
        ("lapse_rate", "f8"),
        ("penalty", "f8"),
        ("reserve_survival", "f8", (SURVIVAL_DEGREE + 1,)),
        ("policy_survival", "f8", (SURVIVAL_DEGREE + 1,)),
    ],
    align=True,
)


class Workspace(NamedTuple):
    totals_rows: Floats
    """The rows of `totals` and `gains`."""
    accounts: Floats
    """The rows of `year`."""
    ledger: Floats
    """The rows from `year` to `classes`."""
    state: Floats
    """The rows from `fund` to `ladder`."""
    totals: Records
    gains: Records
    year: Records
    fund: Records
    vintages: Records
    """Newest first."""
    classes: Records
    ladder: Records
    maturities: Records
    guarantees: Records
    """[class], or empty where the guaranteed part is not asked for."""


class Market(NamedTuple):
    """A scenario table's arrays."""

    deflator: Floats
    zero_coupon: Floats
    equity: Floats
    property: Floats


class Rules(NamedTuple):
    """The settings, flattened."""

    horizon: int
    longest_bond: int
    reinvestment_maturity: int
    market_maturity: int
    equity_weight: float
    property_weight: float
    cash_weight: float
    corridor: float
    dividend_yield: float
    rental_yield: float
    lapse_rise: float
    """Extra lapses for each unit of the gap below beta, and the next for each above gamma."""
    lapse_fall: float
    lapse_beta: float
    lapse_gamma: float
    lapse_minimum: float
    lapse_maximum: float
    expected_spread: float
    market_weight: float
    market_spread: float
    minimum_margin: float
    legal_financial_share: float
    legal_technical_share: float
    tax_rate: float
    levy_rate: float


class Schedule(NamedTuple):
    """What is known in advance of the liabilities."""

    terms: Records
    """[class]"""
    decrements: Records
    """[year − 1, class]"""
    policy_cost: Floats
    """[year − 1], as is the next."""
    reserve_cost: Floats
