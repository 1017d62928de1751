"""Martingale and correlation tests of a scenario table, judged together."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from itertools import chain

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.estimates import Sample, student_bound

# The chance that a correct table fails any test, if the means were normal. Means of lognormal values are
# skewed, so this sits well under the 1 in 100 that is promised.
_FALSE_ALARM = 0.0005
# A sample that misses more of its spread than this is too small to value anything, and is left to fail.
_LARGEST_WIDENING = 10
_BOND_MATURITIES = (1, 5, 10, 20, 30)
_ROUNDING = 1e-10


@dataclass(frozen=True)
class _Test:
    name: str
    year: int
    maturity: int
    expected: float
    values: Floats
    is_price: bool = True


@dataclass(frozen=True)
class MartingaleTests:
    rows: Columns
    """One row a test. Year 0 stands for all years together, and maturity 0 for a test that has none."""
    bound: float
    """The largest gap allowed, in standard errors."""

    @property
    def passed(self) -> bool:
        return bool(self.rows["passed"].all())

    @property
    def unseen(self) -> float:
        """The gap to a price that the median test would let through, as a share of that price."""
        prices = self.rows["year"] > 0
        return float(np.median(self.bound * self.rows["se"][prices] / self.rows["expected"][prices]))

    @property
    def median_gap(self) -> float:
        """Of the prices, as a share."""
        prices = self.rows["year"] > 0
        return float(np.median(np.abs(self.rows["mean"][prices] / self.rows["expected"][prices] - 1)))

    @property
    def largest_gap(self) -> float:
        """How far the table's mean deflated values lie from today's prices, at most, as a share of them."""
        return float(np.abs(self.rows["mean"] / self.rows["expected"] - 1).max())

    @property
    def worst(self) -> float:
        return float(np.abs(self.rows["gap_in_se"]).max())


def run_martingale_tests(
    table: ScenarioTable, sample: Sample, correlations: Mapping[tuple[str, str], float]
) -> MartingaleTests:
    """Every gap must lie within one bound, widened for the number of tests (Bonferroni)."""
    found = []
    for test in chain(_martingales(table), _driver_martingales(table), _correlations(table, sample, correlations)):
        estimate = sample.estimate(test.values)
        found.append(
            (test.name, test.year, test.maturity, test.expected, estimate.value, estimate.se * _widening(test, sample))
        )
    rows = from_rows(("test", "year", "maturity", "expected", "mean", "se"), found)
    gaps = (rows["mean"] - rows["expected"]) / np.maximum(rows["se"], _ROUNDING)
    bound = student_bound(sample.unit_count - 1, 1 - _FALSE_ALARM / len(found))
    return MartingaleTests(rows | {"gap_in_se": gaps, "passed": np.abs(gaps) <= bound}, bound)


def _widening(test: _Test, sample: Sample) -> float:
    """How far the sample understates a price's spread, as a factor of 1 or more on its standard error.

    A sample that misses the rare large values has a low mean and a low error at once, which looks like a wide gap.
    The variance v of the logs hardly depends on those values, and gives a lognormal spread of mean × √(exp(v) − 1).
    """
    if not test.is_price or test.values.min() <= 0:
        return 1.0
    both = np.stack([test.values / test.expected, np.log(test.values)])
    seen, of_logs = sample.mean((both - sample.mean(both)[:, None]) ** 2)
    if seen < _ROUNDING**2:
        return 1.0
    with np.errstate(over="ignore"):
        return float(np.clip(np.sqrt(np.expm1(of_logs) / seen), 1, _LARGEST_WIDENING))


def _martingales(table: ScenarioTable) -> Iterator[_Test]:
    prices = table.curve.prices
    for year in range(1, table.years + 1):
        deflator = table.deflator[year]
        yield _Test("deflator", year, 0, prices[year], deflator)
        for name, index in table.indices.items():
            yield _Test(name, year, 0, 1.0, deflator * index[year])
        for maturity in _BOND_MATURITIES:
            if maturity <= table.maturities:
                bond = deflator * table.zero_coupon[year, maturity - 1]
                yield _Test("zero_coupon", year, maturity, prices[year + maturity], bond)


def _driver_martingales(table: ScenarioTable) -> Iterator[_Test]:
    """Of what pays a driver's index: at once, or some years later at the price that the fund would put on it."""
    for driver in table.drivers.values():
        law = driver.law
        for maturity in (0, *(each for each in _BOND_MATURITIES if each <= table.maturities)):
            ends = np.arange(table.years + 1) + maturity
            prices = table.curve.prices[ends] * law.expected(int(ends[-1]))[ends]
            values = table.deflator * driver.levels_ahead(maturity)
            if maturity:
                values *= table.zero_coupon[:, maturity - 1]
            for year in range(1, table.years + 1):
                yield _Test(law.bond if maturity else law.column, year, maturity, prices[year], values[year])


def _correlations(
    table: ScenarioTable, sample: Sample, correlations: Mapping[tuple[str, str], float]
) -> Iterator[_Test]:
    """The yearly shocks are read back from the table itself."""
    one_year, two_years = table.zero_coupon[:, 0], table.zero_coupon[:, 1]
    shocks = {"rates": np.log(two_years[:-1] / one_year[:-1] / one_year[1:])}
    for name, index in table.indices.items():
        shocks[name] = np.diff(np.log(table.deflator * index), axis=0)
    standardised = {}
    for name, values in shocks.items():
        centred = values - sample.mean(values)[:, None]
        spreads = np.sqrt(sample.mean(centred**2))[:, None]
        if spreads.min() > _ROUNDING:
            standardised[name] = centred / spreads
    for (first, second), expected in correlations.items():
        if first in standardised and second in standardised:
            products = (standardised[first] * standardised[second]).mean(axis=0)
            yield _Test(f"correlation_{first}_{second}", 0, 0, expected, products, is_price=False)
