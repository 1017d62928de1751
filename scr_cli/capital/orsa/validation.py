"""The proxies against full valuations, on the paths that set the need and in the years that may."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.capital.orsa.need import Binding, Constraint, OrsaSettings
from scr_cli.capital.orsa.two_levels import Plans, YearBlock
from scr_cli.numerics.arrays import Bools, Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import PATHS_PER_BLOCK, Executor, split
from scr_cli.numerics.streams import Stream

_FEW_PATHS = 64
_MOST_STATES_PER_BLOCK = 512
# The small model's gap is averaged over many paths.
_GAP_SAMPLING = Sampling("antithetic", 2)
# A year may be a path's worst if the proxies put it within so many of their own misses of that.
_REACH = 3


@dataclass(frozen=True)
class GapsAtQuantile:
    gaps: dict[Constraint, Floats]
    """What the proxies overstate the shortfall by, on each path near that constraint's quantile."""
    paths: int
    """Inner ones."""


def validate(
    plans: Plans,
    settings: OrsaSettings,
    guessed: Floats,
    bindings: Mapping[Constraint, Binding],
    stream: Stream,
    executor: Executor,
) -> GapsAtQuantile:
    """`guessed` are the proxies' shortfalls [year − 1, path], on the paths of that stream."""
    near = {name: _nearest(each, guessed, settings.validated) for name, each in bindings.items()}
    # The proxies' scatter outweighs inner noise, so many paths on few inner ones tell more than the reverse.
    sampling = Sampling("sobol", 128 if settings.validated <= _FEW_PATHS else 64, 1)
    checked = guessed.copy()

    def check(is_wanted: Bools) -> None:
        blocks = _blocks(is_wanted, sampling)
        found = executor.map("validation", partial(plans.valued, stream, sampling), blocks)
        for (year, ids), solvency in zip(blocks, found, strict=True):
            checked[year - 1, ids] = solvency.shortfalls(settings.target_ratio)[0]

    in_binding_year, may_be_worst = np.zeros((2, *guessed.shape), bool)
    in_binding_year[bindings["each_year"].year, near["each_year"]] = True
    check(in_binding_year)

    usual_miss = np.sqrt(np.mean((guessed - checked)[in_binding_year] ** 2))
    on_paths = guessed[:, near["whole_path"]]
    may_be_worst[:, near["whole_path"]] = on_paths >= on_paths.max(axis=0) - _REACH * usual_miss
    check(may_be_worst & ~in_binding_year)

    is_checked = in_binding_year | may_be_worst
    blocks = _blocks(is_checked, _GAP_SAMPLING)
    for (year, ids), gap in zip(blocks, plans.gaps(stream, _GAP_SAMPLING, blocks, executor), strict=False):
        checked[year - 1, ids] += gap.shortfalls(settings.target_ratio)[0]

    gaps = {name: (each.measured(guessed) - each.measured(checked))[near[name]] for name, each in bindings.items()}
    states = int(is_checked.sum())
    return GapsAtQuantile(gaps, plans.paths(states, sampling) + plans.gap_paths(states, _GAP_SAMPLING))


def _blocks(is_wanted: Bools, sampling: Sampling) -> list[YearBlock]:
    """From [year − 1, path]. The largest come first, so that threads finish together."""
    size = min(_MOST_STATES_PER_BLOCK, PATHS_PER_BLOCK // sampling.paths)
    by_year = (split(np.flatnonzero(own), 1, size) for own in is_wanted)
    blocks = [(year, ids) for year, own in enumerate(by_year, 1) for ids in own]
    return sorted(blocks, key=lambda block: -len(block[1]))


def _nearest(binding: Binding, shortfalls: Floats, count: int) -> Ints:
    distances = np.abs(binding.measured(shortfalls) - binding.capital.value)
    return np.sort(np.argsort(distances, kind="stable")[:count])
