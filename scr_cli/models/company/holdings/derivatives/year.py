"""Derivatives in the kernel: each leg's price, and its payoff at expiry."""

from typing import Any, NamedTuple

from scr_cli.models.company.holdings.bonds.year import price_ladder
from scr_cli.models.company.kernel.compiler import jit
from scr_cli.models.company.kernel.markets import Clock, read_return, settle
from scr_cli.models.company.kernel.memory import LANES, Account, Balance, Given, Records, Working
from scr_cli.models.company.kernel.options import put_price, uncertain_since
from scr_cli.numerics.arrays import Floats


class Hedges:
    equity_level: Balance
    """The index without its dividends, over today's."""
    rate_volatility_level: Given
    equity_volatility_level: Given
    value_of_legs: Account
    value_of_flows: Working
    underlying: Working
    """Of one leg, as is the next."""
    leg_value: Working


class KernelDerivatives(NamedTuple):
    position: Records
    ladder: Records
    """Rungs [calendar year], with the amounts that are already known."""
    hedges: Records
    legs: Records
    deviations: Floats
    """[calendar year, leg]"""
    equity: Floats
    """The total-return index [year, path]."""
    kept: float
    """The share of it that a year's dividend leaves."""


@jit
def move_derivatives(derivatives: KernelDerivatives, clock: Clock, maturities: Records) -> None:
    ladder, date = derivatives.ladder, clock.date
    if date >= len(ladder):
        return
    position, today, hedges = derivatives.position[0], ladder[date], derivatives.hedges[0]
    equity_return = hedges.underlying
    read_return(derivatives.equity, clock, maturities, equity_return)
    for i in range(LANES):
        hedges.equity_level[i] *= (1 + equity_return[i]) * derivatives.kept
    for place in range(len(derivatives.legs)):
        leg = derivatives.legs[place]
        if leg.expiry >= date:
            deviation = derivatives.deviations[uncertain_since(clock), place]
            _price_leg(leg, leg.expiry - date, deviation, derivatives.kept, maturities, hedges)
            _book_leg(leg, date, ladder, maturities, hedges)
    price_ladder(ladder, date, clock.reach, maturities, hedges.value_of_flows)
    for i in range(LANES):
        settle(position, i, hedges.value_of_legs[i] + hedges.value_of_flows[i], today.amortised_cost[i], today.flow[i])


@jit
def _price_leg(leg: Any, years: int, deviation: float, kept: float, maturities: Records, hedges: Hedges) -> None:
    """One LEG that expires in so many years, into `hedges.leg_value`."""
    at_expiry, underlying = maturities[years], hedges.underlying
    if leg.tenor:
        strike, volatility_level, coupon = 1.0, hedges.rate_volatility_level, leg.strike
        redemption = maturities[years + leg.tenor]
        for i in range(LANES):
            underlying[i] = redemption.price[i]
        for term in range(years + 1, years + leg.tenor + 1):
            maturity = maturities[term]
            for i in range(LANES):
                underlying[i] += coupon * maturity.price[i]
    else:
        strike, volatility_level, after_dividends = leg.strike, hedges.equity_volatility_level, kept**years
        for i in range(LANES):
            underlying[i] = hedges.equity_level[i] * after_dividends
    sold, puts = leg.nominal * leg.forward_sales, leg.nominal * leg.puts
    for i in range(LANES):
        hedges.leg_value[i] = sold * (strike * at_expiry.price[i] - underlying[i])
    if puts:
        for i in range(LANES):
            price = put_price(underlying[i], strike * at_expiry.price[i], deviation * volatility_level[i])
            hedges.leg_value[i] += puts * price


@jit
def _book_leg(leg: Any, date: int, ladder: Records, maturities: Records, hedges: Hedges) -> None:
    """At its expiry, its value becomes a known flow."""
    if leg.expiry > date:
        for i in range(LANES):
            hedges.value_of_legs[i] += hedges.leg_value[i]
        return
    rung, delay = ladder[date + leg.is_paid_a_year_later], maturities[leg.is_paid_a_year_later]
    for i in range(LANES):
        rung.flow[i] += hedges.leg_value[i] / delay.price[i]
