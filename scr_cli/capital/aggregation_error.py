"""What is lost by valuing on an aggregated table in place of the full one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.aggregation import Aggregated, CellAggregator, PathWeigher
from scr_cli.models.protocol import FLOOR_COST, Model
from scr_cli.numerics.arrays import Columns, Floats, from_rows
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.executor import Executor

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


@dataclass(frozen=True)
class AggregatedValuation:
    """Today's balance sheet on one aggregated table, as amounts."""

    aggregated: Aggregated
    best_estimate: float
    own_funds: float
    leakage: float
    best_estimate_by_fund: dict[str, Estimate]
    """For a company of several funds. The errors are those of as many random paths."""
    floor_cost: tuple[float, float] | None
    """With its root-mean-square gap to the full valuation, over several aggregated tables of this size."""
    error: AggregationError
    errors_by_size: list[AggregationError]
    """For this size and others, smallest first."""

    def is_worse_than_random(self, full: FullValuation) -> bool:
        """Whether the best estimate is further from the full one than as many random paths would put it."""
        allowed = _WORSE_THAN_RANDOM * self.error.plain_sampling_error + _ROUNDING * full.assets
        return abs(self.best_estimate - full.best_estimate) > allowed


def value_aggregated(
    model: Model, aggregator: CellAggregator | PathWeigher, paths: int, full: FullValuation, executor: Executor
) -> AggregatedValuation:
    """Aggregates to so many paths and values today on them, then measures the error for several sizes."""
    aggregated = aggregator(paths, [0])[0]
    values = value_today(model, aggregated.table, executor)
    other_sizes = [size for size in _CURVE_POINTS if aggregator.fewest_paths <= size <= len(full.sample) // 2]
    errors = {}
    for size in sorted({paths, *other_sizes}):
        errors[size] = _error(model, aggregator(size, _starts(full.sample, size)), full, executor)
    return AggregatedValuation(
        aggregated,
        best_estimate=float(aggregated.sample.mean(values.best_estimate[0])),
        own_funds=float(aggregated.sample.mean(values.shareholders[0])),
        leakage=float(aggregated.sample.mean(values.leakage[0])),
        best_estimate_by_fund={
            name: aggregated.sample.estimate(own.best_estimate[0]) for name, own in values.funds.items()
        },
        floor_cost=_floor_cost(model, aggregator, paths, full),
        error=errors[paths],
        errors_by_size=list(errors.values()),
    )


def _floor_cost(
    model: Model, aggregator: CellAggregator | PathWeigher, paths: int, full: FullValuation
) -> tuple[float, float] | None:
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
