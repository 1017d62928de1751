"""What is lost by valuing on an aggregated table in place of the full one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.aggregation import Aggregated, CellAggregator, PathWeigher
from scr_cli.models.protocol import FLOOR_COST, Model
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.executor import Executor

Aggregator = CellAggregator | PathWeigher
_CURVE_POINTS = (10, 20, 50, 100, 200, 500)
_REPEATS = 8
# In standard errors of plain sampling.
_WORSE_THAN_RANDOM = 2
_ROUNDING = 1e-9
_FAN = (0.05, 0.25, 0.5, 0.75, 0.95)


@dataclass(frozen=True)
class FullValuation:
    """Today's balance sheet on the full table, as amounts."""

    sample: Sample
    best_estimate_by_path: Floats
    best_estimate: float
    own_funds: float
    assets: float
    floor_cost: float | None = None
    """None unless the model has units or death floors."""

    def plain_sampling_error(self, paths: int) -> float:
        """The standard error of the best estimate on so many plain random paths."""
        one_path = np.sqrt(self.sample.mean((self.best_estimate_by_path - self.best_estimate) ** 2))
        return float(one_path / np.sqrt(paths))

    def is_worse_than_random(self, best_estimate: float, paths: int) -> bool:
        """Whether that best estimate is further from this one than as many random paths would put it."""
        allowed = _WORSE_THAN_RANDOM * self.plain_sampling_error(paths) + _ROUNDING * self.assets
        return abs(best_estimate - self.best_estimate) > allowed


@dataclass(frozen=True)
class AggregationError:
    """Root-mean-square gaps to the full valuation, as amounts, over several aggregated tables of one size."""

    paths: int
    l2_distance: float
    value_error: float
    """Of the best estimate."""
    own_funds_error: float
    plain_sampling_error: float
    """What `value_error` would be with as many plain random paths."""


def errors_by_size(
    model: Model, aggregator: Aggregator, paths: int, full: FullValuation, executor: Executor
) -> dict[int, AggregationError]:
    """For so many paths and for other sizes, smallest first."""
    other_sizes = [size for size in _CURVE_POINTS if aggregator.fewest_paths <= size <= len(full.sample) // 2]
    sizes = sorted({paths, *other_sizes})
    return {size: _error(model, aggregator(size, _starts(full.sample, size)), full, executor) for size in sizes}


def floor_cost(model: Model, aggregator: Aggregator, paths: int, full: FullValuation) -> tuple[float, float] | None:
    """With its root-mean-square gap to the full valuation, over several aggregated tables of this size."""
    if not full.floor_cost:
        return None
    tables = aggregator(paths, _starts(full.sample, paths))
    costs = np.array([each.sample.mean(model.ledger(each.table)[FLOOR_COST][-1]) for each in tables])
    return float(costs[0]), float(np.sqrt(np.mean((costs - full.floor_cost) ** 2)))


def equity_fans(original: Iterable[Floats], sample: Sample, aggregated: Aggregated) -> Columns:
    """Quantiles of the equity index, a row for each table and year. `original` gives each year's index [path]."""
    rows = []
    for year, (before, after) in enumerate(zip(original, aggregated.table.indices["equity"], strict=True)):
        rows.append(("original", year, *_fan(before, sample)))
        rows.append(("aggregated", year, *_fan(after, aggregated.sample)))
    levels = [f"q{100 * level:02.0f}" for level in _FAN]
    return from_rows(("table", "year", *levels), rows)


def _fan(values: Floats, sample: Sample) -> Floats:
    return np.quantile(values, _FAN, weights=sample.weights, method="inverted_cdf")


def _starts(sample: Sample, paths: int) -> list[int]:
    """Runs of paths that do not overlap, each from the start of a unit, where Sobol points are most even."""
    starts: list[int] = []
    for start in np.flatnonzero(np.diff(sample.units, prepend=-1)).tolist():
        fits = start + paths <= len(sample)
        overlaps = bool(starts) and start < starts[-1] + paths
        if fits and not overlaps:
            starts.append(start)
    return starts[:_REPEATS]


def _error(model: Model, tables: Sequence[Aggregated], full: FullValuation, executor: Executor) -> AggregationError:
    gaps = []
    for each in tables:
        values = value_today(model, each.table, executor)
        means = each.sample.mean(np.concatenate([values.best_estimate, values.shareholders]))
        gaps.append(means - [full.best_estimate, full.own_funds])
    value_error, own_funds_error = np.sqrt(np.mean(np.square(gaps), axis=0)).tolist()
    paths = len(tables[0].table)
    return AggregationError(paths, tables[0].distance, value_error, own_funds_error, full.plain_sampling_error(paths))
