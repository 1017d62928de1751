"""Annuities in the kernel: the year's instalments, and the gap between deaths and the tariff."""

from typing import Any, NamedTuple

import numpy as np

from scr_cli.models.company.kernel.arithmetic import clip, is_same_in_all_lanes, larger
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.exits import Segment, own_classes
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.memory import LANES, Given, Records
from scr_cli.models.company.kernel.records import Flows, PolicyClass
from scr_cli.models.company.products.levels import POLYNOMIAL, at_level, coefficients

# Of one class in one year, as polynomials in the level of mortality, which is 1 over that of longevity. The first two
# are shares of the opening reserve, and the closing reserve is before any revaluation.
ANNUITY_YEAR = np.dtype([(name, *POLYNOMIAL) for name in ("paid", "closing_reserve", "policy_survival")], align=True)


class Longevity:
    longevity_level: Given


class KernelAnnuities(NamedTuple):
    first_class: int
    years: Records
    """[year − 1, class]"""
    longevity: Records


@jit
def pay_annuities(annuities: KernelAnnuities, segment: Segment, clock: Clock) -> None:
    """The reserve that stays is the closing one less its technical interest.

    The fund then credits it a rate r of at least the technical rate i, which revalues the annuity by (1 + r) / (1 + i).
    """
    flows, this_year = segment.flows[0], annuities.years[clock.date - 1]
    classes = own_classes(segment, annuities.first_class, len(this_year))
    if len(classes) == 0:
        return
    longevity = annuities.longevity[0]
    lanes_share_longevity = is_same_in_all_lanes(longevity.longevity_level)
    for own in classes:
        c, year = annuities.first_class + own, this_year[own]
        group, rate = segment.classes[c], segment.contracts[c].guaranteed_rate
        if lanes_share_longevity:
            _pay_class(year, rate, longevity, group, flows, _shares(year, longevity.longevity_level[0]))
        else:
            _pay_class(year, rate, longevity, group, flows, None)


@inlined
def _shares(year: Any, longevity_level: float) -> tuple[float, float, float]:
    """Those of an ANNUITY_YEAR."""
    level = 1 / longevity_level
    paid = larger(at_level(coefficients(year.paid), level), 0.0)
    closing = larger(at_level(coefficients(year.closing_reserve), level), 0.0)
    return paid, closing, clip(at_level(coefficients(year.policy_survival), level), 0.0, 1.0)


@inlined
def _pay_class(
    year: Any,
    technical_rate: float,
    longevity: Longevity,
    group: PolicyClass,
    flows: Flows,
    shared: tuple[float, float, float] | None,
) -> None:
    """With no `shared` shares, each lane has its own."""
    with_interest = 1 + technical_rate
    discount = 1 / with_interest
    for i in range(LANES):
        if shared is None:
            paid, closing, policy_survival = _shares(year, longevity.longevity_level[i])
        else:
            paid, closing, policy_survival = shared
        reserve, policies = group.reserve[i], group.policies[i]
        group.reserve[i] = reserve * (closing * discount)
        group.policies[i] = policies * policy_survival
        flows.opening_policies[i] += policies
        flows.annuities[i] += reserve * paid
        flows.technical_gains[i] += reserve * (with_interest - paid - closing)
