"""Today's valuation, as other steps take it up: its draws, and its own funds."""

from scr_cli.capital.requirement import Today, one_year_discount
from scr_cli.config.schema import Config
from scr_cli.market.generator import Generator
from scr_cli.models.protocol import View
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.streams import Stream
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary


def todays_draws(generator: Generator, config: Config) -> Floats:
    """The standard normals [year, driver, path] behind today's risk-neutral table."""
    return generator.draw(config.scenarios.sampling, Stream(config.seed, "today"))


def read_today(work: Work, view: View) -> Today:
    """Own funds in that view with their error, the paths behind them, and the one-year discount factor."""
    summary = work.earlier["run-alm"].read(BalanceSheetSummary)
    stored = summary.own_funds if view == "shareholders" else summary.own_funds_policyholders_view
    own_funds = Estimate.between_units(stored.value, stored.se, summary.independent_units, summary.paths)
    return Today(own_funds, summary.paths, one_year_discount(work.model))
