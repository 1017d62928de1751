"""A table gives the same values in any layout or type that holds them, and what is no table is named once."""

import datetime
import gzip
import io
import json
from decimal import Decimal

import pyarrow as pa
import pyarrow.parquet as pq
import pytest

from scr_cli.config.load import load_config
from scr_cli.errors import InputError
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from tests.inputs.small_fund import ASSETS, POINTS, edited, with_column
from tests.inputs.test_sheet_marks import zipped

KNOWN = {"age": "", "qx": ""}


@pytest.fixture
def table(tmp_path):
    def read(content, **options):
        path = tmp_path / "table.txt"
        path.write_bytes(content if isinstance(content, bytes) else content.encode())
        return read_table(TableSource(file=path, **options), KNOWN)

    return read


@pytest.mark.parametrize(
    "text",
    [
        "Nowhere, made up\n\n  Year  Age     qx\n  2024    0  0.25\n  2024    1  0.5\n",
        "Nowhere, Total\tLast modified: 1 May;  v6\r\n\r\nYear Age qx\r\n2024 0 0.25\r\n2024 1 0.5\r\n",
        "Nulle part, inventée\nAge    qx\n0    0,25\n1    0,5\n",
        "Land of birth   Age   qx\nNew Land   0   0.25\nOld   1   0.5\n\nSource: made up for a test\n",
        '"age" "qx"\n0 0.25\n1 0.5\n',
        "Made up\ntime,age,qx\n2024-01-01 00:00,0,0.25\n2024-01-01 00:00,1,0.5\n",
        "age,   qx\n0,   0.25\n1,   0.5\n",
    ],
)
def test_columns_lined_up_with_spaces(table, text):
    read = table(text)
    assert (list(read.numbers("age", 0, 1)), list(read.numbers("qx", 0, 1))) == ([0, 1], [0.25, 0.5])


def test_a_gap_in_lined_up_columns_shifts_nothing(table):
    with pytest.raises(InputError, match="row 3: found 2 cells, expected 3"):
        table("Year  Age  qx\n2024    0  0.25\n        1  0.5\n2024    2  0.5\n")


@pytest.mark.parametrize(
    ("column", "at_stake"),
    [
        (("Agence", "Lyon", "Nice"), None),
        (("Bonus", 300_000, 500_000), 800_000),
        (("Extraction", 20251231, 20251230), None),
        (("Code client", 40012345, 40012399), None),
    ],
)
def test_an_unused_column_has_its_own_amount_at_stake_or_none(read, column, at_stake):
    (doubt,) = read({"points.csv": with_column(POINTS, *column)})["doubts"]
    assert (doubt["kind"], doubt["at_stake"]) == ("unused_column", at_stake)


HTML = "<html><body><table><tr><th>age</th></tr>\n<tr><td>1</td></tr></table></body></html>"
NO_TABLES = {
    "HTML.*save it as xlsx": HTML,
    "web page": HTML.encode("utf-16"),
    "page .HTML": '\n<TABLE border="1"><TR><TD>age',
    "SpreadsheetML": '<?xml version="1.0"?>\n<Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"><Table>',
    "MHTML": f"From: <Saved>\r\nMIME-Version: 1.0\r\nContent-Type: multipart/related\r\n\r\n{HTML}",
    "is XML": "<rows><row age='1'/></rows>",
    "JSON": '[\n {"age": 1, "qx": 0.5}]',
    "PDF": b"%PDF-1.7\n\xe2\xe3",
    "empty": b"",
    "binary": bytes(range(256)),
    "compressed": gzip.compress(b"age,qx\n"),
    "zip archive": zipped({"table.csv": "age,qx\n"}),
    "Word": zipped({"_rels/.rels": "", "word/document.xml": ""}),
    "password": b"\xd0\xcf\x11\xe0" + "EncryptedPackage\0".encode("utf-16-le"),
}


@pytest.mark.parametrize("kind", NO_TABLES)
def test_what_is_no_table_is_named(table, kind):
    with pytest.raises(InputError, match=f"^[^\n]*table.txt: [^\n]*{kind}[^\n]*$"):
        table(NO_TABLES[kind])


@pytest.mark.parametrize("top", ["<AGE>,<QX>", "[Draft] table\nage,qx", "[2025]\nage,qx"])
def test_brackets_alone_make_no_other_format(table, top):
    assert list(table(f"{top}\n1,0.5\n").numbers("qx", 0, 1)) == [0.5]


def parquet(columns, index=None):
    metadata = {"pandas": json.dumps({"index_columns": index})} if index else None
    pq.write_table(pa.table(columns, metadata=metadata), file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize(
    "column",
    [
        pa.array([0.1, None, 0.035], pa.float32()),
        pa.array([0.1, float("nan"), 0.035]),
        pa.array([Decimal("0.1"), None, Decimal("0.035")], pa.decimal128(38, 30)),
        pa.array([Decimal("0.1"), None, Decimal("0.035")], pa.decimal256(60, 3)),
        pa.array(["0.1", None, "0.035"], pa.large_string()),
        pa.array(["0.1", None, "0.035"]).dictionary_encode(),
    ],
    ids=lambda column: str(column.type),
)
def test_parquet_numbers_are_those_of_the_csv_to_the_bit(table, column):
    assert list(table(parquet({"qx": column})).numbers("qx", 0, 0.1, needed=False)) == [0.1, 0, 0.035]


def test_parquet_ids_flags_and_the_index_of_pandas(table):
    columns = {"id": pa.array([Decimal(10**20 + 1), Decimal(10**20 + 2)]), "flag": [True, None], "qx": pa.nulls(2)}
    index = ["__index_level_0__", {"kind": "range", "name": "age", "start": 60, "stop": 62, "step": 1}]
    with (intake := Intake()).opened():
        read = table(parquet(columns | {"raw": [b"\xff", b"a"], "__index_level_0__": [7, 3]}, index), ignore="raw")
        assert list(read.texts("id")) == [str(10**20 + 1), str(10**20 + 2)]
        assert (list(read.texts("flag", needed=False)), list(read.numbers("age", 0, 99))) == (["true", ""], [60, 61])
    assert intake.doubts == []


@pytest.mark.parametrize(
    ("hour", "kind", "day", "doubts"),
    [
        (0, pa.timestamp("ns"), 30, []),
        (9, pa.timestamp("ms"), 30, []),
        (0, pa.timestamp("us", "UTC"), 30, []),
        (23, pa.timestamp("us", "Europe/Paris"), 31, []),
        (23, pa.timestamp("us", "UTC"), 30, ["time_zone"]),
        (23, pa.timestamp("us"), 30, ["time_zone"]),
        (0, pa.date32(), 30, []),
    ],
)
def test_a_day_that_depends_on_the_zone_is_doubted(table, hour, kind, day, doubts):
    instants = pa.array([datetime.datetime(2025, 12, 30, hour)]).cast(kind)
    expected = datetime.date(2025, 12, day)
    with (intake := Intake()).opened():
        read = table(parquet({"date": instants, "saved": instants}), ignore="saved")
        assert list(read.days("date", expected)) == [expected.toordinal()]
    assert [each.kind for each in intake.doubts] == doubts


HEADER, *ROWS = POINTS.splitlines(keepends=True)
SLIPS = {
    "right file": {"points.csv": ASSETS},
    "this is the right file": {"assets.csv": POINTS},
    "sep=~": {"points.csv": POINTS.replace(",", "~")},
    "quotes around whole rows": {"points.csv": "".join(f'"{line}"\n' for line in POINTS.splitlines())},
    "set header to false": {"points.csv": "".join(ROWS)},
    "reserve may be 'PM nette'": {"points.csv": edited(POINTS, "reserve", "PM nette", "guaranteed_rate", "TMG net")},
    "row 4, column sex": {"points.csv": POINTS + HEADER + ROWS[0].replace("P1", "P3")},
    "So too in row 3 ('85')": {"points.csv": edited(POINTS, "0.9,", "90,", "0.85", "85")},
    "spreadsheet's error": {"assets.csv": edited(ASSETS, "Usine", "#N/A")},
}


@pytest.mark.parametrize("cause", SLIPS)
def test_one_slip_in_a_file_gets_one_message(fund, cause):
    outcome = fund(SLIPS[cause])
    assert (outcome.code, outcome.err.count("error"), cause in outcome.err) == (2, 1 + cause.count("error"), True)


@pytest.mark.parametrize(
    ("config", "change", "message"),
    [
        ("quarter_end", "model.assets={file: a.csv, defaults: {coupon: }}", "coupon: found nothing; .*number or"),
        ("quarter_end", "model.lapses.structural=[5, 6]", r"\[0\]: found 5.* 1. So too for .*\[1\]"),
        ("quarter_end", "market.inflation.break_even=2", "break_even: found 2; expected less than"),
        ("quarter_end", "market.inflation.break_even={1: 2}", r"break_even.*1.*: found 2; expected less than"),
        ("quarter_end", "model.annuities={fil: a.csv}", "nearest known key is model.annuities.file"),
        ("quarter_end", "model.assets={file: a.csv, scale: {date: 0}}", "scale.date: found 0"),
        ("quarter_end", "market.rates.model=hw", "^--set, market.rates"),
        ("company", "model.mortality=", "no mortality.*So too for model.funds"),
        ("company", "model.mortality={file: a.csv, defaults: {age: }}", "model.mortality.defaults.age: found nothing"),
    ],
)
def test_one_slip_in_a_config_gets_one_message(shipped, config, change, message):
    with pytest.raises(InputError, match=message) as refusal:
        load_config(shipped(config), [change])
    assert "\n" not in str(refusal.value)


def test_an_error_in_a_cell_that_its_line_has_no_use_for_is_harmless(read):
    looked_up = edited(ASSETS, ",,,,,Indice", ",#N/A,#N/A,#N/A,,Indice")
    assert read({"assets.csv": looked_up}) == read()
