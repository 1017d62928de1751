"""Two levels: a small model carries nearly all the paths, and its gap to the full one is measured on a few."""

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.design import design_points
from scr_cli.capital.inner import InnerPaths
from scr_cli.models.protocol import Model, SmallModel
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream

FEWEST_PATHS = 100_000
"""With fewer, the trial and the gap would take much of what a small model saves."""
_TRIAL_SCENARIOS, _TRIAL_PATHS = 32, 16
# The trial's scenarios reach as far as the 1-in-200 year.
_WIDENING = 2.0
# The most that the gap may vary from path to path, as a share of what own funds do.
_LARGEST_GAP = 0.01


@dataclass(frozen=True)
class Choice:
    small: SmallModel | None
    """None if no small model is both close enough and worth it."""
    paths: int
    """Those of the trial."""

    @property
    def classes(self) -> int | None:
        return self.small.classes if self.small else None


NO_CHOICE = Choice(None, 0)


def small_model_for(model: Model, paths: int, is_allowed: bool) -> Choice:
    """For a step that runs so many paths."""
    return choose_small_model(model, model.small_models()) if is_allowed and paths >= FEWEST_PATHS else NO_CHOICE


def choose_small_model(model: Model, candidates: Iterable[SmallModel]) -> Choice:
    """The first that follows the full model closely, path for path, over a wide range of years."""
    # Whatever the seed, so that every step takes the same.
    stream = Stream(0, "trial of small models")
    factors = design_points(model.factors, "real_world", _TRIAL_SCENARIOS, _WIDENING, stream.generator())
    inner = InnerPaths(Sampling("antithetic", _TRIAL_PATHS), stream.sub("paths"), year=1, common=False)

    def own_funds(each: Model) -> Floats:
        states, flows = each.advance(each.today().repeated(len(factors)), factors)
        values = each.value(states, inner.paths(each, np.arange(len(factors))))
        return values.shareholders + flows[:, None]

    full, paths = None, 0
    for small in candidates:
        if full is None:
            full = own_funds(model)
            paths += full.size
        paths += full.size
        gaps = (full - own_funds(small.model)).ravel()
        # One wild path could outweigh all the others, and a finer model seldom follows it better.
        if np.std(np.delete(gaps, np.argmax(np.abs(gaps)))) <= _LARGEST_GAP * np.std(full):
            return Choice(small, paths)
    return Choice(None, paths)
