"""Standard normal draws for paths: pseudo-random, antithetic, or scrambled Sobol with a Brownian bridge."""

from collections import deque
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from typing import Literal

import numpy as np
from scipy import special

from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.estimates import Sample
from scr_cli.numerics.streams import Stream

DrawMethod = Literal["sobol", "antithetic", "random"]
_SOBOL_BITS = 30
_MOST_REMEMBERED = 4_096


@dataclass(frozen=True)
class Sampling:
    """How one set of paths is drawn."""

    method: DrawMethod
    paths: int
    scrambles: int = 8
    """Independent Sobol sets that the paths are split into, so that their error can be measured."""

    @cached_property
    def sample(self) -> Sample:
        path = np.arange(self.paths)
        if self.method == "sobol":
            return Sample.equally_weighted(path * min(self.scrambles, self.paths) // self.paths)
        return Sample.equally_weighted(path // 2 if self.method == "antithetic" else path)

    def draw(self, stream: Stream, years: int, drivers: int, sets: Ints | None = None) -> Floats:
        """Independent standard normals [year, driver, path]; with `sets`, one set of paths for each id in turn."""
        if self.method == "sobol":
            if sets is None:
                find = _remembered_normals if self.paths <= _MOST_REMEMBERED else _sobol_normals
                return _bridged(find(self, stream, years * drivers), years)
            return _bridged(self._shifted(stream, _digits(self, stream, years * drivers), sets), years)
        sets = np.zeros(1, np.int64) if sets is None else sets
        units = self.sample.unit_count
        normals = stream.normals(sets, units * years * drivers).reshape(len(sets), units, years, drivers)
        by_unit = np.ascontiguousarray(normals.transpose(2, 3, 0, 1))
        if self.method == "random":
            return by_unit.reshape(years, drivers, -1)
        pairs = np.empty((years, drivers, len(sets), 2 * units))
        pairs[..., ::2] = by_unit
        np.negative(by_unit, out=pairs[..., 1::2])
        return pairs[..., : self.paths].reshape(years, drivers, -1)

    def draw_beside(self, stream: Stream, years: int, sets: Ints | None = None) -> Floats:
        """One more driver [year, 1, path], to go with others that were drawn from another stream.

        Two Sobol sets of the same dimensions would rise and fall together, so each scramble is shuffled.
        """
        if self.method != "sobol":
            return self.draw(stream, years, 1, sets)
        order = np.lexsort((stream.sub("order").generator().random(self.paths), self.sample.units))
        if sets is None:
            return self.draw(stream, years, 1).take(order, axis=-1)
        return _bridged(self._shifted(stream, _digits(self, stream, years).take(order, axis=-1), sets), years)

    def _scrambled(self, stream: Stream, dimensions: int) -> Floats:
        generator, sizes = stream.generator(), np.bincount(self.sample.units)
        return np.concatenate([sobol_points(generator, int(size), dimensions) for size in sizes])

    def _shifted(self, stream: Stream, digits: Ints, sets: Ints) -> Floats:
        """Normals [dimension, path] from a random digital shift of each scramble, for each set in turn.

        That gives fresh, unbiased points, far cheaper than scrambling again.
        """
        from scr_cli.numerics.loops import shifted_normals  # slow to import

        sizes, dimensions = np.bincount(self.sample.units), len(digits)
        generators = (stream.generator(int(key) + 1) for key in sets)
        shifts = np.concatenate([each.integers(2**_SOBOL_BITS, size=(len(sizes), dimensions)) for each in generators])
        return shifted_normals(digits, shifts, np.tile(sizes, len(sets)), _SOBOL_BITS)


def _sobol_normals(sampling: Sampling, stream: Stream, dimensions: int) -> Floats:
    """[dimension, path]"""
    return np.ascontiguousarray(special.ndtri(sampling._scrambled(stream, dimensions)).T)


# Scrambling is slow, and some steps ask for one small set again and again.
_remembered_normals = lru_cache(maxsize=6)(_sobol_normals)


@lru_cache(maxsize=6)
def _digits(sampling: Sampling, stream: Stream, dimensions: int) -> Ints:
    """[dimension, path]"""
    return np.ascontiguousarray((sampling._scrambled(stream, dimensions).T * 2**_SOBOL_BITS).astype(np.int64))


def _bridged(normals: Floats, years: int) -> Floats:
    """From [dimension, path]."""
    from scr_cli.numerics.loops import mixed  # slow to import

    return mixed(_brownian_bridge(years), normals.reshape(years, -1)).reshape(years, -1, normals.shape[1])


def sobol_points(generator: np.random.Generator, count: int, dimensions: int) -> Floats:
    """The first points [count, dimension] of one scrambled Sobol sequence, strictly inside the unit cube."""
    from scipy.stats import qmc  # slow to import

    engine = qmc.Sobol(dimensions, bits=_SOBOL_BITS, rng=generator)
    return engine.random_base2((count - 1).bit_length())[:count] + 0.5 ** (_SOBOL_BITS + 1)


@cache
def _brownian_bridge(years: int) -> Floats:
    """The orthogonal matrix from normals to yearly increments: the end point first, then midpoints.

    It gives the broad shape of a path to the first Sobol dimensions, which are the most evenly spread.
    """
    levels = np.zeros((years + 1, years))
    levels[years, 0] = np.sqrt(years)
    spans, used = deque([(0, years)]), 1
    while spans:
        left, right = spans.popleft()
        if right - left < 2:
            continue
        middle = (left + right) // 2
        share = (middle - left) / (right - left)
        levels[middle] = (1 - share) * levels[left] + share * levels[right]
        levels[middle, used] = np.sqrt(share * (right - middle))
        used += 1
        spans += [(left, middle), (middle, right)]
    return np.diff(levels, axis=0)
