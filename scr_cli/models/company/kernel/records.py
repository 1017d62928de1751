"""What every fund has in the kernel, whatever it sells and holds. Products and holdings add records of their own."""

from typing import NamedTuple

import numpy as np

from scr_cli.models.company.kernel.memory import Account, Balance, Given, Records, Total, Working, number_records
from scr_cli.numerics.arrays import Floats, Ints

# Added to divisors that are 0 in an empty fund, where the dividends are 0 too.
TINY = 1e-100


class Totals:
    """A path's results, as present values at its start."""

    assets: Total
    best_estimate: Total
    before_tax: Total
    """What the fund pays the company, which pays tax and shareholders out of it."""
    guaranteed: Total
    """The guaranteed part of the best estimate, if it is asked for."""
    unit_margin: Total


class Year:
    """One year's accounts. All flows fall at its end."""

    deflator: Account
    market_rate: Account
    opening_reserves: Account
    opening_book_assets: Account
    opening_market_assets: Account
    policyholders_part: Account
    """Opening reserves and PPB, as a share of opening book assets."""
    cash_rate: Account
    cash_interest: Account
    recurring_income: Account
    """Interest on cash, and the book income of every holding, before any trade."""
    premiums: Account
    leavers_interest: Account
    technical_income: Account
    """Penalties and technical gains."""
    expenses: Account
    """All that the best estimate counts: costs, commissions and the units' fund charges."""
    euro_expenses: Account
    """Those that the technical account bears."""
    staying_reserves: Account
    units: Account
    """At the year's end."""
    unit_result: Account
    """The margin on units, less their costs and the death floors. None of it is shared."""
    bond_purchases: Account
    bond_sales: Account
    bond_gains: Account
    capitalised_gains: Account
    """The bond gains, or losses, that the capitalisation reserve takes, before tax."""
    rebalancing_gains: Account
    """On the holdings that are traded at a target weight, and on bonds outside the capitalisation reserve."""
    impairment_charge: Account
    liquidity_charge: Account
    gains_realised_for_target: Account
    financial_income: Account
    charges: Account
    guaranteed_interest: Account
    """Of those who stay, net of charges, as are the next three."""
    target_interest: Account
    contractual_interest: Account
    legal_minimum: Account
    financial_account: Account
    """Policyholders' legal share of the financial income."""
    technical_account: Account
    """Before the insurer's share."""
    sharing_transfer: Account
    """What pooling with the company's other funds adds to the next."""
    sharing_account: Account
    allocated: Account
    """The year's own share for policyholders: the larger of the contractual interest and the legal minimum."""
    ppb_released: Account
    ppb_added: Account
    margin_given_up: Account
    credited_interest: Account
    cash_bonus: Account
    social_levies: Account
    result_before_tax: Account
    benefits: Account
    """All that policyholders get, social levies and the final sale included."""
    to_company: Account
    """The result, the tax on the move of the capitalisation reserve, and what the final sale leaves."""
    taxable_result: Account
    taxable_sale: Account
    """The gains of the final sale that policyholders do not get."""
    unrealised_gains_shared: Account
    """Those that they do get."""


class Books:
    """The fund's own balances."""

    cash: Balance
    reserves: Balance
    ppb: Balance
    capitalisation_reserve: Balance
    liquidity_provision: Balance
    shareholders_equity: Balance
    sharing_debit: Balance
    expected_rate: Balance
    """What policyholders expect to be credited, from the last market rate."""
    expense_level: Given
    equity_target_level: Given
    """What the target weight of equity is multiplied by, once management has cut it."""
    inflation_level: Given
    """What prices grow by each year beyond what was expected today, after a real-world move."""
    extra_price_level: Balance
    """All of that growth so far."""
    price_level: Working
    """The price index as the year opened, over what was expected."""


class Vintage:
    """What one year put into the PPB, and is still there."""

    amount: Balance


class PolicyClass:
    """Policies that are credited alike. Each belongs to one product."""

    reserve: Balance
    policies: Balance


class Cohort:
    """Neighbouring classes of one segment that have the same CLASS_TERMS and the same last credited rate.

    They will always be credited alike, so their rates and their dynamic lapses are worked out only once.
    """

    credited_rate: Balance
    """Last year's, until this year's is credited."""
    staying_reserve: Working
    target_rate: Working


COHORT_SPAN = np.dtype([(name, "i8") for name in ("first", "end", "segment")], align=True)


CLASS_TERMS = number_records("guaranteed_rate", "profit_share", "charge", "levy_rate")


class Incoming:
    """Beside a class: what joins it after this year's interest, such as a premium.

    Most are 0 in most years. So they are cleared as a path starts, and then only when they have joined.
    """

    incoming_reserve: Total
    incoming_policies: Total


class Flows:
    """One segment's year. Its product adds to the first two groups, and the fund works out the third."""

    opening_policies: Account
    deaths_and_maturities: Account
    """In euros, as are the next six."""
    surrenders: Account
    """Before penalties."""
    penalties: Account
    annuities: Account
    euro_premiums: Account
    technical_gains: Account
    """Entry charges, and what annuitants' deaths free beyond the tariff's."""
    conversions: Account
    """Savings that buy an annuity. They stay in the fund."""

    opening_units: Account
    unit_gains: Account
    fund_charges: Account
    """Net of retrocessions."""
    unit_premiums: Account
    to_units: Account
    """From euros, net of what goes the other way."""
    unit_benefits: Account
    floor_claims: Account
    units: Account
    """At the year's end."""

    staying_reserves: Account
    """Those that are credited."""
    benefits: Account
    commissions: Account
    expenses: Account
    unit_costs: Account
    """The part of the costs and commissions that units bear."""
    unit_charges: Account
    """All that the insurer takes from units: charges, penalties and retrocessions."""
    social_levies: Account
    reserves: Working
    """The opening ones, until the year's interest is credited."""


SEGMENT_SPAN = np.dtype([(name, "i8") for name in ("first", "end", "has_units")], align=True)
SEGMENT_COSTS = number_records(
    *("per_policy", "on_reserves", "on_premiums", "on_benefits"),
    *("commission_on_reserves", "commission_on_units", "commission_on_premiums"),
)
FUND_COSTS = number_records("fixed", "on_assets")


class Position:
    """All that the fund has of one holding."""

    value: Balance
    book: Balance
    paid: Account
    """What it paid into cash this year."""
    income: Account
    """That, plus the change in its book value before any trade."""
    target_weight: Working
    """For a holding that is traded at one, as are the next three."""
    share_sold: Working
    bought: Working
    gains_realised: Account


POSITION_TERMS = np.dtype(
    [(name, "i8") for name in ("is_traded", "is_equity", "is_bond", "is_capitalised", "first_bucket", "end_bucket")]
    + [("target_weight", "f8")],
    align=True,
)


class Bucket:
    """Lines of a traded holding that are impaired together."""

    weight: Balance
    """Their share of its market value."""
    cost: Balance
    """Their book value before impairment."""


class Gains:
    """The control variates of cash or of one holding."""

    plain: Total
    by_part: Total
    by_rate: Total
    by_wealth: Total
    held: Working
    """The deflated holding when the year opened."""


class GainWeights:
    """What was known when the year opened, by which its gains are weighted."""

    deflator: Working
    part: Working
    rate: Working
    wealth: Working


class Maturity:
    price: Working
    """This year's zero-coupon price, for this many years from 0."""
    rebasing: Working
    """a(t), for this many years after the start."""


class Scratch:
    """Figures that one loop over lanes works out for the next."""

    decided: Working
    """What a rule has just decided."""
    market_assets: Working
    annuity: Working
    """The price of 1 a year."""
    bonds_kept: Working
    """The share of every bond that this year's sales leave."""
    book_return: Working
    """Financial income over opening book assets."""
    part_reached: Working
    extra_rate: Working
    first: Working
    """This and the next mean something only within one function, which gives them names."""
    second: Working


class Observed:
    """What users' rules read, where no other record has it. rules/variables.py defines each."""

    year: Working
    last_market_rate: Working
    short_rate: Working
    ppb_ratio: Working
    unrealised_gains_ratio: Working
    book_yield: Working
    equity_share: Working
    mean_credited_rate: Working
    mean_guaranteed_rate: Working


class Register:
    """Holds the result of one operation of a user's rule."""

    result: Working


class Policies(NamedTuple):
    """The fund's policies, or their shadow behind the guaranteed best estimate."""

    classes: Records
    incoming: Records
    flows: Records
    """[segment]"""
    is_shadow: bool


class Workspace(NamedTuple):
    """Views of the memory. A single record is an array of one."""

    rows: Floats
    """All of it [row, lane]."""
    totals: Records
    year: Records
    books: Records
    scratch: Records
    observed: Records
    gain_weights: Records
    vintages: Records
    """Newest first."""
    classes: Records
    """Those of the first product, then the second's."""
    cohorts: Records
    policies: Policies
    shadow: Policies
    """The same as `policies`, unless the guaranteed part is asked for."""
    positions: Records
    buckets: Records
    gains: Records
    """Those of cash, then of each position."""
    maturities: Records


class Terms(NamedTuple):
    """What is fixed for a fund, and is no decision."""

    horizon: int
    longest_maturity: int
    """Of today's holdings."""
    yearly_reach: int
    """The longest maturity whose price it reads in every year."""
    market_maturity: int
    legal_financial_share: float
    legal_technical_share: float
    tax_rate: float
    impairment_threshold: float
    technical_liquidity_share: float
    """1 where the legal minimum counts the liquidity provision's charge in the technical account, and else 0."""
    classes: Records
    """CLASS_TERMS [year − 1, class]"""
    cohorts: Records
    """COHORT_SPAN [cohort]"""
    cohort_of: Ints
    """[class]"""
    segments: Records
    """SEGMENT_SPAN [segment]"""
    positions: Records
    """POSITION_TERMS [position]"""
    segment_costs: Records
    """SEGMENT_COSTS [year − 1, segment]"""
    fund_costs: Records
    """FUND_COSTS [year − 1]"""
