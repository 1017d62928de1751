"""Floors on floaters' coupons. Each is a floorlet on the one-year rate, struck at the floor less the margin."""

from dataclasses import dataclass
from typing import NamedTuple, Self

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.models.assets import NO_FLOOR, Assets
from scr_cli.models.company.holdings.bonds.flows import floating_nominals
from scr_cli.models.company.holdings.derivatives.legs import (
    LEG,
    SHAPES,
    deviations_by_year,
    leg_values,
    todays_values,
    underlyings_and_strikes,
)
from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock
from scr_cli.models.company.kernel.memory import LANES, Balance, Given, Records
from scr_cli.models.company.kernel.options import put_price, uncertain_since
from scr_cli.models.company.kernel.records import Year
from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats, Ints, distinct_rows

# Of the nominal. It gives a weight to a floorlet that is worth nothing today, as a shock may give it a value.
_LEAST_WEIGHT = 1e-12


class FloorsHeld:
    floor_weight: Balance
    """How much is held of the floorlets that pay in this calendar year, counted at today's prices."""


class FloorVolatility:
    rate_volatility_level: Given


class KernelFloors(NamedTuple):
    legs: Records
    """LEGs, whose nominals are for a `floor_weight` of 1."""
    deviations: Floats
    """[calendar year, leg]"""
    held: Records
    volatility: Records


@jit
def add_floors(
    floors: KernelFloors, ladder: Records, clock: Clock, maturities: Records, year: Year, value: Floats
) -> None:
    """To the floaters' `value` [lane]. Once its rate is set, a floorlet's payoff is a known flow of the `ladder`."""
    for place in range(len(floors.legs)):
        leg = floors.legs[place]
        years, strike, nominal = leg.expiry - clock.date, leg.strike, leg.nominal
        weight, paid = floors.held[leg.expiry + 1].floor_weight, ladder[leg.expiry + 1].flow
        if leg.expiry == 0 and clock.date == 1:
            for i in range(LANES):
                paid[i] += weight[i] * nominal * larger(strike - year.cash_rate[i], 0.0)
        if years < 0:
            continue
        start, end = maturities[years], maturities[years + 1]
        deviation, level = floors.deviations[uncertain_since(clock), place], floors.volatility[0].rate_volatility_level
        for i in range(LANES):
            # The right to give 1 at the year's start for 1 + the strike at its end.
            price = weight[i] * nominal * put_price(start.price[i], (1 + strike) * end.price[i], deviation * level[i])
            value[i] += price
            if years == 0:
                paid[i] += price / end.price[i]


@dataclass(frozen=True)
class CouponFloors:
    """Lines share one leg for each year and strike."""

    legs: Records
    """For a nominal of 1."""
    deviations: Floats
    nominals: Floats
    """What has a floor [line, year]."""
    places: Ints
    """The leg of each of those that is not 0, in their order."""
    payoffs: Floats
    """The forward value of each floorlet [line, year]."""

    @classmethod
    def of(cls, bonds: Assets, years: int, curve: Curve, dynamics: Dynamics) -> Self:
        floors = bonds.terms["coupon_floor"]
        nominals = floating_nominals(bonds, years) * (floors != NO_FLOOR)[:, None]
        lines, paid_in = np.nonzero(nominals)
        strikes = (floors - bonds.terms["margin"])[lines]
        firsts, places = distinct_rows([paid_in, strikes])
        legs, shape = np.zeros(len(firsts), LEG), SHAPES["floor"]
        legs["expiry"], legs["strike"] = paid_in[firsts] - 1, strikes[firsts]
        legs["tenor"] = legs["nominal"] = 1
        legs["puts"], legs["forward_sales"] = shape.puts, shape.forward_sales
        deviations = deviations_by_year(legs, curve, dynamics)
        prices = np.maximum(todays_values(legs, deviations, curve, kept=1.0), 0)
        payoffs = np.zeros(nominals.shape)
        payoffs[lines, paid_in] = nominals[lines, paid_in] * prices[places] / curve.prices[paid_in]
        return cls(legs, deviations, nominals, places, payoffs)

    @property
    def weights(self) -> Floats:
        """[line, year]"""
        return self.payoffs + _LEAST_WEIGHT * self.nominals

    def legs_by_weight(self, discounts: Floats) -> Records:
        """For a `floor_weight` of 1, where each line's floorlets count for those shares [line, year]."""
        legs = self.legs.copy()
        nominals = np.bincount(self.places, (self.nominals * discounts)[self.nominals != 0], len(legs))
        legs["nominal"] = nominals / (self.weights * discounts).sum(axis=0)[legs["expiry"] + 1]
        return legs

    def value(self, legs: Records, state: States) -> Floats:
        """Of those of the `legs_by_weight` whose rate is still to be set [state]. Today, none has been."""
        is_open = (legs["expiry"] > state.year) | (state.year == 0)
        legs = legs[is_open]
        deviations = self.deviations[min(state.year, len(self.deviations) - 1), is_open]
        amounts = underlyings_and_strikes(legs, state.year, state["curve"], np.ones(len(state)), kept=1.0)
        values = leg_values(legs, *amounts, deviations * state["rate_volatility_level"][:, None])
        return np.asarray((state["floor_weight"][:, legs["expiry"] + 1] * values).sum(axis=1))
