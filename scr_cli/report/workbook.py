"""The report's figures as numbers, in a workbook."""

import datetime
import io
import re
from collections.abc import Sequence
from typing import Any

import xlsxwriter

from scr_cli.messages import say
from scr_cli.report.content import Chapter, Content
from scr_cli.report.figures import Breakdown, Figure
from scr_cli.report.language import Language
from scr_cli.report.parts import Grid
from scr_cli.store.declarations import Kind

_WIDTH = 22
_LONGEST_NAME = 31
_FORMATS: dict[Kind, str] = {
    "amount": "#,##0.00",
    "count": "#,##0",
    "ratio": "0.0%",
    "rate": "0.00%",
    "number": "0.00",
    "text": "General",
}


def render_workbook(content: Content, language: Language) -> bytes:
    """The .xlsx file: a first sheet with the headline and the checks, and then one for each chapter."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"in_memory": True}) as book:
        # A fixed date, so that the same results give the same bytes.
        book.set_properties({"created": datetime.datetime(2000, 1, 1)})
        formats = {kind: book.add_format({"num_format": pattern}) for kind, pattern in _FORMATS.items()}
        bold = book.add_format({"bold": True, "text_wrap": False})

        def new_sheet(name: str) -> _Sheet:
            return _Sheet(book.add_worksheet(name), formats, bold, language)

        summary = new_sheet(language(say("Summary")))
        summary.title(content.name)
        date = content.valuation_date or say("not set")
        summary.title(say("Valuation date {date}; amounts in {unit}", date, content.currency))
        summary.figures(content.headline)
        if change := content.change:
            summary.title(say("Change since {since}", change.since))
            moved = [each for each in content.headline if each.key in change.amounts]
            summary.figures([Figure(each.key, each.label, each.kind, change.amounts[each.key]) for each in moved])
        summary.grid(content.methods)
        summary.grid(_checks(content))
        for chapter in (*content.for_the_actuary, *content.for_the_validator):
            sheet = new_sheet(_sheet_name(chapter, language))
            sheet.title(say(chapter.section.title))
            sheet.figures(chapter.figures)
            for table in chapter.breakdowns:
                sheet.breakdown(table)
            for grid in chapter.section.grids:
                sheet.grid(grid)
            for grid in chapter.section.sheets:
                new_sheet(grid.title).grid(grid)
    return file.getvalue()


def _sheet_name(chapter: Chapter, language: Language) -> str:
    """In English the step's, which a script can rely on. Else the chapter's title, within Excel's limits."""
    if language.code == Language.code:
        return chapter.step
    return re.sub(r"[\[\]:*?/\\]", " ", language.title(chapter.section.title))[:_LONGEST_NAME].strip("' ")


def _checks(content: Content) -> Grid:
    rows = [(say(each.name), step, say(each.outcome), each.detail) for step, each in content.checks]
    rows += [(say("Warning"), step, "", warning) for step, warning in content.warnings]
    labels = (say("Check"), say("Step"), say("Result"), say("Detail"))
    return Grid.of_rows("Checks", dict.fromkeys(labels, "text"), rows)


class _Sheet:
    """Fills a sheet from the top. Text is always written as text, so that =1+1 is no formula."""

    def __init__(self, sheet: Any, formats: dict[Kind, Any], bold: Any, language: Language) -> None:
        self._language = language
        self._sheet, self._formats, self._bold, self._row = sheet, formats, bold, 0
        self._widths: dict[int, int] = {}
        sheet.set_column(0, 0, 50)
        sheet.set_column(1, 40, _WIDTH)

    def title(self, *texts: str) -> None:
        for column, text in enumerate(texts):
            self._sheet.write_string(self._row, column, self._language(text).strip(), self._bold)
        self._row += 1

    def figures(self, figures: Sequence[Figure]) -> None:
        if figures:
            self.title(say("Figure"), say("Value"), say("Standard error"), say("95% from"), say("95% to"))
        for figure in figures:
            values = (figure.label, figure.value, figure.se, *(figure.interval or ()))
            self._cells([(value, figure.kind) for value in values])

    def breakdown(self, table: Breakdown) -> None:
        """A column for each name. The errors follow in rows of their own, so that every cell is a number."""
        self._row += 1
        self.title(table.title)
        self.title(say("Figure"), *table.names)
        for row in table.rows:
            kind = next(cell.kind for cell in row.cells if cell)
            intervals = [cell.interval if cell else None for cell in row.cells]
            lines = {
                row.label: [cell.value if cell else None for cell in row.cells],
                say("{label}, s.e.", row.label): [cell.se if cell else None for cell in row.cells],
                say("{label}, 95% from", row.label): [ends[0] if ends else None for ends in intervals],
                say("{label}, 95% to", row.label): [ends[1] if ends else None for ends in intervals],
            }
            for label, values in lines.items():
                if any(value is not None for value in values):
                    self._cells([(value, kind) for value in (label, *values)])

    def grid(self, grid: Grid) -> None:
        self._row += 1
        self.title(say(grid.title))
        self.title(*(say(column.label) for column in grid.columns))
        for place, column in enumerate(grid.columns[1:], 1):
            self._widths[place] = max(self._widths.get(place, _WIDTH), len(self._language.title(column.label)) + 2)
            self._sheet.set_column(place, place, self._widths[place])
        for row in range(len(grid.columns[0].values)):
            is_ratio = row in grid.ratio_rows
            self._cells([(column.values[row], "ratio" if is_ratio else column.kind) for column in grid.columns])

    def _cells(self, cells: Sequence[tuple[Any, Kind]]) -> None:
        for column, (value, kind) in enumerate(cells):
            if isinstance(value, str):
                self._sheet.write_string(self._row, column, self._language(value))
            elif value is not None:
                self._sheet.write_number(self._row, column, value, self._formats[kind])
        self._row += 1
