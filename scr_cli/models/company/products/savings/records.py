"""What savings have in the kernel."""

from typing import Any, NamedTuple

import numpy as np

from scr_cli.models.company.kernel.memory import Balance, Given, Records, Working
from scr_cli.models.company.kernel.records import Flows, Incoming, PolicyClass
from scr_cli.models.company.products.levels import POLYNOMIAL
from scr_cli.numerics.arrays import Floats

# Of one class in one year. The multiple and the largest fall are those of a shock to lapses, in euros and then in
# units. Each survival is the share that neither dies nor matures, as a polynomial in the level of mortality.
DECREMENTS = np.dtype(
    [
        ("lapse_rate", "f8"),
        ("partial_rate", "f8"),
        ("dynamic_weight", "f8"),
        ("lapse_multiple", "f8"),
        ("largest_lapse_fall", "f8"),
        ("unit_lapse_multiple", "f8"),
        ("largest_unit_lapse_fall", "f8"),
        ("penalty", "f8"),
        ("reserve_survival", *POLYNOMIAL),
        ("policy_survival", *POLYNOMIAL),
    ],
    align=True,
)
# The same for what only some contracts have. `covered_deaths` is the share of the floors whose holders die under its
# cover. The three that convert are the shares that buy an annuity, in the class `annuity_class` of the conversions.
POLYNOMIAL_OPTIONS = (
    *("unit_survival", "floor_survival", "covered_deaths", "premium_survival"),
    *("reserves_converted", "units_converted", "policies_converted"),
)
OPTIONS = np.dtype(
    [
        *((name, "i8") for name in ("is_plain", "has_units", "has_floor", "annuity_class")),
        *((name, "f8") for name in ("unit_charge", "entry_charge", "premium_unit_share")),
        *((name, *POLYNOMIAL) for name in POLYNOMIAL_OPTIONS),
    ],
    align=True,
)


class Experience:
    lapse_level: Given
    mortality_level: Given


class Extras:
    """Beside each class, unless all of the fund's savings are plain."""

    units: Balance
    floor: Balance
    premium: Balance
    """What those in force paid at the last year's end."""


class Exits:
    """One class's year, as its steps hand it on."""

    staying: Working
    """The share of the contracts that do not lapse."""
    euros_kept: Working
    """What lapses and partial surrenders leave of their savings in euros."""
    units_kept: Working
    savings_kept: Working
    """The same of units and of all savings. They are set only under a shock that takes units apart from euros."""
    with_interest: Working
    """What leavers get for 1 of their reserve in euros. It is the same for a whole cohort, as are the next two."""
    share_to_units: Working
    share_to_euro: Working
    unit_return: Working
    """The same for every class."""
    asset_return: Working


class FullClass(NamedTuple):
    """A class that is not plain, in one year: what its steps read and write."""

    decrement: Any
    options: Any
    experience: Experience
    group: PolicyClass
    extras: Extras
    exits: Exits
    joining: Incoming
    flows: Flows


class Survivals(NamedTuple):
    """The polynomials of DECREMENTS and OPTIONS that exits use, at one level of mortality."""

    reserve: float
    policies: float
    units: float
    floor: float
    covered_deaths: float


class Held(NamedTuple):
    """One lane of a class, after the year's growth and switches and before its exits."""

    reserve: float
    from_units: float
    """Switched into euros at the year's end, so with no interest."""
    euros: float
    """What leavers get for those two."""
    units: float
    to_units: float
    """Net of what went the other way."""


class UnitMarket(NamedTuple):
    """The mix of assets behind units, with the table that it earns its return on."""

    equity: float
    property: float
    bonds: float
    cash: float
    bond_maturity: int
    equity_index: Floats
    property_index: Floats
    zero_coupon: Floats


class UnitTerms(NamedTuple):
    fund_charge: float
    retrocession: float
    to_units: float
    to_euro: float
    response: float


class KernelSavings(NamedTuple):
    first_class: int
    decrements: Records
    """[year − 1, class], as are the options. Those are empty if all classes are plain."""
    options: Records
    experience: Records
    extras: Records
    exits: Records
    leavers_share: float
    unit_market: UnitMarket
    unit_terms: UnitTerms
