"""From a supplied table's numbers to a scenario table on the valuation curve."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.scenarios.grids import Grids, SuppliedSeries, read_long
from scr_cli.inputs.scenarios.indices import index_from_one
from scr_cli.inputs.scenarios.source import DRIVERS, INDICES, ScenarioSource
from scr_cli.inputs.scenarios.wide import read_wide
from scr_cli.market import supplied
from scr_cli.market.curve import Curve
from scr_cli.market.drivers.driver import Driver, DriverPaths
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample

_FEWEST_PATHS = 2
# In spot rate: above the rounding of a published curve.
_SAME_CURVE = 1.5e-5
_ANOTHER_MARKET = 0.015


@dataclass(frozen=True)
class SuppliedTable:
    table: ScenarioTable
    sample: Sample
    aggregated: bool
    warnings: list[str]


def read_scenario_table(source: ScenarioSource, generator: Generator, needed_indices: Collection[str]) -> SuppliedTable:
    """An index that is not needed, and not given, earns the risk-free rate."""
    laws = generator.dynamics.random_drivers()
    unwanted = [column for column, driver in DRIVERS.items() if driver not in laws]
    grids = read_long(source, unwanted) if source.file else read_wide(source, unwanted)
    variables, horizon, curve = grids.variables, generator.horizon, generator.curve
    for variable, series in variables.items():
        if series.last_year < horizon:
            file = source.files.get(variable, grids.name)
            raise InputError(f"{file}: found {series.last_year} years, expected at least the horizon of {horizon}")
    for variable in needed_indices:
        if variable not in variables:
            raise InputError(f"{grids.name}: found no {variable}, expected its total-return index")

    sample, deflator = _sample(grids, source), variables["deflator"].from_one(horizon)
    _doubt_deflator(grids.name, sample.mean(deflator)[-1], curve, horizon)
    indices = dict.fromkeys(INDICES, 1 / deflator)
    for name in INDICES:
        if name in variables:
            indices[name] = index_from_one(variables[name], name, source, deflator)
    given, prices = _bond_prices(variables, source, curve, horizon)
    _require_one_curve_today(source, given, prices[0], curve)

    own = supplied.own_curve(curve, given, deflator, prices, sample) if source.rebase else curve
    prices[0] = own.prices[given, None]
    zero_coupon = supplied.filled_prices(own, given, prices, generator.maturities)
    drivers = {name: _driver(grids, source, name, law, deflator) for name, law in laws.items()}
    table = ScenarioTable(own, deflator, zero_coupon, indices, drivers)
    if source.rebase:
        table = supplied.rebased(table, curve)
    warnings = []
    if given[-1] < generator.maturities:
        text = say("{file} stops at {given}-year bonds. Longer rates, up to {maturities}, move as that one does.")
        warnings.append(say(text, grids.name, given[-1], generator.maturities))
    return SuppliedTable(table, sample, bool(np.any(grids.by_path.get("aggregated", 0))), warnings)


def _driver(grids: Grids, source: ScenarioSource, name: str, law: Driver, deflator: Floats) -> DriverPaths:
    if law.column not in grids.variables:
        raise InputError(
            f"{grids.name}: found no {law.column}, expected that index, as market.{name} has a volatility. "
            f"Without one in the table, set market.{name}.volatility to 0"
        )
    levels = index_from_one(grids.variables[law.column], law.column, source, deflator)
    return DriverPaths.from_levels(law, levels)


def _doubt_deflator(file: str, mean: float, curve: Curve, horizon: int) -> None:
    """`correct` would hide a wrong kind of deflator, such as one year's discount factors."""
    rate, expected = mean ** (-1 / horizon) - 1, curve.spot[horizon - 1]
    if abs(rate - expected) > _ANOTHER_MARKET:
        found = say("a mean deflator in year {horizon} that gives a spot rate of {rate:.2%}", horizon, rate)
        usual = say(
            "within {most:.1%} of the valuation curve's {expected:.2%}, as it discounts back to today",
            _ANOTHER_MARKET,
            expected,
        )
        intake.doubt(Doubt("scenario_index", file, found, usual, subjects=("deflator",)))


def _bond_prices(
    variables: Mapping[str, SuppliedSeries], source: ScenarioSource, curve: Curve, horizon: int
) -> tuple[Ints, Floats]:
    """The maturities given, and prices [year, maturity given, path]. A missing year 0 is the valuation curve."""
    longest = len(curve.prices) - 1 - horizon
    by_maturity = {}
    for variable, series in sorted(variables.items()):
        kind, _, term = variable.partition("_")
        if not term or int(term) > longest:
            continue
        maturity, prices = int(term), series.years(series.first_year, horizon)
        if kind == "rate":
            prices = np.exp(-maturity * (prices if source.compounding == "continuous" else np.log1p(prices)))
        if series.first_year:
            if source.rebase:
                raise InputError(f"{source.main_file}: found no year 0, which rebase needs to know the table's curve")
            prices = np.vstack([np.full(prices.shape[1], curve.prices[maturity]), prices])
        by_maturity[maturity] = prices
    if not by_maturity:
        raise InputError(
            f"{source.main_file}: found no zero-coupon prices (zc_1, zc_5…), no spot rates (rate_1, rate_5…) "
            "and no curve for each year"
        )
    given = sorted(by_maturity)
    return np.array(given), np.stack([by_maturity[maturity] for maturity in given], axis=1)


def _require_one_curve_today(source: ScenarioSource, given: Ints, prices: Floats, curve: Curve) -> None:
    if np.ptp(prices, axis=1).max() > 1e-9:
        raise InputError(f"{source.main_file}: found scenarios that differ at year 0, expected one curve there")
    gap = float(np.abs(np.log(prices[:, 0] / curve.prices[given]) / given).max())
    if gap > _SAME_CURVE and not source.rebase:
        raise InputError(
            f"{source.main_file}: its curve at year 0 is up to {1e4 * gap:.1f} bp from the valuation curve. "
            "Set rebase to true",
            [Mend(source.main_file, ("rebase",), True, "moves the table to the valuation curve")],
        )


def _sample(grids: Grids, source: ScenarioSource) -> Sample:
    count = grids.variables["deflator"].values.shape[1]
    weights = grids.by_path.get("weight", np.ones(count))
    units = grids.by_path.get("unit", np.arange(count) // (1 + source.antithetic))
    runs = np.cumsum(np.diff(units, prepend=units[0]) != 0)
    if runs[-1] + 1 != len(np.unique(units)) or runs[-1] + 1 < _FEWEST_PATHS or weights.sum() <= 0:
        raise InputError(
            f"{grids.name}: expected two or more scenarios or units with some weight, each unit in one run"
        )
    return Sample(weights / weights.sum(), runs)
