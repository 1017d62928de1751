"""Today's balance sheet and the mean run-off."""

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Column, Grid, Page, Section, chart, every_column, label
from scr_cli.store.results import Stored

_YEARLY = {
    "cash_flows": say("Cash flows"),
    "book_balance_sheet": say("Book balance sheet"),
    "fund_cash_flows": say("Cash flows by fund"),
    "fund_book_balance_sheet": say("Book balance sheet by fund"),
    "product_cash_flows": say("Cash flows by product"),
}
_LIABILITIES = ("reserves", "ppb", "capitalisation_reserve", "shareholders_equity", "units")


def section(stored: Stored, page: Page) -> Section:
    """The mean cash flows and book liabilities, by year."""
    unit = page.unit
    flows, books = stored.table("cash_flows"), stored.table("book_balance_sheet")

    @chart("Mean cash flows", "Undiscounted means over the paths. The last year includes the sale of all that is left.")
    def cash_flows(axes: Axes) -> None:
        for name in ("benefits", "expenses", "corporate_tax", "to_shareholders", "premiums"):
            if name in flows and flows[name].any():
                axes.plot(flows["year"], flows[name] / unit.size, label=label(name), marker=".")
        axes.set(xlabel=say("Year"), ylabel=unit.label)

    @chart("Mean book liabilities", "How the liabilities run off with no new business, before the final sale.")
    def liabilities(axes: Axes) -> None:
        names = [name for name in _LIABILITIES if name in books and books[name].any()]
        axes.stackplot(books["year"], *(books[name] / unit.size for name in names), labels=list(map(label, names)))
        axes.margins(x=0)
        axes.set(xlabel=say("Year"), ylabel=unit.label)

    grids = [_rules(stored.table("rules"))] if stored.has_table("rules") else []
    for name, title in _YEARLY.items():
        if stored.has_table(name):
            columns = every_column(stored.table(name), "amount", fund="text", product="text", year="count")
            grids.append(Grid(title, columns, on_page=False))
    lead = say(
        "Assets equal the best estimate, deferred tax and economic own funds, up to the leakage: a sampling error."
    )
    return Section("Economic balance sheet", lead, [cash_flows, liabilities], grids)


def _rules(rules: Columns) -> Grid:
    columns = [Column(label(name), "text", rules[name]) for name in ("fund", "rule", "expression") if name in rules]
    sources = [say("Built in") if built_in else say("The config") for built_in in rules["built_in"]]
    return Grid("Rules in force", [*columns, Column("Source", "text", sources)])
