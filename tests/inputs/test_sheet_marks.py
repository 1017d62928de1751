"""A workbook's errors, formulas with no result, merged cells and hidden rows never pass for ordinary cells."""

import io
import re
import struct
import zipfile

import pytest
import xlsxwriter

from scr_cli.errors import InputError
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource

ROWS = [["id", "euros", "units"], ["a", 1, 10], ["b", 2, 20]]
LAST_CELL = '<c r="C3"><v>20</v></c>'


@pytest.fixture
def units(tmp_path):
    """The column of units, which may have empty cells, and the doubts."""

    def read(content, **options):
        (tmp_path / "book").write_bytes(content)
        with (intake := Intake()).opened():
            table = read_table(TableSource(file=tmp_path / "book", **options), dict.fromkeys(ROWS[0], ""))
            table.texts("id")
            columns = all_of({name: lambda name=name: table.numbers(name, 0, 99, False) for name in ROWS[0][1:]})
        return list(columns["units"]), [(each.kind, each.where.partition("book")[2]) for each in intake.doubts]

    return read


def zipped(parts):
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


def xlsx(change=lambda sheet: None):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(ROWS):
            sheet.write_row(number, 0, row)
        change(sheet)
    return file.getvalue()


def rewritten(cell, spell=lambda text: text):
    """As a spreadsheet saves it, with another last cell, and under other names for its parts."""
    with zipfile.ZipFile(io.BytesIO(xlsx())) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    parts["xl/worksheets/Data.xml"] = spell(parts.pop("xl/worksheets/sheet1.xml").replace(LAST_CELL, cell))
    links = "xl/_rels/workbook.xml.rels"
    parts[links] = parts[links].replace("worksheets/sheet1", "/xl/worksheets/data")
    parts["xl/workbook.xml"] = parts["xl/workbook.xml"].replace(' fullCalcOnLoad="1"', "")
    return zipped(parts)


SPELLINGS = {
    "plain": lambda text: text,
    "prefixes": lambda text: re.sub(r"<(/?)(?=\w)", r"<\1x:", text).replace("xmlns=", "xmlns:x="),
    "single quotes": lambda text: text.replace('"', "'"),
    "no places": lambda text: re.sub(r' r="\w+"', "", text),
}


@pytest.mark.parametrize("spelling", SPELLINGS)
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ('<c t="e" r="C3"><v>#N/A</v></c>', "an error"),
        ('<c r="C3"><f>2*C2</f></c>', "recalculate"),
        ('<c r="C3"><f t="shared" si="0"/><v/></c>', "recalculate"),
        ('<c r="C3" t="str"><f t="array" ref="C3:C4">2*C2</f></c>', "recalculate"),
    ],
)
def test_a_cell_with_no_value_is_refused_however_it_is_written(units, spelling, cell, message):
    with pytest.raises(InputError, match=f"row 3, column units: .*{message}"):
        units(rewritten(cell, SPELLINGS[spelling]))


@pytest.mark.parametrize(
    ("cell", "value"),
    [
        ('<c r="C3"><f>2*C2</f><v>20</v></c>', 20),
        ('<c r="C3"><f>0*C2</f><v>0</v></c>', 0),
        ('<c r="C3" t="str"><f>""</f><v></v></c>', 0),
        ('<c r="C3" t="inlineStr"><is><t>20</t></is></c>', 20),
    ],
)
def test_a_stored_result_is_read(units, cell, value):
    assert units(rewritten(cell)) == ([10, value], [])


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda sheet: sheet.write_formula("C3", "=2*C2"), "row 3, column units.*recalculate"),
        (lambda sheet: sheet.write_formula("A5", "=A2", None, ""), "row 5, column id.*recalculate"),
        (lambda sheet: sheet.write_array_formula("B3:C3", "{=2*B2:C2}"), "column euros.*same holds under units$"),
        (lambda sheet: sheet.merge_range("C2:C3", 10), "row 3, column units.*merged"),
    ],
)
def test_what_a_library_writes(units, change, message):
    with pytest.raises(InputError, match=message):
        units(xlsx(change))


def test_marks_outside_what_is_read_do_no_harm(units):
    def change(sheet):
        sheet.write_column("D1", ["memo", "=C2", "=C3"])
        sheet.set_column("D:D", None, None, {"hidden": True})
        sheet.set_row(1, None, None, {"hidden": True})
        sheet.write_row("A4", ["Total", "=SUM(B2:B3)"])
        sheet.merge_range("A6:C6", "Source: made up")

    assert units(xlsx(change), ignore="memo", where={"id": "b"}) == ([20], [])


def test_where_drops_no_row_for_its_error(units):
    with pytest.raises(InputError, match="row 3, column id: found an error"):
        units(xlsx(lambda sheet: sheet.write_formula("A3", "=NA()", None, "#N/A")), where={"id": "a"})


def ods(mark):
    def cell(value):
        stored = 'office:value-type="string"' if isinstance(value, str) else 'office:value-type="float"'
        number = "" if isinstance(value, str) else f' office:value="{value}"'
        return f"<table:table-cell {stored}{number}><text:p>{value}</text:p></table:table-cell>"

    cells = [[cell(value) for value in row] for row in ROWS]
    if mark == "error":
        cells[2][2] = '<table:table-cell table:formula="of:=NA()"><text:p>#N/A</text:p></table:table-cell>'
    elif mark == "formula":
        cells[2][2] = '<table:table-cell table:formula="of:=2*[.C2]"/>'
    elif mark == "merged":
        cells[1][2] = cells[1][2].replace(" ", ' table:number-rows-spanned="2" ', 1)
        cells[2][2] = "<table:covered-table-cell/>"
    hidden = ' table:visibility="collapse"'
    body = '<table:table-column table:number-columns-repeated="2"/>'
    body += f"<table:table-column{hidden if mark == 'column' else ''}/>"
    for place, row in enumerate(cells):
        body += f"<table:table-row{hidden if (mark, place) == ('row', 2) else ''}>{''.join(row)}</table:table-row>"
    spaces = (
        f'xmlns:{each}="urn:oasis:names:tc:opendocument:xmlns:{each}:1.0"' for each in ("office", "table", "text")
    )
    table = f'<table:table table:name="S">{body}</table:table>'
    content = f"<office:document-content {' '.join(spaces)}>{table}</office:document-content>"
    kind = "application/vnd.oasis.opendocument.spreadsheet"
    return zipped({"mimetype": kind, "META-INF/manifest.xml": "<manifest/>", "content.xml": content})


def xls(mark):
    """The least that is a workbook of Excel 97."""

    def record(kind, layout="", *values):
        return struct.pack(f"<HH{layout}", kind, struct.calcsize(f"<{layout}"), *values)

    def cell(row, column, value):
        if isinstance(value, str):
            return record(0x204, f"4HB{len(value)}s", row, column, 0, len(value), 0, value.encode())
        return record(0x203, "3Hd", row, column, 0, value)

    last = cell(2, 2, 20)
    last = {
        "error": record(0x205, "3H2B", 2, 2, 0, 0x2A, 1),
        "formula": record(0x006, "3H8s6xHBH", 2, 2, 0, b"\3\0\0\0\0\0\xff\xff", 3, 0x1E, 20),
        "merged": record(0x0E5, "5H", 1, 1, 2, 2, 2),
        "row": last + record(0x208, "H10xH2x", 2, 0x20),
        "column": last + record(0x07D, "6H", 2, 2, 2000, 0, 1, 0),
    }.get(mark, last)
    cells = [cell(row, column, value) for row, values in enumerate(ROWS) for column, value in enumerate(values)]
    stream = record(0x809, "2H12x", 0x600, 5) + record(0x085, "I4B1s", 37, 0, 0, 1, 0, b"S") + record(0x00A)
    stream += record(0x809, "2H12x", 0x600, 16) + b"".join(cells[:-1]) + last + record(0x00A)

    def entry(name, kind, child, start, size):
        return struct.pack(
            "<64sH2B3i36xiQ", name.encode("utf-16-le"), 2 * len(name) + 2, kind, 1, -1, -1, child, start, size
        )

    head = bytes.fromhex("d0cf11e0a1b11ae1") + struct.pack(
        "<16x5H10x2I4x2I", 62, 3, 0xFFFE, 9, 6, 1, 1, 4096, 2**32 - 2
    )
    head += struct.pack("<112i", 0, -2, 0, 0, *[-1] * 108)
    links = struct.pack("<128i", -3, -2, *range(3, 10), -2, *[-1] * 118)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    return head + links + entries.ljust(512, b"\0") + stream.ljust(4096, b"\0")


def hiding_xlsx(mark):
    if mark == "row":
        return xlsx(lambda sheet: sheet.set_row(2, None, None, {"hidden": True}))
    return xlsx(lambda sheet: sheet.set_column("C:C", None, None, {"hidden": mark == "column"}))


@pytest.mark.parametrize("book", [hiding_xlsx, ods, xls])
def test_what_is_hidden_is_read_and_doubted(units, book):
    assert units(book(None)) == ([10, 20], [])
    assert units(book("row")) == ([10, 20], [("hidden_cell", ", row 3")])
    assert units(book("column")) == ([10, 20], [("hidden_cell", ", column units")])


@pytest.mark.parametrize(
    ("book", "mark"), [(ods, "error"), (ods, "formula"), (ods, "merged"), (xls, "error"), (xls, "merged")]
)
def test_other_workbooks_are_refused_alike(units, book, mark):
    with pytest.raises(InputError, match=f"row 3, column units: found [^,]*{mark}"):
        units(book(mark))


def test_an_xls_whose_formulas_all_give_nothing_is_doubted(units):
    assert units(xls("formula")) == ([10, 0], [("hidden_cell", "")])
