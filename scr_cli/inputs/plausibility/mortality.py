"""Doubts about a mortality table."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.mortality import Mortality
from scr_cli.messages import say
from scr_cli.models.company.portfolio import FEMALE, MALE
from scr_cli.numerics.arrays import Floats, Ints

_SEXES = {MALE: say("men"), FEMALE: say("women")}
_REFERENCE_AGE = 65
# Whole years left at that age. TH 00-02 gives 16, and TGF05 about 29.
_USUAL_LIFE_LEFT = (11, 35)
_AGES_WATCHED = (30, 95)
_LARGEST_JUMP = 3


def doubt_mortality(mortality: Mortality, sexes: Ints, amounts: Floats) -> None:
    """Only for the sexes that hold policies. `amounts` are the reserves of those that follow the table."""
    reserves = {sex: float(amounts[sexes == sex].sum()) for sex in _SEXES}
    for sex, name in _SEXES.items():
        if reserves[sex] > 0:
            _doubt_level(mortality, sex, name, reserves[sex])
            _doubt_jumps(mortality, sex, name, reserves[sex])
    _doubt_sexes(mortality, reserves)


def _life_left(mortality: Mortality, sex: int) -> float | None:
    if not mortality.known[sex, _REFERENCE_AGE]:
        return None
    return float(mortality.life_expectancy[sex, _REFERENCE_AGE])


def _doubt_level(mortality: Mortality, sex: int, name: str, reserves: float) -> None:
    years, (low, high) = _life_left(mortality, sex), _USUAL_LIFE_LEFT
    if years is not None and not low <= years <= high:
        found = say("that {name} of {reference_age} live {years:.1f} more years", name, _REFERENCE_AGE, years)
        usual = say("{low} to {high}", low, high)
        intake.doubt(Doubt("mortality_level", mortality.name, found, usual, reserves, (name,)))


def _doubt_jumps(mortality: Mortality, sex: int, name: str, reserves: float) -> None:
    ages = np.arange(_AGES_WATCHED[0], _AGES_WATCHED[1] + 1)
    ages = ages[mortality.known[sex, ages - 1] & mortality.known[sex, ages] & mortality.known[sex, ages + 1]]
    rates: Floats = mortality.death_rates[sex, :, 0]
    neighbours = np.stack([rates[ages - 1], rates[ages + 1]])
    spike = rates[ages] > _LARGEST_JUMP * neighbours.max(axis=0)
    dip = rates[ages] < neighbours.min(axis=0) / _LARGEST_JUMP
    for age in ages[spike | dip][:1].tolist():
        found = say(
            "a death rate of {rates:.3g} for {name}, between {other_rates:.3g} and {rates3:.3g}",
            rates[age],
            name,
            rates[age - 1],
            rates[age + 1],
        )
        usual = say("within {most} times those of the ages beside it", _LARGEST_JUMP)
        where = say("{mortality}, age {age}", mortality.name, age)
        intake.doubt(Doubt("mortality_jump", where, found, usual, reserves, (name,)))


def _doubt_sexes(mortality: Mortality, reserves: dict[int, float]) -> None:
    usual = say("a table for each sex, in which women live longer")
    if mortality.only_sex is not None:
        other = FEMALE if mortality.only_sex == MALE else MALE
        if reserves[other] > 0:
            named, served = _SEXES[mortality.only_sex], _SEXES[other]
            found = say("that every row is for {sexes}, yet the table serves {other_sexes} too", named, served)
            where = say("{mortality}, the column of sexes", mortality.name)
            intake.doubt(Doubt("mortality_sexes", where, found, usual, reserves[other]))
        return
    if np.array_equal(mortality.death_rates[MALE], mortality.death_rates[FEMALE]):
        if min(reserves.values()) > 0:
            found = say("one table for both men and women")
            intake.doubt(Doubt("mortality_sexes", mortality.name, found, usual, max(reserves.values())))
        return
    men, women = _life_left(mortality, MALE), _life_left(mortality, FEMALE)
    if men and women and men > women:
        found = say(
            "that men of {reference_age} live {men:.1f} more years, and women {women:.1f}", _REFERENCE_AGE, men, women
        )
        intake.doubt(Doubt("mortality_sexes", mortality.name, found, usual))
