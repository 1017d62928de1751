"""Today's own funds and SCR, on the same basis as the later years of the plan."""

from dataclasses import replace

import numpy as np

from scr_cli.capital.inner import InnerPaths
from scr_cli.capital.orsa.plan import OWN_FUNDS, TAX, Plan
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.estimates import Estimate, Sample
from scr_cli.numerics.streams import Stream

_PATHS = 4_096
_SETS = 8


def own_funds_today(plan: Plan, sample: Sample, own_funds: Floats, projected_tax: Floats) -> Estimate:
    """Own funds after the plan's own kind of deferred tax, from today's present values [path]."""
    after_projected_tax = sample.estimate(own_funds)
    if plan.margin_per_reserve is None:
        return after_projected_tax
    means = {OWN_FUNDS: np.array([after_projected_tax.value]), TAX: np.array([sample.mean(projected_tax)])}
    liability = float(plan.deferred_tax(means, plan.model.variables(plan.model.today()))[0])
    before_tax = sample.estimate(own_funds + projected_tax)
    kept = 1 - plan.model.tax_rate if liability else 1
    return replace(before_tax, value=before_tax.value - liability, se=kept * before_tax.se)


def scr_today(plan: Plan, stream: Stream) -> Estimate:
    """The SCR on the plan's shocks, from independent Sobol sets."""
    sampling = Sampling("sobol", _PATHS // _SETS, 1)
    states = plan.model.today().repeated(_SETS)
    paths = InnerPaths(sampling, stream, 0, common=False).paths(plan.model, np.arange(_SETS))
    values = plan.value(states, paths, sampling.sample.weights)[0]
    return Estimate.of_sets(plan.scr(0, values, plan.model.variables(states)), _PATHS)
