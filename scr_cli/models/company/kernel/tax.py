"""Corporate tax, which the company pays on the sum of its funds' results."""

from scr_cli.models.company.kernel.arithmetic import larger
from scr_cli.models.company.kernel.compiler import entry_point
from scr_cli.numerics.arrays import Floats


@entry_point
def levy_tax(rate: float, amounts: Floats, losses: Floats) -> None:
    """Turn taxable amounts [period, job] into the tax on them, and carry `losses` [job] forward. Both in place."""
    for period in range(len(amounts)):
        of_period = amounts[period]
        for job in range(len(losses)):
            taxable = of_period[job] - losses[job]
            of_period[job] = rate * larger(taxable, 0.0)
            losses[job] = larger(-taxable, 0.0)


@entry_point
def discount(flows: Floats, deflator: Floats, rebasing: Floats, common_paths: bool, present_values: Floats) -> None:
    """Add flows [year, job] to present values [state, path], with a table's deflators rebased to each state."""
    states, paths = present_values.shape
    for year in range(len(flows)):
        for state in range(states):
            first_job = state * paths
            first_path = 0 if common_paths else first_job
            own_flows = flows[year, first_job : first_job + paths]
            own_deflators = deflator[year, first_path : first_path + paths]
            totals, factor = present_values[state], rebasing[state, year]
            for path in range(paths):
                totals[path] += own_flows[path] * own_deflators[path] * factor
