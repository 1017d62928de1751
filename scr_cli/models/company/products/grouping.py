"""Which classes the small model merges, and the means that it takes over them."""

import numpy as np

from scr_cli.numerics.arrays import Floats, Ints, distinct_rows

LEAST = 1e-300
"""Added to weights, so that a group with nothing in force still has a mean."""


def like_groups(kinds: Ints, traits: Floats, sizes: Floats, most: int) -> Ints:
    """Each class's group, from 0 and in the order of the `kinds`, which are never mixed.

    The group whose `traits` [class, trait] vary most is cut in two at their mean, until there are so many.
    """
    groups, sizes = kinds.copy(), sizes + LEAST

    def offsets(group: int) -> Floats:
        own = groups == group
        return np.asarray((traits - np.average(traits[own], 0, sizes[own])) * own[:, None])

    spreads = [sizes @ offsets(group) ** 2 for group in range(groups.max() + 1)]
    while len(spreads) < most:
        group, trait = divmod(int(np.argmax(spreads)), traits.shape[1])
        above = offsets(group)[:, trait] > 1e-12
        if not 0 < above.sum() < (groups == group).sum():
            break
        groups[above] = len(spreads)
        spreads[group] = sizes @ offsets(group) ** 2
        spreads.append(sizes @ offsets(len(spreads)) ** 2)
    return distinct_rows([kinds, groups])[1]


class Groups:
    """Classes in groups."""

    def __init__(self, group_of: Ints) -> None:
        self.group_of = group_of
        """[class], from 0."""
        self.firsts = np.unique(group_of, return_index=True)[1]
        self._order = np.argsort(group_of, kind="stable")
        self._starts = np.searchsorted(group_of[self._order], np.arange(len(self.firsts)))

    def reduced(self, operation: np.ufunc, values: Floats) -> Floats:
        """From [..., class] to [..., group]."""
        return np.asarray(operation.reduceat(values[..., self._order], self._starts, axis=-1))

    def total(self, values: Floats) -> Floats:
        return self.reduced(np.add, values)

    def mean(self, values: Floats, weights: Floats) -> Floats:
        """Where a group's classes agree, it is their value to the last digit."""
        of_first, weights = values[..., self.firsts], weights + LEAST
        gaps = values - of_first[..., self.group_of]
        return of_first + self.total(gaps * weights) / self.total(weights)


def rolled_forward(today: Floats, kept: Floats, joining: Floats | float) -> Floats:
    """An amount as each year opens [year − 1, class], given the share that a year keeps and what joins at its end."""
    amounts, joining = [today], np.broadcast_to(joining, kept.shape)
    for year in range(len(kept) - 1):
        amounts.append(amounts[-1] * kept[year] + joining[year])
    return np.array(amounts)


def evaluated(powers: Floats, level: float) -> Floats:
    """Polynomials [..., power] at that level of mortality."""
    return np.asarray(np.polynomial.polynomial.polyval(level - 1, np.moveaxis(powers, -1, 0)))
