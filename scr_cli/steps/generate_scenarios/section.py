"""The curve and the martingale tests."""

from scr_cli.messages import say
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
from scr_cli.store.results import Stored

_YEARS_DRAWN = 60


def section(stored: Stored, page: Page) -> Section:
    """The curve, and the gaps to today's prices by year."""
    curve, tests = stored.table("curve"), stored.table("martingale")

    def draw_curve(axes: Axes) -> None:
        axes.plot(curve["maturity"][:_YEARS_DRAWN], 100 * curve["spot"][:_YEARS_DRAWN])

    def draw_tests(axes: Axes) -> None:
        for name in ("deflator", "equity", "property", "inflation", "survival"):
            rows = tests["test"] == name
            if not rows.any():
                continue
            gap, error = (100 * column[rows] / tests["expected"][rows] for column in (tests["mean"], tests["se"]))
            axes.plot(tests["year"][rows], gap - 100, label=say(name.capitalize()))
            axes.fill_between(tests["year"][rows], gap - 100 - 2 * error, gap - 100 + 2 * error, alpha=0.15)

    return Section(
        "Market scenarios",
        "Risk-neutral paths must give back today's prices on average, or the valuation would create or lose money.",
        [
            Chart(
                "Risk-free curve",
                "The annual rate that discounts a payment due after that many years.",
                "Maturity, years",
                "Spot rate, %",
                draw_curve,
                height=2.4,
            ),
            Chart(
                "Martingale tests",
                "Each mean deflated value should stay near today's price. Bands span two standard errors.",
                "Year",
                "Gap to today's price, %",
                draw_tests,
            ),
        ],
        [
            Grid(
                "Curve",
                [Column.of("Maturity", "count", curve["maturity"]), Column.of("Spot rate", "rate", curve["spot"])],
                on_page=False,
            )
        ],
    )
