"""The curve and the martingale tests."""

from scr_cli.messages import say
from scr_cli.numerics.arrays import grouped
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.store.results import Stored

_YEARS_DRAWN = 60


def section(stored: Stored, page: Page) -> Section:
    """The curve, and the gaps to today's prices by year."""
    curve, tests = stored.table("curve"), grouped(stored.table("martingale"), "test")

    @chart("Risk-free curve", "The annual rate that discounts a payment due after that many years.", height=2.4)
    def spot(axes: Axes) -> None:
        axes.plot(curve["maturity"][:_YEARS_DRAWN], 100 * curve["spot"][:_YEARS_DRAWN])
        axes.set(xlabel=say("Maturity, years"), ylabel=say("Spot rate, %"))

    @chart(
        "Martingale tests", "Each mean deflated value should stay near today's price. Bands span two standard errors."
    )
    def gaps(axes: Axes) -> None:
        for name in ("deflator", "equity", "property", "inflation", "survival"):
            if test := tests.get(name):
                gap, error = 100 * test["mean"] / test["expected"] - 100, 100 * test["se"] / test["expected"]
                axes.plot(test["year"], gap, label=say(name.capitalize()))
                axes.fill_between(test["year"], gap - 2 * error, gap + 2 * error, alpha=0.15)
        axes.set(xlabel=say("Year"), ylabel=say("Gap to today's price, %"))

    columns = [Column("Maturity", "count", curve["maturity"]), Column("Spot rate", "rate", curve["spot"])]
    lead = say(
        "Risk-neutral paths must give back today's prices on average, or the valuation would create or lose money."
    )
    return Section("Market scenarios", lead, [spot, gaps], [Grid("Curve", columns, on_page=False)])
