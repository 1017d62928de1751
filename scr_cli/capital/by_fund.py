"""What each fund of a company loses in the company's own 1-in-200 year."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.inner import InnerPaths, Simulation, SuppliedPaths, Valuer
from scr_cli.capital.outer import Outer
from scr_cli.capital.requirement import one_year_discount
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, error_between_units

_MOST_SCENARIOS = 128
_PATHS = 256


def losses_by_fund(
    simulation: Simulation, today: Mapping[str, Estimate], at_quantile: Outer, supplied: SuppliedPaths | None
) -> dict[str, Estimate]:
    """Each fund's mean discounted loss of own funds over scenarios at the company's quantile, had it stood alone.

    `today` has the own funds of each alone. The losses add up to about the SCR, plus any tax that one fund's loss
    saves on another's gain. They are valued on fresh paths, unless a table is `supplied`.
    """
    count = min(len(at_quantile), _MOST_SCENARIOS)
    scenarios = at_quantile.take(np.arange(count) * len(at_quantile) // count)
    inner = supplied or InnerPaths(Sampling("sobol", _PATHS, 1), simulation.stream, year=1, common=False)
    discount, alone, losses = one_year_discount(simulation.model), simulation.model.each_fund(), {}
    for name, own_funds in today.items():
        values = Valuer(alone[name], inner).value(scenarios, simulation.executor, f"the fund {name}")
        variance = values.own_funds.var(ddof=1) / count
        if inner.common:
            variance += error_between_units(values.batch_totals.mean(axis=0), values.batch_weights) ** 2
        loss = own_funds.value - discount * float(values.own_funds.mean())
        losses[name] = Estimate(loss, float(np.sqrt(own_funds.se**2 + discount**2 * variance)), count - 1)
    return losses
