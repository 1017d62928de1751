"""What goes with a simulated SCR: a warning about its law, and each fund's loss."""

from collections.abc import Mapping

from scr_cli.capital.by_fund import losses_by_fund
from scr_cli.capital.inner import SuppliedPaths
from scr_cli.capital.outer import Outer
from scr_cli.closing.closing import Closing
from scr_cli.messages import say
from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.figures import FundLoss
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary
from scr_cli.store.declarations import WithError


def law_warnings(closing: Closing) -> list[str]:
    """For the methods that draw their own outer scenarios, where nested has the user's."""
    if not closing.config.nested.scenarios:
        return []
    return [
        say(
            "This SCR is on the law of market.real_world, not on nested.scenarios, so it is not comparable with "
            "nested's."
        )
    ]


def fund_losses(work: Work, at_quantile: Outer) -> Mapping[str, FundLoss] | None:
    """Over scenarios at the company's quantile. None unless there are several funds."""
    summary = work.earlier["run-alm"].read(BalanceSheetSummary)
    if summary.company is None:
        return None
    own_funds = {name: fund.own_funds for name, fund in summary.company.funds.items()}
    units, paths = summary.independent_units, summary.paths
    today = {name: Estimate.between_units(each.value, each.se, units, paths) for name, each in own_funds.items()}
    supplied = SuppliedPaths(*work.todays_table()).first(work.config.nested.inner) if work.closing.supplied else None
    losses = losses_by_fund(work.simulation("by fund"), today, at_quantile, supplied)
    return {name: FundLoss(own_funds=own_funds[name], loss=WithError.of(loss)) for name, loss in losses.items()}
