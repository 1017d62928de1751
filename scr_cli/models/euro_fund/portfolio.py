"""What the insurer holds and owes, line by line, as checked arrays in order of id."""

from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Bools, Floats, Ints, Texts

BOND_KINDS = ("government_bond", "corporate_bond")
EQUITY_KINDS = ("equity_type_1", "equity_type_2")
ASSET_KINDS = (*BOND_KINDS, *EQUITY_KINDS, "property", "cash")
UNRATED = 7
MALE, FEMALE = 0, 1


@dataclass(frozen=True)
class ModelPoints:
    id: Texts
    sex: Ints
    age: Ints
    seniority: Ints
    policies: Floats
    reserve: Floats
    """Of all the point's policies together."""
    guaranteed_rate: Floats
    """Net of charges, as is the last credited rate."""
    profit_share: Floats
    charge: Floats
    last_credited_rate: Floats
    term: Ints
    """Years left to maturity; 0 for a contract without one."""
    surrender_penalty: Floats


@dataclass(frozen=True)
class Assets:
    """Amounts are in the config's currency. Nominal, coupon, maturity and rating matter for bonds alone."""

    id: Texts
    kind: Texts
    book_value: Floats
    market_value: Floats
    nominal: Floats
    coupon: Floats
    maturity: Ints
    """Whole years left."""
    rating: Ints
    """Credit quality step 0 to 6, or UNRATED."""
    issuer: Texts
    currency: Texts

    def of_kind(self, *kinds: str) -> Bools:
        return np.isin(self.kind, kinds)


@dataclass(frozen=True)
class Portfolio:
    model_points: ModelPoints
    assets: Assets
    death_rates: Floats
    """[sex, age today, years from today], for at least the horizon; 1 past the end of the table."""
