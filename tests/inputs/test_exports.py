"""Exports as they come: reading options, codes, dates and lots."""

import datetime
import io

import numpy as np
import pytest
import xlsxwriter
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.inputs.curve import CurveSource, read_curve
from scr_cli.inputs.dates import parse_date
from scr_cli.inputs.eiopa import area_currency, open_publication, read_published_curve
from scr_cli.inputs.ratings import credit_step
from tests.conftest import ROOT
from tests.inputs.small_fund import ASSETS, CURVE, POINTS, edited, with_column

TODAY = datetime.date(2025, 12, 31)
SURVIVORS = [line.split(",") for line in (ROOT / "sample_data/mortality.csv").read_text().splitlines()[1:]]


def figures(summary):
    return {key: value for key, value in summary.items() if key not in ("doubts", "notes", "steps")}


def assets_option(**options):
    return {"model__assets": {"file": "assets.csv", **options}}


def test_values_where_and_ignore(read):
    export = with_column(edited(ASSETS, "government_bond", "Souv", "corporate_bond", "PRIVÉ"), "Canton", *["01"] * 4)
    export = with_column(export + "X1,swap,5,9,,,,,Other,EUR,02\n", "Gérant", *"abcde")
    words = {"kind": {"SOUV": "government_bond", "prive": "corporate_bond"}}
    found = read({"assets.csv": export}, **assets_option(values=words, where={"canton": 1}, ignore=["gerant"]))
    assert (figures(found), found["doubts"]) == (figures(read()), [])
    assert any("where leaves out 1 of the rows" in note for note in found["notes"])


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"where": {"issuer": "Nobody"}}, "expected a row with 'Nobody'"),
        ({"where": {"Canton": "GEN"}}, "no column 'Canton', which where names"),
        ({"values": {"knd": {"a": "b"}}}, "values names 'knd'"),
        ({"values": {"kind": {"cash": "money"}}}, "the option values gave this word"),
    ],
)
def test_an_option_that_cannot_apply_is_refused(fund, options, message):
    outcome = fund(**assets_option(**options))
    assert (outcome.code, message in outcome.err) == (2, True)


def test_one_header_serves_two_names(read):
    one_value = "id,kind,Valeur,Valeur (%)\nT1,cash,216000000,100\n"
    options = assets_option(columns={"book_value": "Valeur", "market_value": "Valeur"}, ignore="Valeur (%)")
    found = read({"assets.csv": one_value}, **options)
    assert (found["assets_book"], found["assets_market"]) == (216e6, 216e6)


def test_a_quantity_multiplies_a_nominal_per_unit_and_not_a_total(read):
    per_unit = edited(ASSETS, "141000000,140000000", "141000000,1000", "39000000,40000000", "39000000,100")
    for assets in (per_unit, ASSETS):
        found = read({"assets.csv": with_column(assets, "Quantité", 140_000, 400_000, 50_000, "")})
        assert (figures(found), found["doubts"]) == (figures(read()), [])


@pytest.mark.parametrize("quantity", [3, "n.s."])
def test_a_quantity_that_is_no_multiplier_changes_nothing(read, quantity):
    assert figures(read({"assets.csv": with_column(ASSETS, "quantity", quantity, 2, "", "")})) == figures(read())


def test_lots_share_an_id_in_any_order_and_a_copied_row_is_refused(fund, stored):
    first, second = "S1,government_bond,70000000,70500000,70000000,0.03,9,AA,France,EUR", ASSETS.splitlines()[1]
    lots = edited(ASSETS, second, f"{first}\n{first}")
    assert "row 3, column id" in fund({"assets.csv": lots}).err
    bought = with_column(
        edited(lots, "70000000,705", "69000000,705", ",70000000,705", ",71000000,705"), "Lot", *"abcde"
    )
    header, *rows = bought.splitlines()
    results = []
    for order in (rows, rows[::-1]):
        assert fund({"assets.csv": "\n".join([header, *order])}, command="run-alm").code == 0
        results.append({name: cells.tolist() for name, cells in stored("run-alm/bonds", "out/fund").items()})
    assert results[0] == results[1]
    assert results[0]["id"] == ["B1", "S1", "S1"]
    assert fund({"assets.csv": with_column(lots, "Lot", *"abcde")}).code == 0


def test_lines_of_two_files_with_one_id_and_no_issuer_are_two_names(fund):
    """Were they one name, their concentration would be that of one line twice the size."""

    def bscr(second_id):
        files = {
            "a.csv": "id,book_value,market_value\n1,108000000,108000000\n",
            "b.csv": f"id,market_value,book_value\n{second_id},109000000,108000000\n",
        }
        assets = [{"file": name, "defaults": {"kind": "equity"}} for name in files]
        formula = {"both_regimes": False}
        return fund(files, "--json", command="standard-formula", model__assets=assets, standard_formula=formula).summary

    assert bscr(1)["bscr"] == pytest.approx(bscr(2)["bscr"], rel=1e-12)


def test_a_file_with_no_ids_or_no_header(read):
    no_ids = "".join(line.partition(",")[2] + "\n" for line in POINTS.splitlines())
    curve = {"file": "curve.csv", "header": False, "columns": {"maturity": 1, "swap_rate": 2}}
    found = read({"points.csv": no_ids, "curve.csv": CURVE.partition("\n")[2]}, market__curve=curve)
    assert figures(found) == pytest.approx(figures(read()))


@pytest.mark.parametrize(
    ("word", "kind"),
    [
        ("Actions", "equity_type_1"),
        ("Actions non cotées", "equity_type_2"),
        ("SICAV", "equity_type_2"),
        ("Immeubles", "property"),
        ("US31", "equity_type_1"),
        ("XL31", "equity_type_2"),
        ("BR31", "equity_type_2"),
        ("LU42", "equity_type_2"),
        ("XT91", "property"),
    ],
)
def test_words_and_cic_codes(read, word, kind):
    found = read({"assets.csv": edited(ASSETS, "equity_type_1", word)})
    assert found[f"{kind}_market"] == 30e6
    assert [each["kind"] for each in found["doubts"]] == ["fund_not_looked_through"] * (word in ("SICAV", "LU42"))


def test_a_column_of_cic_codes_and_those_that_are_not_modelled(fund, read):
    coded = edited(ASSETS, "kind", "CIC", "government_bond", "FR11", "corporate_bond", "NL21", "equity_type_1", "FR31")
    assert figures(read({"assets.csv": edited(coded, "cash", "XT72")})) == figures(read())
    for code in ("IE61", "FR52", "XLD1"):
        outcome = fund({"assets.csv": edited(coded, "cash", code)})
        assert (outcome.code, f"found '{code}'" in outcome.err, "a holding that is modelled" in outcome.err) == (
            2,
            True,
            True,
        )


@pytest.mark.parametrize("filler", ["N/A,n/a,NULL", "0,0,0", "-,0,00/00/0000", "1,,31/12/9999"])
def test_the_bond_columns_of_other_lines_may_hold_anything(read, filler):
    found = read({"assets.csv": edited(ASSETS, "30000000,,,", f"30000000,{filler}")})
    assert (figures(found), found["doubts"]) == (figures(read()), [])


def test_issuers_that_differ_by_case_accents_or_spaces_are_one(read):
    assets = edited(ASSETS, "Usine", "Société  Modèle", "Indice", "SOCIETE MODELE", "Banque", "societemodele")
    assert (read()["issuers"], read({"assets.csv": assets})["issuers"]) == (4, 2)


@pytest.mark.parametrize(
    ("text", "step"),
    [
        *[("AA-u", 1), ("A+ *-", 2), ("(P)Baa2", 3), ("BBB (stable)", 3), ("AAA(sf)", 0), ("SD", 6), ("3a", 3)],
        *[("WR", 7), ("9", 7), ("AAA/A1/Baa1", 2), ("AA/NR", 1), ("A/Stable", 2), ("7", None), ("good", None)],
    ],
)
def test_ratings(text, step):
    assert credit_step(text) == step


@given(st.dates(datetime.date(1930, 1, 1), datetime.date(2029, 12, 31)))
def test_any_date_in_any_layout(day):
    french = ["janv.", "févr.", "mars", "avr.", "mai", "juin", "juil.", "août", "sept.", "oct.", "nov.", "déc."]
    layouts = ("%d%b%Y", "%d %b %Y", "%d-%b-%y", "%d/%m/%y", "%d.%m.%Y", "%Y%m%d", "%B %d, %Y", "%d%b%Y:00:00:00")
    texts = [day.strftime(layout) for layout in layouts] + [f"{day.day} {french[day.month - 1]} {day.year}"]
    assert {parse_date(form, first_year=1930) for text in texts for form in (text, text.upper())} == {day}
    assert parse_date(day.strftime("%d/%m/%y")) is None


def test_two_digit_years_lie_behind_for_a_birth_and_ahead_for_a_maturity(fund, read):
    points = edited(POINTS, "age", "birth_date", ",58,", ",03/07/67,", ",66,", ",14JAN59,")
    assets = edited(ASSETS, ",9,", ",31/12/34,", ",5,", ",31 déc. 30,")
    assert figures(read({"points.csv": points, "assets.csv": assets})) == figures(read())
    assert "has matured" in fund({"assets.csv": edited(assets, "/34", "/24")}).err


@pytest.mark.parametrize(("endless", "other"), [("9999", "12"), ("31/12/9999", "31/12/2037"), ("viager", "12")])
def test_a_term_that_says_never_is_whole_life(read, endless, other):
    empty = read({"points.csv": with_column(POINTS, "term", "", 12)})
    assert figures(read({"points.csv": with_column(POINTS, "term", endless, other)})) == figures(empty)
    assert empty["liability_duration"] < read()["liability_duration"]


def test_a_stray_date_among_years_is_the_row_that_is_blamed(fund):
    points = with_column(POINTS + POINTS.splitlines()[1].replace("P1", "P3") + "\n", "term", 12, 45000, 8)
    assert [line.split(", ")[1] for line in fund({"points.csv": points}).err.splitlines()] == ["row 3"]


def test_a_perpetual_is_capped_at_50_years(read):
    perpetual = read({"assets.csv": edited(ASSETS, ",5,", ",9999-12-31,")})
    assert figures(perpetual) == figures(read({"assets.csv": edited(ASSETS, ",5,", ",50,")}))
    assert [each["names"] for each in perpetual["doubts"]] == [["perpetual_bond:B1"]]


def test_mortality_with_the_sex_in_rows_or_a_file_a_sex_under_one_header(read):
    rows = "sexe,age,lx\n" + "".join(f"F,{age},{women}\nH,{age},{men}\n" for age, men, women in SURVIVORS)
    assert read({"m.csv": rows}, model__mortality="m.csv") == read()
    files = {f"{sex}.csv": "age,n\n" + "".join(f"{row[0]},{row[sex]}\n" for row in SURVIVORS) for sex in (1, 2)}
    source = {"file": "1.csv", "female_file": "2.csv", "columns": {"male": "n", "female": "n"}}
    assert read(files, model__mortality=source) == read()


def test_a_curve_sheet_with_other_dates_and_short_tenors(read):
    header, *rows = CURVE.splitlines()
    today = [f"31/12/2025,{row}" for row in ("0,0", "ON,0.02", "6M,0.02", "18M,0.0227", *rows)]
    others = [f"{day},{years},0.04" for day in ("30/12/2025", "02/01/2026") for years in (1, 20)]
    found = read({"curve.csv": "\n".join([f"date,{header}", *others, *today])})
    assert (found["spot_10"], found["curve_date"]) == (read()["spot_10"], "2025-12-31")
    assert "2025-12-30 to 2026-01-02" in found["notes"][0]
    assert "'0', 'ON', '6M', '18M'" in found["notes"][1]


def eiopa_workbook(identifier, adjustment, menu="31-12-2025", area="Euro", added=0.0, rate=0.027):
    with xlsxwriter.Workbook(file := io.BytesIO(), {"in_memory": True}) as book:
        book.add_worksheet("Main_Menu").write("A1", menu)
        for name, shift in (("RFR_spot_no_VA", 0), ("RFR_spot_with_VA", added)):
            parameters = [area, identifier, 1, 20, 40, 3.3, 0.1, 10, adjustment]
            book.add_worksheet(name).write_column("C2", parameters + [rate + shift] * 150)
    return file.getvalue()


@pytest.mark.parametrize(("adjustment", "added"), [("N/c", 0), ("n/a", 0), ("", 0), ("12", 0.0012), ("N/c", 0.0012)])
def test_eiopas_workbook_with_no_date_in_its_ids_and_any_mark_for_no_adjustment(read, tmp_path, adjustment, added):
    files = {"rfr.xlsx": eiopa_workbook("EU_SWP_LLP_20", adjustment, added=added)}
    found = read(files, market__curve={"file": "rfr.xlsx", "volatility_adjustment": True})
    assert (found["curve_date"], found["spot_10"]) == ("2025-12-31", pytest.approx(0.027 + added))
    assert [each["kind"] for each in found["doubts"]] == ["curve_adjustment"] * (not added)
    source = CurveSource(file=tmp_path / "rfr.xlsx", volatility_adjustment=True)
    assert read_curve(source, TODAY).parts.adjustment == pytest.approx(added)


def test_eiopas_workbook_is_dated_by_its_name_at_last(fund, read):
    files = dict.fromkeys(("EIOPA_RFR_20251130_Term_Structures.xlsx", "x.xlsx"), eiopa_workbook("EU", 1, menu="Menu"))
    assert "dated 2025-11-30" in fund(files, market__curve=next(iter(files))).err
    assert [each["kind"] for each in read(files, market__curve="x.xlsx")["doubts"]] == ["curve_date"]


@pytest.mark.parametrize("year", [2020, 2025])
def test_every_area_of_eiopas_workbooks_reads(public_data, year):
    workbook = open_publication((public_data / f"eiopa/EIOPA_RFR_{year}1231_Term_Structures.xlsx").read_bytes(), "")
    areas = workbook.rows("RFR_spot_no_VA")[1][2:]
    curves = {area: read_published_curve(workbook, area, adjusted=False) for area in areas}
    # The workbook itself shows who has the euro: those areas share its basic curve.
    same_as_euro = [area for area, each in curves.items() if np.array_equal(each.spot, curves["Euro"].spot)]
    assert same_as_euro == [area for area in areas if area_currency(area, year) == "EUR"]
    assert "unknown" not in {area_currency(area, year) for area in areas}
