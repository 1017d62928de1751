"""Today's own funds, as the steps that find an SCR take them from run-alm."""

from scr_cli.capital.requirement import Today, one_year_discount
from scr_cli.models.protocol import View
from scr_cli.numerics.estimates import Estimate
from scr_cli.steps.run_alm.summary import BalanceSheetSummary
from scr_cli.steps.step import Work


def read_today(work: Work, view: View) -> Today:
    """Own funds in that view with their error, the paths behind them, and the one-year discount factor."""
    summary = work.earlier["run-alm"].read(BalanceSheetSummary)
    stored = summary.own_funds if view == "shareholders" else summary.own_funds_policyholders_view
    own_funds = Estimate.between_units(stored.value, stored.se, summary.independent_units, summary.paths)
    return Today(own_funds, summary.paths, one_year_discount(work.model))
