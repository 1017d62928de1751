"""Cutting a process into cells at each date, and linking the cells' means into paths (Nteukam and Planchet, 2010)."""

from dataclasses import dataclass
from typing import Literal

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints

CellKind = Literal["equal", "tails"]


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
