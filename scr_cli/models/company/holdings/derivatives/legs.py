"""Each derivative as *legs*, which are priced alike.

A leg on rates is the right to sell, at par, a bond whose coupon is the strike: that is a payer swaption, and with a
tenor of one year a caplet. A call is a receiver swaption or a floorlet. A swap's legs are the obligation to do so.
A leg with no tenor is on the equity index, without its dividends.
"""

from typing import NamedTuple

import numpy as np
from scipy import special
from scipy.optimize import elementwise

from scr_cli.market.black import black_put
from scr_cli.market.curve import Curve
from scr_cli.market.generator import Dynamics
from scr_cli.market.rates.interface import Swaps
from scr_cli.models.assets import Assets
from scr_cli.models.company.kernel.memory import Records
from scr_cli.numerics.arrays import Floats, Ints

LEG = np.dtype(
    [(name, "i8") for name in ("line", "expiry", "tenor", "is_paid_a_year_later")]
    + [(name, "f8") for name in ("nominal", "strike", "puts", "forward_sales")],
    align=True,
)
# A time value below this share of the nominal is lost in the rounding of the model's price.
_LEAST_TIME_VALUE = 1e-9
# The deviation at a leg's own strike is looked for within this factor of that at the money.
_WIDEST_SMILE = 4


class Shape(NamedTuple):
    """An instrument, as so many puts and forward sales. A call is a put less a forward sale."""

    puts: int
    forward_sales: int
    is_yearly: bool
    words: str
    """As in `AssetKind`."""


SHAPES = {
    "cap": Shape(1, 0, is_yearly=True, words="caps interest_rate_cap cap_taux"),
    "floor": Shape(1, -1, is_yearly=True, words="floors interest_rate_floor floor_taux"),
    "payer_swaption": Shape(1, 0, is_yearly=False, words="swaption_payeuse swaption_payeur"),
    "receiver_swaption": Shape(1, -1, is_yearly=False, words="swaption_receveuse swaption_receveur"),
    "payer_swap": Shape(0, 1, is_yearly=True, words="swap_payeur"),
    "receiver_swap": Shape(0, -1, is_yearly=True, words="swap_receveur"),
    "equity_put": Shape(1, 0, is_yearly=False, words="equity_puts put_action put_actions"),
}


def legs_of(lines: Assets) -> Records:
    """A yearly instrument has a leg for each year, the first of which expires today: its rate is today's.

    A broken last year counts for its share of the notional. An option whose expiry or tenor is not whole is shared
    between the whole years around it.
    """
    legs, years_left = [], lines.years_left
    for line, instrument in enumerate(lines.instrument.tolist()):
        shape, years, nominal = SHAPES[instrument], years_left[line], lines.nominal[line]
        terms = lines.terms["strike"][line], shape.puts, shape.forward_sales
        if shape.is_yearly:
            expiries = range(lines.maturity[line])
            legs += [(line, expiry, 1, True, nominal * min(years - expiry, 1), *terms) for expiry in expiries]
        else:
            legs += [
                (line, expiry, tenor, False, nominal * of_expiry * of_tenor, *terms)
                for expiry, of_expiry in _whole_years_around(years)
                for tenor, of_tenor in _whole_years_around(lines.tenor[line])
            ]
    return np.array(legs, LEG)


def _whole_years_around(years: float) -> list[tuple[int, float]]:
    """Each with its share, so that their mean is `years`."""
    whole, part = int(years), years % 1
    return [(whole, 1 - part), (whole + 1, part)] if part else [(whole, 1.0)]


def underlyings_and_strikes(
    legs: Records, year: int, prices: Floats, equity: Floats, kept: float
) -> tuple[Floats, Floats]:
    """Both as present values [state, leg] in that year, for a nominal of 1.

    `prices` are [state, maturity], `equity` is the index over today's, and a year's dividend leaves `kept` of it.
    """
    starts, ends = legs["expiry"] - year, legs["expiry"] - year + legs["tenor"]
    sums = np.cumsum(prices[:, : ends.max(initial=0) + 1], axis=1)
    bonds = prices[:, ends] + legs["strike"] * (sums[:, ends] - sums[:, starts])
    on_rates = legs["tenor"] > 0
    underlyings = np.where(on_rates, bonds, np.outer(equity, kept ** starts.astype(float)))
    return underlyings, prices[:, starts] * np.where(on_rates, 1, legs["strike"])


def leg_values(legs: Records, underlyings: Floats, strikes: Floats, deviations: Floats) -> Floats:
    puts = black_put(np.maximum(underlyings, 1e-100), strikes, deviations)
    return np.asarray(legs["nominal"] * (legs["puts"] * puts + legs["forward_sales"] * (strikes - underlyings)))


def todays_values(legs: Records, deviations: Floats, curve: Curve, kept: float) -> Floats:
    """Of every leg, those that expire today too."""
    underlyings, strikes = underlyings_and_strikes(legs, 0, curve.prices[None], np.ones(1), kept)
    return np.asarray(leg_values(legs, underlyings, strikes, deviations[0])[0])


def deviations_by_year(legs: Records, curve: Curve, dynamics: Dynamics) -> Floats:
    """Black's deviation [calendar year, leg] from that year to the leg's expiry.

    Today's gives the generator's own price at the leg's strike. Later ones shrink as those at the money do.
    """
    deviations = np.zeros((legs["expiry"].max(initial=0) + 1, len(legs)))
    is_option, on_rates = legs["puts"] != 0, legs["tenor"] > 0
    for year, of_year in enumerate(deviations):
        alive, later_curve = is_option & (legs["expiry"] > year), curve.forward(year)
        if (own := legs[alive & on_rates]).size:
            of_year[alive & on_rates] = _at_the_money(Swaps(own["expiry"] - year, own["tenor"]), later_curve, dynamics)
        for place in np.flatnonzero(alive & ~on_rates):
            of_year[place] = np.sqrt(dynamics.equity_variance(later_curve, int(legs["expiry"][place]) - year, year))
    if (chosen := on_rates & (deviations[0] > 0)).any():
        deviations[:, chosen] *= _smiles(legs[chosen], deviations[0, chosen], curve, dynamics)
    return deviations


def _at_the_money(swaps: Swaps, curve: Curve, dynamics: Dynamics) -> Floats:
    prices = dynamics.rates.payer_swaptions(curve, swaps, swaps.rates(curve)) / curve.prices[swaps.expiries]
    return np.asarray(2 * special.ndtri((1 + np.clip(prices, 0, 0.999)) / 2))


def _smiles(legs: Records, at_the_money: Floats, curve: Curve, dynamics: Dynamics) -> Floats:
    """The deviation that gives the model's price at each leg's strike, over that at the money."""
    prices = dynamics.rates.payer_swaptions(curve, Swaps(legs["expiry"], legs["tenor"]), legs["strike"])
    bonds, pars = (each[0] for each in underlyings_and_strikes(legs, 0, curve.prices[None], np.ones(1), 1.0))

    def excess(smile: Floats, places: Ints) -> Floats:
        return black_put(np.maximum(bonds[places], 1e-100), pars[places], smile * at_the_money[places]) - prices[places]

    solved = elementwise.find_root(excess, (1 / _WIDEST_SMILE, _WIDEST_SMILE), args=(np.arange(len(legs)),))
    has_time_value = prices - np.maximum(pars - bonds, 0) > _LEAST_TIME_VALUE
    return np.where(solved.success & has_time_value, solved.x, 1.0)
