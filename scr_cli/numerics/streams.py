"""Random streams keyed by seed, purpose and scenario, never by thread or by order of work."""

import zlib
from dataclasses import dataclass

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints

# Starting a generator costs as much as thousands of draws, so small scenarios share one.
_DRAWS_PER_GENERATOR = 16_384


@dataclass(frozen=True)
class Stream:
    """All the randomness of one purpose, such as "outer" or "inner"."""

    seed: int
    purpose: str

    def sub(self, part: str) -> "Stream":
        return Stream(self.seed, f"{self.purpose}: {part}")

    def generator(self, key: int = 0) -> np.random.Generator:
        """An independent generator for each key."""
        spawn_key = (zlib.crc32(self.purpose.encode()), key)
        return np.random.default_rng(np.random.SeedSequence(self.seed, spawn_key=spawn_key))

    def normals(self, scenarios: Ints, size: int) -> Floats:
        """Standard normals [scenario, size]. A scenario's row does not depend on which others are asked for."""
        group_size = max(1, _DRAWS_PER_GENERATOR // size)
        groups, places = np.divmod(scenarios, group_size)
        normals = np.empty((len(scenarios), size))
        order = np.argsort(groups, kind="stable")
        keys, starts = np.unique(groups[order], return_index=True)
        for key, rows in zip(keys, np.split(order, starts[1:]), strict=True):
            normals[rows] = self.generator(int(key)).standard_normal((group_size, size))[places[rows]]
        return normals
