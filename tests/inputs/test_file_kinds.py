"""A table gives the same values in any layout or type that holds them, and what is no table is named once."""

import pytest

from scr_cli.errors import InputError
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from tests.inputs.small_fund import POINTS, with_column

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
