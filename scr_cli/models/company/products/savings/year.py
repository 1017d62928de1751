"""Savings in the kernel: deaths, maturities and lapses."""

from typing import Any, NamedTuple

import numpy as np

from scr_cli.models.company.kernel.arithmetic import clip, is_same_in_all_lanes, larger
from scr_cli.models.company.kernel.compiler import inlined, jit
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.memory import LANES, Given, Records
from scr_cli.models.company.kernel.records import Terms, Workspace
from scr_cli.models.company.rules.deciding import Rules, decide_dynamic_lapse
from scr_cli.numerics.arrays import Floats

SURVIVAL_DEGREE = 4
Polynomial = tuple[float, float, float, float, float]

# Of one class in one year. The multiple and the largest fall are those of a shock to lapses. Each survival is a
# polynomial in the mortality level less 1.
DECREMENTS = np.dtype(
    [
        ("lapse_rate", "f8"),
        ("lapse_multiple", "f8"),
        ("largest_lapse_fall", "f8"),
        ("penalty", "f8"),
        ("reserve_survival", "f8", (SURVIVAL_DEGREE + 1,)),
        ("policy_survival", "f8", (SURVIVAL_DEGREE + 1,)),
    ],
    align=True,
)


class Experience:
    lapse_level: Given
    mortality_level: Given


class KernelSavings(NamedTuple):
    first_class: int
    decrements: Records
    """[year − 1, class]"""
    experience: Records


@jit
def pay_savings(savings: KernelSavings, terms: Terms, rules: Rules, clock: Clock, work: Workspace) -> None:
    """Lapses are among those who neither die nor mature."""
    decrements, experience = savings.decrements[clock.date - 1], savings.experience[0]
    lanes_share_mortality = is_same_in_all_lanes(experience.mortality_level)
    for own in range(len(decrements)):
        c, decrement = savings.first_class + own, decrements[own]
        decide_dynamic_lapse(rules, terms, c, work)
        if len(work.guarantees):
            _pay_guarantee(terms, decrement, experience, c, work)
        # Nearly always they do, and then the compiler keeps the polynomials out of the loop over lanes.
        if lanes_share_mortality:
            _pay_exits(terms, decrement, experience, c, work, False)
        else:
            _pay_exits(terms, decrement, experience, c, work, True)


@jit
def _coefficients(powers: Floats) -> Polynomial:
    """Copied out, so that they stay in registers through the loop over lanes."""
    return powers[0], powers[1], powers[2], powers[3], powers[4]


@jit
def _survival(powers: Polynomial, level: float) -> float:
    move = level - 1
    value = powers[0] + move * (powers[1] + move * (powers[2] + move * (powers[3] + move * powers[4])))
    return clip(value, 0.0, 1.0)


@jit
def _lapse_rate(structural: float, dynamic: float, multiple: float, largest_fall: float) -> float:
    lapse = clip(structural + dynamic, 0.0, 1.0)
    if multiple != 1:
        lapse = clip(multiple * lapse, lapse - largest_fall, 1.0)
    return lapse


@inlined
def _pay_exits(terms: Terms, decrement: Any, experience: Experience, c: int, work: Workspace, by_lane: bool) -> None:
    """Leavers get their reserve with guaranteed interest. Unless `by_lane`, the first lane's mortality serves all."""
    group, scratch, year = work.classes[c], work.scratch[0], work.year[0]
    with_interest = 1 + terms.classes[c].guaranteed_rate
    structural, penalty = decrement.lapse_rate, decrement.penalty
    multiple, largest_fall = decrement.lapse_multiple, decrement.largest_lapse_fall
    reserve_survival = _coefficients(decrement.reserve_survival)
    policy_survival = _coefficients(decrement.policy_survival)
    first_level = experience.mortality_level[0]
    for i in range(LANES):
        lapse = _lapse_rate(structural * experience.lapse_level[i], scratch.decided[i], multiple, largest_fall)
        staying = 1 - lapse
        level = experience.mortality_level[i] if by_lane else first_level
        reserve, policies = group.reserve[i], group.policies[i]
        alive = reserve * _survival(reserve_survival, level)
        remaining = alive * staying
        surrendered = (alive - remaining) * with_interest
        group.reserve[i] = remaining
        group.policies[i] = policies * _survival(policy_survival, level) * staying
        year.opening_policies[i] += policies
        year.deaths_and_maturities[i] += (reserve - alive) * with_interest
        year.surrenders[i] += surrendered
        year.penalties[i] += surrendered * penalty
        year.staying_reserves[i] += remaining


@inlined
def _pay_guarantee(terms: Terms, decrement: Any, experience: Experience, c: int, work: Workspace) -> None:
    """The same exits, from a reserve that has earned only its guarantee. Social levies count as a benefit."""
    guarantee, scratch, totals, year = work.guarantees[c], work.scratch[0], work.totals[0], work.year[0]
    guaranteed_rate = terms.classes[c].guaranteed_rate
    with_interest = 1 + guaranteed_rate
    after_levies = with_interest - terms.levy_rate * larger(guaranteed_rate, 0.0)
    structural, penalty = decrement.lapse_rate, decrement.penalty
    multiple, largest_fall = decrement.lapse_multiple, decrement.largest_lapse_fall
    reserve_survival = _coefficients(decrement.reserve_survival)
    for i in range(LANES):
        lapse = _lapse_rate(structural * experience.lapse_level[i], scratch.decided[i], multiple, largest_fall)
        reserve = guarantee.guaranteed_reserve[i]
        alive = reserve * _survival(reserve_survival, experience.mortality_level[i])
        kept = alive * (1 - lapse) * after_levies
        benefits = reserve * with_interest - kept - alive * lapse * with_interest * penalty
        totals.guaranteed[i] += year.deflator[i] * benefits
        guarantee.guaranteed_reserve[i] = kept
