"""A list of asset lines, and the words that describe them."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from scr_cli.numerics.arrays import Bools, Columns, Floats, Ints, Texts, stacked

BOND_KINDS = ("government_bond", "corporate_bond", "loan")
EQUITY_KINDS = ("equity_type_1", "equity_type_2")
CASH, DERIVATIVE = "cash", "derivative"
CASH_KINDS = (CASH, "receivable")
# The categories that the standard formula tells apart.
ASSET_KINDS = (*BOND_KINDS, *EQUITY_KINDS, "property", *CASH_KINDS, DERIVATIVE)
FIXED, FLOATING, INFLATION = COUPON_TYPES = ("fixed", "floating", "inflation")
AT_MATURITY, EVENLY, INSTALMENTS = REPAYMENTS = ("at_maturity", "evenly", "constant_instalments")
# What only investment funds may hold. Each is an `instrument` of the kind CASH, and so is projected at its value.
CURRENCY_FORWARD, FUTURE, OTHER_DERIVATIVE = FUND_DERIVATIVES = ("currency_forward", "future", "other_derivative")
SHORT_POSITION, PAYABLE = "short_position", "payable"
FUND_POSITIONS = (*FUND_DERIVATIVES, SHORT_POSITION, PAYABLE)
UNRATED = 7
NO_FLOOR = -1.0
"""The `coupon_floor` of a line that has none."""
# Of a government bond, under article 180: an EEA state in its own currency or a listed supranational body, another
# state in its own currency, or any other issuer.
Treatment = Literal["exempt", "own_currency", "ordinary"]
ORDINARY = "ordinary"
# What a user may claim for other lines, with the categories that it is open to.
SPECIAL_TREATMENTS = {
    "covered": ("corporate_bond",),
    "infrastructure": ("corporate_bond", "loan", *EQUITY_KINDS),
    "infrastructure_corporate": ("corporate_bond", "loan", *EQUITY_KINDS),
    "strategic": EQUITY_KINDS,
    "long_term": EQUITY_KINDS,
    "mortgage": ("loan",),
    "overdue": ("receivable",),
}


@dataclass(frozen=True)
class Assets:
    """Amounts are in the config's currency. A fund that is looked through stands here as the lines that it holds."""

    id: Texts
    kind: Texts
    """One of ASSET_KINDS."""
    instrument: Texts
    """The word for it that a holding declares, which may say more than its kind, as `cap` does."""
    holding: Texts
    """The name of the kind of holding that models the line, or CASH."""
    fund: Texts
    """The id of the investment fund through which it is held, if any."""
    book_value: Floats
    market_value: Floats
    nominal: Floats
    """Of a bond or a derivative, as is its maturity."""
    coupon: Floats
    coupon_type: Texts
    repayment: Texts
    """One of REPAYMENTS. The nominal is what is still owed today."""
    maturity: Ints
    """The year of the projection in which it ends: the years left, rounded up."""
    early: Floats
    """How long before a year's end its payments fall, from 0 to under 1. So this share of a coupon has accrued."""
    tenor: Floats
    """The years of a swaption's swap."""
    rating: Ints
    """Credit quality step 0 to 6, or UNRATED."""
    issuer: Texts
    group: Texts
    """The issuer's, if it is given."""
    currency: Texts
    treatment: Texts
    """One of Treatment or of SPECIAL_TREATMENTS."""
    collateral: Floats
    """What secures a derivative or a mortgage, at its risk-adjusted value."""
    terms: Columns = field(default_factory=dict)
    """The columns that kinds of holding declare for their own lines. Other lines have their default, or 0."""

    @classmethod
    def from_columns(cls, columns: Columns) -> "Assets":
        shared = {name: column for name, column in columns.items() if name in cls.__annotations__}
        return cls(**shared, terms={name: column for name, column in columns.items() if name not in shared})

    @classmethod
    def joined(cls, parts: Sequence["Assets"]) -> "Assets":
        return cls.from_columns(stacked([part.columns for part in parts]))

    @property
    def columns(self) -> Columns:
        return {name: column for name, column in vars(self).items() if name != "terms"} | self.terms

    def take(self, lines: Bools | Ints) -> "Assets":
        return self.from_columns({name: column[lines] for name, column in self.columns.items()})

    def of_kind(self, *kinds: str) -> Bools:
        return np.isin(self.kind, kinds)

    @property
    def years_left(self) -> Floats:
        return self.maturity - self.early

    @property
    def longest_maturity(self) -> int:
        """Of any price that a line depends on."""
        return int((self.maturity + np.ceil(self.tenor)).max(initial=0))
