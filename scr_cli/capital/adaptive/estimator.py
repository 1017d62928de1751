"""An adaptive run: on a fixed budget, or until it has a target precision."""

import math

import numpy as np
from pydantic import Field

from scr_cli.capital.adaptive.allocation import paths_to_reach
from scr_cli.capital.adaptive.attempt import Attempt
from scr_cli.capital.adaptive.low_scenarios import SCRAMBLE_SIZE
from scr_cli.capital.adaptive.scouting import HIGHEST_DEGREE
from scr_cli.capital.inner import Simulation
from scr_cli.capital.small_model import FEWEST_PATHS, small_model_for
from scr_cli.settings import Settings

SMALLEST_BUDGET = 20_000
_USUAL_BUDGET, _PRECISION_BUDGET = 1_000_000, 50_000_000
_OUTER_OF_ONE_FACTOR, _USUAL_OUTER, _MOST_OUTER = 2**18, 2**20, 2**25
# The budget that a first attempt is laid out for, times the target precision.
_BUDGET_BY_PRECISION = 800
# Aim a little under the target. A round adds between these multiples of the paths so far.
_AIM, _LEAST_GROWTH, _MOST_GROWTH = 0.95, 0.1, 1.0
# With errors that no valuation shrinks beyond this share of the target, a better proxy is cheaper.
_MOST_FIXED_ERROR = 0.9
_NEXT_ATTEMPT = 4


class AdaptiveSettings(Settings):
    budget: int | None = Field(default=None, ge=SMALLEST_BUDGET, le=10**10)
    """The most paths to use, today's included. If left out, a million, or 50 million with `precision`."""
    precision: float | None = Field(default=None, ge=1e-4, le=0.5)
    """Stop once the 95% interval's half-width is this share of the SCR."""
    degree: int = Field(default=5, ge=1, le=HIGHEST_DEGREE)
    """Of the first proxy. It is raised if full valuations show that this helps."""
    outer: int | None = Field(default=None, ge=2 * SCRAMBLE_SIZE, le=_MOST_OUTER)
    """Sobol outer scenarios, which only the proxy values. If left out, 2¹⁸ for one factor and 2²⁰ for more."""
    small_model: bool = True
    """Run most paths on fewer classes of policies, and correct for the gap. It needs a budget of 100,000."""


def run_adaptive(simulation: Simulation, settings: AdaptiveSettings) -> tuple[Attempt, dict[str, int]]:
    """The last attempt, and all the paths by use.

    A try that cannot reach its target is followed by a larger one. That starts afresh, and all their paths count.
    """
    model, precision = simulation.model, settings.precision
    limit = settings.budget or (_PRECISION_BUDGET if precision else _USUAL_BUDGET)
    choice = small_model_for(model, limit, settings.small_model)
    budget = min(max(int(_BUDGET_BY_PRECISION / precision), FEWEST_PATHS), limit) if precision else limit
    outer, spent = settings.outer or (_USUAL_OUTER if len(model.factors) > 1 else _OUTER_OF_ONE_FACTOR), 0
    while True:
        attempt = Attempt(simulation.sub(str(spent)), choice.small, settings.degree, budget, outer)
        room, budget = limit - choice.paths - spent, _NEXT_ATTEMPT * budget
        if precision:
            _to_precision(attempt, precision, room, budget)
        else:
            attempt.add(room - attempt.spent)
        if not precision or attempt.standing.precision <= precision or room - attempt.spent < budget:
            break
        spent, outer = spent + attempt.spent, settings.outer or min(_NEXT_ATTEMPT * outer, _MOST_OUTER)
    trial = {"trial": choice.paths} if choice.paths else {}
    return attempt, attempt.paths | trial | ({"earlier_tries": spent} if precision else {})


def _to_precision(attempt: Attempt, precision: float, room: int, next_budget: int) -> None:
    """Adds paths round by round. It gives up early only if there is room for a larger attempt."""
    while (standing := attempt.standing).precision > precision:
        used, target = attempt.spent, _AIM * precision * abs(standing.requirement.scr)
        if standing.fixed_error < _MOST_FIXED_ERROR * target:
            wanted = paths_to_reach(standing.sources, math.sqrt(target**2 - standing.fixed_error**2))
        elif room - used < next_budget:
            wanted = math.inf
        else:
            return
        attempt.add(min(float(np.clip(wanted, _LEAST_GROWTH * used, _MOST_GROWTH * used)), room - used))
        if attempt.spent == used:
            return
