"""What goes with a simulated SCR: today's own funds, a warning on its law, and each fund's and factor's share."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.by_fund import losses_by_fund
from scr_cli.capital.inner import SuppliedPaths
from scr_cli.capital.outer import Outer
from scr_cli.capital.requirement import Today, one_year_discount
from scr_cli.closing.closing import Closing
from scr_cli.messages import say
from scr_cli.models.protocol import View
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.estimates import Estimate
from scr_cli.report.drawing import BLUE, GREEN, Axes
from scr_cli.report.parts import Chart, Unit, chart, label
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.figures import FundLoss
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary
from scr_cli.store.declarations import WithError


def read_today(work: Work, view: View) -> Today:
    """Own funds in that view with their error, the paths behind them, and the one-year discount factor."""
    summary = work.earlier["run-alm"].read(BalanceSheetSummary)
    stored = summary.own_funds if view == "shareholders" else summary.own_funds_policyholders_view
    own_funds = Estimate.between_units(stored.value, stored.se, summary.independent_units, summary.paths)
    return Today(own_funds, summary.paths, one_year_discount(work.model))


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


def contributions_chart(table: Columns, unit: Unit) -> Chart:
    """A bar for each row of a stored `contributions` table, with the central year at the foot."""
    order = np.append(len(table["factor"]) - 1, np.argsort(table["contribution"][:-1]))
    amounts = table["contribution"][order] / unit.size

    @chart(
        "Each factor's share of the SCR",
        "The bars add up to the SCR. The central year is the loss, or gain, of a year in which no factor moves.",
        height=1 + 0.22 * len(amounts),
    )
    def draw(axes: Axes) -> None:
        bars = axes.barh(list(map(label, table["factor"][order])), amounts, color=np.where(amounts > 0, BLUE, GREEN))
        axes.bar_label(bars, [say("{share:z.0%}", share) for share in table["share"][order]], padding=3)
        axes.margins(x=0.1)
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(unit.label)

    return draw
