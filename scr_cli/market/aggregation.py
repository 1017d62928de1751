"""A whole scenario table reduced to a few weighted paths.

A process is cut into cells at each date, and the cells' means are linked into paths (Nteukam and Planchet, 2010).
"""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal, Self

import numpy as np
from pydantic import Field, model_validator
from scipy import optimize, special

from scr_cli.errors import InputError
from scr_cli.market.generator import Generator
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample
from scr_cli.settings import Settings

_MATCHED_YEARS = (1, 2, 3, 5, 7, 10, 15, 20, 30, 40, 60, 80, 100)
# Against equal weights, how much a gap of one standard deviation in a martingale mean counts.
_MATCHING = 10.0
CellKind = Literal["equal", "tails"]


class AggregationSettings(Settings):
    paths: int = Field(default=100, ge=2, le=10_000)
    """The weighted paths of the small table."""
    linking: Literal["sampled", "rank"] = "sampled"
    """`rank`, as published, keeps a path in the same cell for ever. `sampled` follows some of the original paths."""
    cells: CellKind = "equal"
    """Of equal probability, or finer in the tails."""
    on: Literal["returns", "prices"] = "returns"
    """What is cut into cells. Prices need a model whose only risk is one stock."""
    bounds: tuple[float, ...] = ()
    """Prices of that stock, or its log returns, at which a cell must end, such as a strike. Today's price is 1."""
    leakage_tolerance: float = Field(default=0.005, gt=0)
    """As a share of assets."""

    @model_validator(mode="after")
    def _sampled_needs_equal_cells(self) -> Self:
        if self.linking == "sampled" and (self.cells != "equal" or self.bounds):
            raise ValueError("sampled linking needs cells of equal probability; expected linking: rank with these")
        return self


def cell_edges(count: int, cells: int, kind: CellKind) -> Ints:
    """Ranks among `count` values at which cells start, then `count`. No cell is empty.

    `tails` spaces them as minimises the L² distance for a normal law: equal cells of one √3 times as wide.
    """
    levels = np.arange(cells + 1) / cells
    levels = special.ndtr(np.sqrt(3) * special.ndtri(levels)) if kind == "tails" else levels
    return np.arange(cells + 1) + np.round(levels * (count - cells)).astype(np.int64)


@dataclass(frozen=True)
class Partition:
    """A series is one variable at one date. All series share their cells' probabilities, so that paths have weights."""

    means: Floats
    """[series, cell], lowest first."""
    probabilities: Floats
    distance: float
    """L²: the square root of Σ over series of Σ probability × variance within the cell."""

    @classmethod
    def of(cls, ranked: Floats, edges: Ints) -> "Partition":
        """From values [series, path], sorted along each series."""
        sizes, count = np.diff(edges), ranked.shape[1]
        means = np.add.reduceat(ranked, edges[:-1], axis=1) / sizes
        within = sum(
            float(np.sum((values - np.repeat(row, sizes)) ** 2)) for values, row in zip(ranked, means, strict=True)
        )
        return cls(means, sizes / count, float(np.sqrt(within / count)))

    def linked_like(self, chosen: Floats) -> Floats:
        """Each chosen path [series, path] takes, in every series, the mean of the cell that has its rank among them."""
        return np.take_along_axis(self.means, np.argsort(np.argsort(chosen, axis=1, kind="stable"), axis=1), axis=1)


def edges_at(ranked: Floats, bounds: tuple[float, ...]) -> Ints:
    """The ranks at which any series crosses one of these values."""
    return np.unique([np.searchsorted(values, bounds) for values in ranked]).astype(np.int64)


@dataclass(frozen=True)
class Aggregated:
    table: ScenarioTable
    sample: Sample
    distance: float


def _weighted(table: ScenarioTable, weights: Floats, distance: float) -> Aggregated:
    return Aggregated(table, Sample(weights, np.arange(len(weights))), distance)


def has_one_risk(generator: Generator) -> bool:
    dynamics = generator.dynamics
    has_others = dynamics.random_drivers() or dynamics.property.by_year(generator.horizon).any()
    return dynamics.rates == dynamics.rates.scaled(0) and not has_others


@dataclass(frozen=True)
class CellAggregator:
    """For a generated table. `start` picks the run of original paths that sampled linking follows."""

    settings: AggregationSettings
    process: Floats
    """[series, path]"""
    rebuild: Callable[[Floats], ScenarioTable]

    @classmethod
    def of(cls, generator: Generator, draws: Floats, settings: AggregationSettings) -> "CellAggregator":
        """Curves and indices cut one by one would allow arbitrage, so their independent draws are cut instead."""
        years, drivers, _ = draws.shape
        if not has_one_risk(generator):
            return cls(
                settings,
                draws.reshape(years * drivers, -1),
                lambda cut: generator.table(cut.reshape(years, drivers, -1)),
            )
        prices = generator.table(draws).indices["equity"]

        def rebuild(cut: Floats) -> ScenarioTable:
            later = cut if settings.on == "prices" else np.exp(np.cumsum(cut, axis=0))
            still = generator.forward_table().take(np.zeros(cut.shape[1], np.int64))
            equity = np.vstack([still.indices["equity"][0], later])
            return replace(still, indices={**still.indices, "equity": equity}, is_forward=False)

        return cls(settings, prices[1:] if settings.on == "prices" else np.diff(np.log(prices), axis=0), rebuild)

    @cached_property
    def _ranked(self) -> Floats:
        return np.sort(self.process, axis=1)

    @property
    def fewest_paths(self) -> int:
        """A bound falls at another probability each year, and each of those takes a path."""
        return max(2, 1 + len(edges_at(self._ranked, self.settings.bounds)))

    def __call__(self, paths: int, starts: list[int]) -> list[Aggregated]:
        if paths < self.fewest_paths:
            raise InputError(f"aggregate.paths: found {paths}, expected at least {self.fewest_paths} for these bounds")
        fixed = edges_at(self._ranked, self.settings.bounds)
        cells = Partition.of(
            self._ranked, np.union1d(cell_edges(self.process.shape[1], paths - len(fixed), self.settings.cells), fixed)
        )
        if self.settings.linking == "rank":
            return [_weighted(self.rebuild(cells.means), cells.probabilities, cells.distance)]
        linked = (cells.linked_like(self.process[:, start : start + paths]) for start in starts)
        return [_weighted(self.rebuild(each), np.full(paths, 1 / paths), cells.distance) for each in linked]


@dataclass(frozen=True)
class PathWeigher:
    """For a supplied table, which has no draws: some of its paths, weighted to match its martingale means."""

    table: ScenarioTable
    sample: Sample
    fewest_paths: int = 2

    def __call__(self, paths: int, starts: list[int]) -> list[Aggregated]:
        ranked = np.sort(self.table.indices["equity"][1:], axis=1)
        distance = Partition.of(ranked, cell_edges(len(self.table), paths, "equal")).distance
        return [
            _weighted(self.table.take(start + np.arange(paths)), self._weights(start, paths), distance)
            for start in starts
        ]

    @cached_property
    def _moments(self) -> Floats:
        """Deflated prices [moment, path], less their means over the whole table, in standard deviations."""
        table = self.table
        years = [year for year in _MATCHED_YEARS if year <= table.years]
        bond = table.zero_coupon[years, min(10, table.maturities) - 1]
        indices = [index[years] for index in table.indices.values()]
        indices += [driver.levels()[years] for driver in table.drivers.values()]
        moments = np.concatenate([table.deflator[years] * each for each in (np.ones(1), *indices, bond)])
        moments = moments[moments.std(axis=1) > 1e-12]
        return np.asarray((moments - self.sample.mean(moments)[:, None]) / moments.std(axis=1, keepdims=True))

    def _weights(self, start: int, paths: int) -> Floats:
        """As near to the paths' own weights as matching allows, and never negative."""
        own = self.sample.weights[start : start + paths] + 1e-300
        rows = np.vstack(
            [np.eye(paths), _MATCHING * self._moments[:, start : start + paths], np.full(paths, 100 * _MATCHING)]
        )
        targets = np.concatenate([own / own.sum(), np.zeros(len(self._moments)), [100 * _MATCHING]])
        weights = optimize.nnls(rows, targets, maxiter=30 * paths)[0]
        return np.asarray(weights / weights.sum())
