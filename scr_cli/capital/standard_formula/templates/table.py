"""All the templates as one table of cells."""

from collections.abc import Mapping

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.templates import balance_sheet, own_funds, provisions, requirements, shocks
from scr_cli.capital.standard_formula.templates.form import FormSource
from scr_cli.numerics.arrays import Columns, from_rows
from scr_cli.numerics.estimates import Estimate

Place = tuple[str, str, str]
"""Template, row and column."""

_ALL = (
    balance_sheet.BALANCE_SHEET,
    provisions.PROVISIONS,
    provisions.CASH_FLOWS,
    own_funds.MEASURES,
    own_funds.OWN_FUNDS,
    requirements.SCR,
    shocks.MARKET,
    requirements.DEFAULT,
    shocks.LIFE,
    requirements.OPERATIONAL,
    requirements.MCR,
)
FORMS = {form.code: form for form in _ALL}


def template_cells(formula: Formula, unadjusted: Formula | None = None) -> dict[Place, Estimate]:
    """`unadjusted` is the same calculation with no volatility adjustment, if the first has one."""

    def cells(both: tuple[Mapping[str, float], Mapping[str, float]]) -> dict[Place, float]:
        source = FormSource(*both, unadjusted is not None, formula.company, formula.lines)
        return {(form.code, row, column): value for form in _ALL for row, column, value in form.fill(source)}

    return formula.replicates.beside((unadjusted or formula).replicates).map(cells).estimates()


def template_table(cells: Mapping[Place, Estimate]) -> Columns:
    rows = []
    for (template, row, column), estimate in sorted(cells.items()):
        name, title = FORMS[template].rows[row]
        rows.append((template, row, column, name, estimate.value, estimate.se, title, FORMS[template].columns[column]))
    return from_rows(("template", "row", "column", "label", "value", "se", "row_title", "column_title"), rows)
