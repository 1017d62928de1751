"""Where more paths do most good: by each source's measured variance, and by what its paths cost."""

import math
from collections.abc import Mapping
from dataclasses import dataclass


@dataclass(frozen=True)
class Source:
    """Of error, which falls as one over the root of its paths."""

    half_width: float
    paths: int
    cost: float = 1.0
    """Of one of its paths."""

    @property
    def spread(self) -> float:
        """The half-width that one path would give."""
        return self.half_width * math.sqrt(self.paths)


def shares_of_more(sources: Mapping[str, Source], extra: float) -> dict[str, float]:
    """Splits so many more paths. In the end each source has them in proportion to spread / √cost, or has too many."""
    weights = {name: each.spread / math.sqrt(each.cost) + 1e-300 for name, each in sources.items()}
    total = extra + sum(each.paths for each in sources.values())
    more = {name: total * weights[name] / sum(weights.values()) - each.paths for name, each in sources.items()}
    short = {name: each for name, each in sources.items() if more[name] >= 0}
    return more if len(short) in (0, len(sources)) else dict.fromkeys(sources, 0.0) | shares_of_more(short, extra)


def paths_to_reach(sources: Mapping[str, Source], half_width: float) -> float:
    """How many more, so split, bring their errors together down to that."""
    scale = sum(each.spread * math.sqrt(each.cost) for each in sources.values()) / half_width**2
    return sum(max(scale * each.spread / math.sqrt(each.cost) - each.paths, 0) for each in sources.values())
