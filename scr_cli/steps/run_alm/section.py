"""Today's balance sheet and the mean run-off."""

from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, label
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored

_YEARLY = {
    "cash_flows": say("Cash flows"),
    "book_balance_sheet": say("Book balance sheet"),
    "fund_cash_flows": say("Cash flows by fund"),
    "fund_book_balance_sheet": say("Book balance sheet by fund"),
    "product_cash_flows": say("Cash flows by product"),
}
_LIABILITIES = ("reserves", "ppb", "capitalisation_reserve", "shareholders_equity", "units")
_NOT_AMOUNTS: dict[str, Kind] = {"fund": "text", "product": "text", "year": "count"}


def section(stored: Stored, page: Page) -> Section:
    """The mean cash flows and book liabilities, by year."""
    unit = page.unit
    flows, books = stored.table("cash_flows"), stored.table("book_balance_sheet")

    def draw_flows(axes: Axes) -> None:
        for name in ("benefits", "expenses", "corporate_tax", "to_shareholders", "premiums"):
            if name in flows and flows[name].any():
                axes.plot(flows["year"], flows[name] / unit.size, label=label(name), marker=".")

    def draw_books(axes: Axes) -> None:
        names = [name for name in _LIABILITIES if name in books and books[name].any()]
        axes.stackplot(books["year"], *(books[name] / unit.size for name in names), labels=list(map(label, names)))
        axes.margins(x=0)

    return Section(
        "Economic balance sheet",
        "Assets equal the best estimate, deferred tax and economic own funds, up to the leakage: a sampling error.",
        [
            Chart(
                "Mean cash flows",
                "Undiscounted means over the paths. The last year includes the sale of all that is left.",
                "Year",
                unit.label,
                draw_flows,
            ),
            Chart(
                "Mean book liabilities",
                "How the liabilities run off with no new business, before the final sale.",
                "Year",
                unit.label,
                draw_books,
            ),
        ],
        [
            *_rules(stored),
            *(_by_year(title, stored.table(name)) for name, title in _YEARLY.items() if stored.has_table(name)),
        ],
    )


def _rules(stored: Stored) -> list[Grid]:
    if not stored.has_table("rules"):
        return []
    rules = stored.table("rules")
    names = [name for name in ("fund", "rule", "expression") if name in rules]
    columns = [Column(label(name), "text", rules[name].tolist()) for name in names]
    source = Column(
        "Source", "text", [say("Built in") if built_in else say("The config") for built_in in rules["built_in"]]
    )
    return [Grid("Rules in force", [*columns, source])]


def _by_year(title: str, table: Columns) -> Grid:
    columns = [Column.of(label(name), _NOT_AMOUNTS.get(name, "amount"), cells) for name, cells in table.items()]
    return Grid(title, columns, on_page=False)
