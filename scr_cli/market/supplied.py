"""Tables from another generator: filling their gaps, rebasing them and correcting their means."""

import numpy as np

from scr_cli.market.curve import Curve
from scr_cli.market.drivers.driver import DriverPaths
from scr_cli.market.table import ScenarioTable, forward_prices
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample


def interpolation(given: Ints, maturities: int) -> Floats:
    """Weights [maturity − 1, given] for a log price's move from the forward curve.

    It is linear between maturities, from 0 at maturity 0. Beyond the last, spot rates move as the last one did.
    """
    terms, knots = np.arange(1, maturities + 1), np.append(0, given)
    weights = np.column_stack([np.interp(terms, knots, unit) for unit in np.eye(len(knots))[1:]])
    return np.asarray(weights * np.maximum(terms / knots[-1], 1)[:, None])


def filled_prices(curve: Curve, given: Ints, prices: Floats, maturities: int) -> Floats:
    """[year, maturity − 1, path] from prices [year, given, path]."""
    if np.array_equal(given[:maturities], np.arange(1, maturities + 1)):
        return np.ascontiguousarray(prices[:, :maturities])
    forwards = forward_prices(curve, len(prices) - 1, max(maturities, int(given[-1])))[:, :, None]
    moves = interpolation(given, maturities) @ np.log(prices / forwards[:, given - 1])
    return np.asarray(forwards[:, :maturities] * np.exp(moves))


def own_curve(reference: Curve, given: Ints, deflator: Floats, prices: Floats, sample: Sample) -> Curve:
    """The curve that a table starts from: its prices at year 0, then those of its longest bond bought later."""
    longest, years = int(given[-1]), len(deflator) - 1
    knots = np.concatenate([[0], given, longest + np.arange(1, years + 1)])
    known = np.concatenate([[1], prices[0, :, 0], sample.mean(deflator[1:] * prices[1:, -1])])
    moves = np.interp(np.arange(len(reference.prices)), knots, np.log(known / reference.prices[knots]))
    return Curve(reference.prices * np.exp(moves))


def rebased(table: ScenarioTable, curve: Curve) -> ScenarioTable:
    factors = Curve(table.rebasing(curve.prices))
    dates = factors.prices[: table.years + 1, None]
    zero_coupon = table.zero_coupon * forward_prices(factors, table.years, table.maturities)[:, :, None]
    indices = {name: index / dates for name, index in table.indices.items()}
    return ScenarioTable(curve, table.deflator * dates, zero_coupon, indices, table.drivers)


def corrected(table: ScenarioTable, sample: Sample) -> ScenarioTable:
    """Each variable is multiplied, year by year, so that its mean deflated value is today's price."""
    today = table.curve.prices[: table.years + 1]
    deflator = table.deflator * (today / sample.mean(table.deflator))[:, None]
    bonds = today[:, None] * forward_prices(table.curve, table.years, table.maturities)
    zero_coupon = table.zero_coupon * (bonds / sample.mean(deflator[:, None] * table.zero_coupon))[:, :, None]
    indices = {name: index / sample.mean(deflator * index)[:, None] for name, index in table.indices.items()}
    drivers = {}
    for name, driver in table.drivers.items():
        gaps = sample.mean(deflator * driver.relative_levels) / today
        drivers[name] = DriverPaths.from_levels(driver.law, driver.levels() / gaps[:, None])
    return ScenarioTable(table.curve, deflator, zero_coupon, indices, drivers)
