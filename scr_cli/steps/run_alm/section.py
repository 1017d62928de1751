"""Today's balance sheet and the mean run-off."""

from scr_cli.numerics.arrays import Columns
from scr_cli.report.drawing import Axes, chart
from scr_cli.report.parts import Column, Grid, Page, Section, label
from scr_cli.store.results import Stored


def section(stored: Stored, page: Page) -> Section:
    """The mean cash flows and book liabilities, by year."""
    unit = page.unit
    flows, books = stored.table("cash_flows"), stored.table("book_balance_sheet")

    def draw_flows(axes: Axes) -> None:
        for name in ("benefits", "expenses", "corporate_tax", "to_shareholders"):
            if name in flows:
                axes.plot(flows["year"], flows[name] / unit.size, label=label(name), marker=".")

    def draw_books(axes: Axes) -> None:
        names = [name for name in ("reserves", "ppb", "capitalisation_reserve", "shareholders_equity") if name in books]
        axes.stackplot(books["year"], *(books[name] / unit.size for name in names), labels=list(map(label, names)))
        axes.margins(x=0)

    return Section(
        "Economic balance sheet",
        "Assets equal the best estimate, deferred tax and own funds, up to the leakage, which is sampling error.",
        [
            chart(
                "Mean cash flows",
                "Undiscounted means over the paths. The last year includes the sale of all that is left.",
                "Year",
                unit.label,
                draw_flows,
            ),
            chart(
                "Mean book liabilities",
                "How the liabilities run off with no new business, before the final sale.",
                "Year",
                unit.label,
                draw_books,
            ),
        ],
        [_by_year("Cash flows", flows), _by_year("Book balance sheet", books)],
    )


def _by_year(title: str, table: Columns) -> Grid:
    columns = [Column.of(label(name), "count" if name == "year" else "amount", cells) for name, cells in table.items()]
    return Grid(title, columns, on_page=False)
