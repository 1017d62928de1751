"""Each form in which people save a table gives the clean file's values, or a message that names the cause."""

import csv
import datetime
import io
import re
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.errors import InputError
from scr_cli.inputs import grid, workbook
from scr_cli.inputs.assets.files import AssetSource, joined, read_asset_files
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.curve import CurveSource, read_curve
from scr_cli.inputs.external import ExternalProxy, read_external_points
from scr_cli.inputs.model_points import read_model_points
from scr_cli.inputs.mortality import MortalitySource, read_mortality
from scr_cli.inputs.option_quotes import SwaptionSource, read_swaptions
from scr_cli.inputs.policies import Lives
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from tests.conftest import ROOT
from tests.inputs.small_fund import edited
from tests.market.curves import ODD_CURVE

TODAY = datetime.date(2025, 12, 31)
MORTALITY = read_mortality(MortalitySource(file=ROOT / "sample_data/mortality.csv"), 5, TODAY)
CLEAN = """\
id,sex,age,seniority,policies,reserve,guaranteed_rate,profit_share,charge,last_credited_rate,term
001,M,60,8,3,1200.5,0.025,0.9,0.006,0.03,
01,F,45,0,1,1234567,0,0.85,0.005,0.02,10
"""
FRENCH = CLEAN.replace(",", ";").replace(".", ",")
ASSETS = """\
id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer
b,corporate_bond,100,98,100,0.02,5,BBB,Total
c,cash,10,10,,,,,
"""


@pytest.fixture
def write(tmp_path):
    def to_file(content, name="table.csv"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / name

    return to_file


def read_assets(sources, today):
    return joined(read_asset_files([AssetSource(**dict(each)) for each in sources], Background(today)))


def as_lists(record):
    return {
        name: column.round(12).tolist() if column.dtype.kind == "f" else column.tolist()
        for name, column in getattr(record, "columns", vars(record)).items()
    }


@pytest.fixture
def points(write):
    return lambda content, **options: as_lists(
        read_model_points(TableSource(file=write(content), **options), Lives(MORTALITY), TODAY)
    )


@pytest.fixture
def assets(write):
    return lambda content, **options: as_lists(read_assets([TableSource(file=write(content), **options)], TODAY))


def xlsx(sheets):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True, "default_date_format": "dd/mm/yyyy"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name == "hidden":
                sheet.hide()
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
    return file.getvalue()


def typed_rows(text):
    header, *rows = csv.reader(text.splitlines())
    return [
        header,
        *([row[0], *(float(cell) if cell[:1].isdigit() else cell or None for cell in row[1:])] for row in rows),
    ]


def parquet(text):
    header, *rows = typed_rows(text)
    pq.write_table(pa.table(dict(zip(header, zip(*rows, strict=True), strict=True))), file := io.BytesIO())
    return file.getvalue()


ACCENTS = edited(
    FRENCH,
    "sex",
    "Sexe",
    "age",
    "Âge",
    "seniority",
    " Ancienneté ",
    "reserve",
    "PM (€)",
    "guaranteed_rate",
    "TMG",
    ";M;",
    ";H;",
)
DATED = edited(CLEAN, "age,seniority", "date de naissance,Issue Date", "term", "date d'échéance")
FORMS = {
    "tabs": CLEAN.replace(",", "\t"),
    "semicolons and decimal commas": FRENCH,
    "quoted decimal commas": edited(CLEAN, "1200.5", '"1200,5"'),
    "sep line": "sep=;\r\n" + FRENCH,
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    **{
        encoding: ACCENTS.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "cp1252")
    },
    **{
        f"thousands {gap!r}": edited(FRENCH, "1200,5", f"1{gap}200,5", "1234567", f"1{gap}234{gap}567")
        for gap in " \u00a0\u202f.'’"
    },
    "thousands commas": edited(CLEAN, "1200.5", '"1,200.5"', "1234567", '"1,234,567"'),
    "signs": edited(FRENCH, "0,025", "2,5 %", "1200,5", "1 200,50 €", "1234567", "EUR 1234567"),
    "title and empty rows": "Portefeuille épargne\nArrêté;31/12/2025\n;;;\n\n"
    + edited(FRENCH, "\n01;", "\n;;;;;;;;;;\n01;")
    + ";;;\n",
    "index and extra columns": "".join(
        f"{index},{line},note\n" for index, line in zip(("", 0, 1), CLEAN.splitlines(), strict=True)
    ),
    "total": CLEAN + "Total général,,,,4,1235767.5,,,,,\n",
    "short total": CLEAN + "TOTAL,1235767.5\n",
    "headers in any case": edited(
        CLEAN, "guaranteed_rate", "Guaranteed Rate", "last_credited_rate", "LAST-CREDITED-RATE"
    ),
    "sex as numbers": edited(CLEAN, ",M,", ",1,", ",F,", ",2,"),
    "iso dates": edited(
        DATED, "60,8", "1965-12-31,2017-01-01", "45,0", "1980-01-01 00:00:00,2025-06-30", ",10\n", ",2035-12-31\n"
    ),
    "day-first dates": edited(
        DATED, "60,8", "01/02/1965,31.12.2017", "45,0", "1/1/1980,30-06-2025", ",10\n", ",31/12/2035\n"
    ),
    "excel dates": edited(DATED, "60,8", "23774,42800", "45,0", "29400,45900", ",10\n", ",49674\n"),
    "xlsx": xlsx({"empty": [], "data": [["Title"], [], *typed_rows(CLEAN)]}),
    "xlsx with text for numbers": xlsx({"data": [line.split(";") for line in FRENCH.splitlines()]}),
    "parquet": parquet(CLEAN),
    "a dated total and a note": CLEAN + "Total au 31/12/2025,,,,4,1235767.5,,,,,\n\nSource : gestion\nNon audité\n",
    "a dash for nothing": edited(CLEAN, "0.03,\n", "0.03,-\n"),
}


def test_the_clean_file(points):
    read = points(CLEAN)
    assert (read["id"], read["sex"], read["reserve"], read["term"]) == (
        ["001", "01"],
        [0, 1],
        [1200.5, 1234567],
        [0, 10],
    )


@pytest.mark.parametrize("form", FORMS)
def test_each_form_reads_as_the_clean_file(points, form):
    assert points(FORMS[form]) == points(CLEAN)


def test_dates_in_a_workbook(points):
    rows = typed_rows(DATED)
    rows[1][2:4], rows[2][2:4] = (
        (datetime.date(1965, 3, 1), datetime.date(2017, 3, 1)),
        (datetime.date(1980, 3, 1), TODAY),
    )
    rows[2][-1] = datetime.date(2035, 12, 31)
    assert points(xlsx({"data": rows})) == points(CLEAN)


def test_a_workbooks_sheet_is_the_one_visible_table(points):
    old, new = typed_rows(edited(CLEAN, "0.025", "0.035")), typed_rows(CLEAN)
    assert points(xlsx({"notice": [["Read me"]], "hidden": old, "T4": new})) == points(CLEAN)
    with pytest.raises(InputError, match="sheets 'T3', 'T4'"):
        points(xlsx({"T3": old, "T4": new}))
    assert points(xlsx({"T3": old, "T4": new}), sheet="T4") == points(CLEAN)


@pytest.mark.parametrize(
    ("shown_as", "stored", "scale"),
    [("0.00%", 0.025, 1), (10, 0.025, 0.01), ('0.0" %"', 2.5, 0.01), ("0%", 0.025, None)],
)
def test_a_cell_that_excel_shows_as_a_percentage_is_never_scaled(points, shown_as, stored, scale):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(typed_rows(edited(CLEAN, "guaranteed_rate", "TMG (%)"))):
            sheet.write_row(number, 0, row)
        sheet.write("G2", stored, book.add_format({"num_format": shown_as}))
    assert points(file.getvalue(), scale={"guaranteed_rate": scale} if scale else {}) == points(CLEAN)


def test_an_optional_column_under_an_unknown_header_is_not_lost_in_silence(scr, closing, write):
    path = write(edited((ROOT / "sample_data/assets.csv").read_text(), "rating", "Note S&P"))
    assert re.search("Note S&P.*no column for rating", scr("check", closing, model__assets=path).err)
    mapped = scr("check", closing, model__assets={"file": str(path), "columns": {"rating": "Note S&P"}})
    assert (mapped.code, "Note S&P" in mapped.err) == (0, False)


def test_reading_options(points):
    own = edited(CLEAN, "reserve", "Encours net", ",charge", "", ",0.006", "", ",0.005", "", "0.025", "2.5")
    read = points(own, columns={"reserve": "encours NET"}, defaults={"charge": 0.004}, scale={"guaranteed_rate": 0.01})
    assert read == points(CLEAN) | {"charge": [0.004, 0.004]}


@pytest.mark.parametrize(
    ("cell", "decimal", "value"), [("1,234", ",", 1.234), ("1,234", ".", 1234), ("1.234", ",", 1234)]
)
def test_a_lone_mark_before_three_digits_needs_the_option(write, cell, decimal, value):
    path = write(f"name;amount\na;{cell}\nb;7\n")
    with pytest.raises(InputError, match=r"row 2, column amount.*Set decimal"):
        read_table(TableSource(file=path)).numbers("amount", 0, 1e9)
    assert read_table(TableSource(file=path, decimal=decimal)).numbers("amount", 0, 1e9).tolist() == [value, 7]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (edited(CLEAN, "0.025", "2.5"), "row 2, column guaranteed_rate: found '2.5'.*decimals"),
        (CLEAN + CLEAN.splitlines()[1], "row 4, column id.*repeated"),
        (edited(CLEAN, "1200.5", "-1"), "row 2, column reserve"),
        (edited(CLEAN, "1200.5", ""), "row 2, column reserve: found nothing"),
        (edited(CLEAN, "1200.5", "12 00"), "row 2, column reserve.*a number"),
        (edited(CLEAN, "1200.5", "nan"), "row 2, column reserve.*a number"),
        (edited(CLEAN, "1200.5", "1200,5"), "row 2: found 12 cells|row 2, column"),
        (edited(CLEAN, ",0.85,", ","), "row 3: found 10 cells"),
        (edited(FRENCH, "0,85", "0.85"), "column profit_share.*decimal mark"),
        (edited(CLEAN, "0.006", "0.6%"), "row 3, column charge.*percent sign"),
        (edited(CLEAN, "charge", "charge (%)"), "column charge.*scale"),
        (edited(CLEAN, ",60,", ",115,"), "row 2, column age.*survivors"),
        (edited(FORMS["iso dates"], "1965-12-31", "12/31/1965"), "row 2, column date de naissance.*a date"),
        (edited(CLEAN, "reserve", "money"), "no column reserve"),
        (edited(CLEAN, "policies,reserve", "PM,encours"), "'PM' and 'encours'"),
        (CLEAN + ",,,,4,1235767.5,,,,,\n", "row 4, column id"),
        (CLEAN.splitlines()[0], "no data"),
        (edited(CLEAN, "001", "é", "\n01", "\n?").encode().replace(b"?", b"\xe9"), "not text in utf-8"),
        (edited(CLEAN, "1200.5", "1200.5-"), "row 2, column reserve.*from 0"),
    ],
)
def test_what_is_wrong_is_named(points, content, message):
    with pytest.raises(InputError, match=f"table.csv.*(?:{message})"):
        points(content)


def test_an_excel_error_is_no_empty_cell(points):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        sheet = book.add_worksheet()
        for number, row in enumerate(typed_rows(CLEAN)):
            sheet.write_row(number, 0, row)
        sheet.write_formula("K3", "=NA()", None, "#N/A")
    with pytest.raises(InputError, match="row 3, column term"):
        points(file.getvalue())


def test_all_problems_are_listed(scr, closing, write):
    bad_points, bad_assets = (
        write(edited(CLEAN, "0.025", "2.5", ",F,", ",X,"), "p.csv"),
        write(edited(ASSETS, ",5,", ",0,"), "a.csv"),
    )
    outcome = scr(
        "check",
        closing,
        model__model_points=bad_points,
        model__assets=bad_assets,
        valuation_date="30/11/2025",
        calibrate={"swaptions": str(ROOT / "sample_data/swaptions.csv"), "equity_options": "absent.csv"},
    )
    assert outcome.code == 2
    assert all(
        word in outcome.err
        for word in ("column guaranteed_rate", "column sex", "has matured", "dated 2025-12-31", "absent.csv")
    )
    assert re.search("does not balance", scr("check", closing, model__opening__shareholders_equity=1).err)


def test_assets_in_french_with_steps_and_dates_or_in_several_files(assets, write):
    french = edited(
        ASSETS,
        "kind,book_value,market_value",
        "Classe d'actif,VNC,Valeur de marché",
        "corporate_bond",
        "Obligation d'entreprise",
        "cash",
        "Trésorerie",
        ",5,",
        ",31/12/2030,",
    )
    assert assets(french) == assets(ASSETS)
    assert assets(ASSETS)["issuer"] == ["Total", ""]
    for rating in ("3", "BBB-", "Baa1", "bbb+"):
        assert assets(edited(ASSETS, "BBB", rating))["rating"] == [3, 7]
    bonds = TableSource(file=write(ASSETS.rpartition("c,cash")[0], "bonds.csv"))
    cash = TableSource(file=write("id,book_value,market_value\nc,10,10\n", "cash.csv"), defaults={"kind": "cash"})
    assert as_lists(read_assets([cash, bonds], TODAY)) == assets(ASSETS)
    with pytest.raises(InputError, match="two of these files"):
        read_assets([bonds, bonds], TODAY)


def test_a_misspelt_currency_is_not_taken_for_a_foreign_one(assets, scr, closing):
    assert assets(ASSETS, defaults={"currency": "Euro"})["currency"] == ["EUR", "EUR"]
    with pytest.raises(InputError, match="three letters"):
        assets(ASSETS, defaults={"currency": "EUR."})
    outcome = scr("standard-formula", closing, currency="kEUR")
    assert (outcome.code, "most assets foreign" in outcome.err) == (2, True)


def test_swaption_matrices_with_gaps_an_empty_corner_or_tenors_down(write):
    def quotes(content):
        return read_swaptions(SwaptionSource(file=write(content)), ODD_CURVE, TODAY).volatilities.tolist()

    assert quotes("expiry,1Y,5Y\n1Y,0.007,\n2Y,0.006,0.008\n") == [0.007, 0.006, 0.008]
    assert quotes(",1Y,5Y\n1Y,0.007,\n2Y,0.006,0.008\n") == [0.007, 0.006, 0.008]
    assert quotes("Tenor,1Y,2Y\n1Y,0.007,0.006\n5Y,0.009,0.008\n") == [0.007, 0.009, 0.006, 0.008]
    with pytest.raises(InputError, match="a first column of expiries"):
        quotes("1Y,5Y\n0.007,0.006\n")
    with pytest.raises(InputError, match="row 3, column volatility: found nothing"):
        quotes("expiry,tenor,volatility\n1,1,0.007\n1,5,\n")


def test_fitting_points_have_their_id_anywhere_but_must_have_one(write):
    def fitting(content):
        return read_external_points(ExternalProxy(fitting={"factors": write(content)}, own_funds=1)).fitting

    points = fitting("own_funds,equity,scenario\n5.5,0.25,2.0\n6.5,0.5,1.0\n")
    assert (points.values.tolist(), points.variables["equity"].tolist()) == ([6.5, 5.5], [0.5, 0.25])
    with pytest.raises(InputError, match="a scenario's id"):
        fitting("rates;equity;own_funds\n0,15;0,25;5\n")


def life_expectancy(mortality, sex, age):
    return np.cumprod(1 - mortality.death_rates[sex, age]).sum()


def test_mortality_as_survivors_or_rates_by_age_or_generation(write):
    def read(content, **options):
        return read_mortality(MortalitySource(file=write(content), **options), 120, TODAY)

    legal = read((ROOT / "sample_data/mortality.csv").read_bytes())
    assert [life_expectancy(legal, sex, 0) for sex in (0, 1)] == pytest.approx([75.0075, 82.4884], abs=5e-5)
    rates = legal.death_rates[:, :113, 0].T.tolist()
    by_age = "Âge;qx hommes;qx femmes\n" + "".join(f"{age};{men};{women}\n" for age, (men, women) in enumerate(rates))
    assert read(by_age).death_rates == pytest.approx(legal.death_rates)

    survivors = {1964: [100, 50, 10, 0], 1965: [100, 90, 45, 0]}
    matrix = [["Age", *survivors], *([60 + row, *(each[row] for each in survivors.values())] for row in range(4))]
    rows = "age,generation,lx\n" + "".join(
        f"{60 + row},{year},{each[row]}\n" for year, each in survivors.items() for row in range(4)
    )
    for content in (xlsx({"Femmes": matrix, "Hommes": matrix}), rows):
        table = read(content)
        assert table.death_rates[1, 60:62, :3] == pytest.approx(np.array([[0.1, 0.5, 1], [0.8, 1, 1]]))
        assert np.flatnonzero(table.known[0]).tolist() == [60, 61]
    # On the 73rd day, a fifth of those aged 61 were born in 1965.
    in_march = read_mortality(MortalitySource(file=write(rows)), 120, datetime.date(2026, 3, 14))
    assert in_march.death_rates[1, 61, 0] == pytest.approx(0.2 * 0.5 + 0.8 * 0.8)


def test_the_published_mortality_files_as_they_are(public_data):
    period, generational = (
        read_mortality(MortalitySource(file=public_data / "mortality" / name), 120, TODAY)
        for name in ("THTF0002_lx.csv", "TGF05-TGH05.xls")
    )
    assert life_expectancy(period, 1, 0) == pytest.approx(82.4884, abs=5e-5)
    # Born in 2005: 53,012 men and 69,078 women of 100,000 reach 96.
    assert np.prod(1 - generational.death_rates[:, 20, 76:77], axis=1) == pytest.approx(
        [48_660 / 53_012, 65_131 / 69_078]
    )


def test_a_curve_from_spot_rates_or_from_a_workbook_laid_out_as_eiopas(write):
    spot = np.linspace(0.01, 0.03, 150)
    short = read_curve(CurveSource(file=write("Maturité;Taux spot\n1Y;1 %\n5 ans;2 %\n20;3 %\n")), TODAY).curve.spot
    assert short[[0, 4, 19]] == pytest.approx([0.01, 0.02, 0.03])
    sheet = [
        [],
        ["", "", "Austria", "Euro"],
        ["", "", "", "EUR_31_12_2025_SWP"],
        *(["", "", 9, cell] for cell in (1, 20, 40, 3.3, 0.1, 10, 14)),
    ]
    content = xlsx({"RFR_spot_no_VA": sheet + [["", "", 0.5, rate] for rate in spot]})
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        archive.writestr("EIOPA_RFR_20251231_Term_Structures.xlsx", content)
    for each in (content, file.getvalue()):
        assert read_curve(CurveSource(file=write(each, "curve")), TODAY).curve.spot == pytest.approx(spot)


def test_limits_refuse_at_once(write, monkeypatch):
    monkeypatch.setattr(grid, "MOST_ROWS", 1)
    monkeypatch.setattr(workbook, "LARGEST_FILE", 100)
    for content in (CLEAN, FORMS["parquet"], FORMS["xlsx"]):
        with pytest.raises(InputError, match="limit"):
            read_table(TableSource(file=write(content)))


@given(
    st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=8),
    st.sampled_from([(".", ""), (".", ","), (".", "'"), (",", ""), (",", "."), (",", " "), (",", "\u202f")]),
    st.sampled_from(",;\t"),
    st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    st.sampled_from(["\n", "\r\n", "\r"]),
    st.sampled_from(["", " €"]),
)
def test_random_tables_in_random_dialects_read_back(tmp_path_factory, cents, marks, delimiter, encoding, end, unit):
    decimal, thousands = marks
    cells = [f"{each / 100:_.2f}".replace(".", decimal).replace("_", thousands) + unit for each in cents]
    csv.writer(text := io.StringIO(), delimiter=delimiter, lineterminator=end).writerows(
        [("id", "Réserve"), *(("x", cell) for cell in cells)]
    )
    (path := tmp_path_factory.mktemp("dialect") / "t.csv").write_bytes(text.getvalue().encode(encoding))
    assert read_table(TableSource(file=path)).numbers("reserve", -1e18, 1e18).tolist() == [each / 100 for each in cents]


@pytest.mark.parametrize("form", ["semicolons and decimal commas", "utf-16", "xlsx", "parquet"])
@given(st.lists(st.tuples(st.floats(0, 1), st.integers(0, 9), st.binary(max_size=6)), min_size=1, max_size=4))
def test_broken_bytes_are_read_or_refused_by_name(tmp_path_factory, form, edits):
    content = bytearray(FORMS[form] if isinstance(FORMS[form], bytes) else FORMS[form].encode())
    for place, length, noise in edits:
        start = int(place * len(content))
        content[start : start + length] = noise
    (path := tmp_path_factory.mktemp("broken") / "t").write_bytes(content)
    try:
        assert np.isfinite(read_model_points(TableSource(file=path), Lives(MORTALITY), TODAY).reserve).all()
    except InputError as error:
        assert str(path) in str(error)
