"""The names of a company's state: `FUND/PART/FIELD`, and a bare name for what all its funds share.

So a fund, and each of its parts, can be handed just its own arrays and the shared ones.
"""

from collections.abc import Mapping
from functools import lru_cache

from scr_cli.models.protocol import States
from scr_cli.numerics.arrays import Floats

Arrays = dict[str, Floats]


def inside(states: States, owner: str) -> States:
    """The owner's arrays, without its name in front, and the shared ones."""
    arrays = states.arrays
    return States(states.year, {short: arrays[name] for short, name in _names_inside(tuple(arrays), owner)})


@lru_cache(maxsize=1_024)
def _names_inside(names: tuple[str, ...], owner: str) -> list[tuple[str, str]]:
    """Each as the owner knows it, and in full."""
    prefix = f"{owner}/"
    shared = [(name, name) for name in names if "/" not in name]
    return shared + [(name.removeprefix(prefix), name) for name in names if name.startswith(prefix)]


def owned_by(owner: str, arrays: Mapping[str, Floats]) -> Arrays:
    return {f"{owner}/{name}": array for name, array in arrays.items()}


def scaled(array: Floats, factor: Floats | float) -> Floats:
    """An array [state, ...] times one factor for all, or one for each state."""
    return (array.T * factor).T
