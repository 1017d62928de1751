"""The frontier of return against the ratio."""

from scr_cli.capital.steering.allocation import HEDGE
from scr_cli.messages import say
from scr_cli.report.drawing import BLUE, GREY, RED, Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """The first row of the frontier's table is today's allocation."""
    table, trials = stored.table("frontier"), stored.table("trials")
    ratios, returns = 100 * table["regulatory_ratio"], 100 * table["expected_return"]
    ratio_errors, return_errors = 200 * table["regulatory_ratio_se"], 200 * table["expected_return_se"]

    @chart(
        "Return against the ratio",
        "Each numbered point earns the most that its ratio allows. Lines are two standard errors. Grey dots are "
        "the search's rougher values, on other draws, so they may lie above the frontier.",
    )
    def frontier(axes: Axes) -> None:
        tried = 100 * trials["regulatory_ratio"], 100 * trials["expected_return"]
        axes.plot(*tried, ".", color=GREY, alpha=0.5, label=say("Tried"))
        for rows, style, colour, name in (
            (slice(1, None), "o-", BLUE, say("Frontier")),
            (slice(1), "D", RED, say("Today")),
        ):
            errors = return_errors[rows], ratio_errors[rows]
            axes.errorbar(ratios[rows], returns[rows], *errors, fmt=style, markersize=4, color=colour, label=name)
        for name, ratio, expected in zip(table["point"][1:], ratios[1:], returns[1:], strict=True):
            axes.annotate(name, (ratio, expected), (5, 5), textcoords="offset points")
        axes.set(xlabel=say("Regulatory ratio, %"), ylabel=say("Expected return, %"))

    columns = [
        Column("Point", "text", [say("today"), *table["point"][1:].tolist()]),
        Column("Equity", "ratio", table["equity"]),
        Column("Property", "ratio", table["property"]),
        Column("Reinvestment, years", "count", table["reinvestment_maturity"]),
        *(
            Column(say("Nominal of {name}", name.removeprefix(HEDGE)), "amount", own)
            for name, own in table.items()
            if name.startswith(HEDGE)
        ),
        Column("Eligible own funds", "amount", table["eligible_own_funds"]),
        Column("SCR", "amount", table["scr"]),
    ]
    lead = say(
        "The expected return of the fund's assets over a year, against the company's regulatory ratio just after "
        "trading to each allocation. Trades cost nothing, and bonds earn no premium for credit or for their term."
    )
    return Section("The best allocation", lead, [frontier], [Grid("The allocation at each point", columns)])
