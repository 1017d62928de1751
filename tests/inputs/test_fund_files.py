"""What funds hold, as managers send it: the TPT, derivatives and short positions, and funds of funds. All made up."""

import datetime
import itertools

import numpy as np
import pytest
import xlsxwriter

from scr_cli.errors import InputError
from scr_cli.inputs.assets.files import AssetSource, read_asset_files
from scr_cli.inputs.assets.lines import Background
from scr_cli.inputs.assets.look_through import MOST_LEVELS, read_fund_holdings
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.source import TableSource
from tests.inputs.small_fund import ASSETS, edited

HEADERS = (
    "1_Portfolio_identifying_data;4_Portfolio_currency_(B);5_Net_asset_valuation;7_Reporting_date;"
    "12_CIC_code_of_the_instrument;14_Identification_code_of_the_instrument;17_Instrument_name;19_Nominal_amount;"
    "21_Quotation_currency_(A);22_Market_valuation_in_quotation_currency_(A);"
    "24_Market_valuation_in_portfolio_currency_(B);26_Valuation_weight;32_Interest_rate_type;33_Coupon_rate;"
    "37_Interest_rate_margin;39_Maturity_date;46_Issuer_name;52_Issuer_country;59_Credit_quality_step;1000_TPT_Version"
)
ROWS = """\
FR11;OAT;State;400;EUR;404;404;0.404;Fixed;2.5;;2031-12-31;France;FR;1
JP21;YEN;Bond;48000;JPY;49500;300;0.3;Fixed;1.2;;2029-12-31;Kaisha;JP;2
FR21;FRN;Floater;200;EUR;200;200;0.2;Floating;2.9;0.6;2028-12-31;Usine;FR;9
XT72;;Account;101;EUR;101;101;0.101;;;;;Banque;FR;2
XT09;FEE;Fees;;EUR;-2;-2;-0.002;;;;;;FR;9
XTE2;FXa;Sold;-50000;JPY;-49995;-303;-0.303;;;;2026-03-31;Banque;FR;2
XTE2;FXb;Bought;300;EUR;300;300;0.3;;;;2026-03-31;Banque;FR;2
"""


def tpt(fund="A1", rows=ROWS):
    return "\n".join([HEADERS, *(f"{fund};EUR;1000;2025-12-31;{row};V7" for row in rows.splitlines())]) + "\n"


@pytest.fixture
def look(tmp_path):
    """The lines of a fund A1 of 500, given those files, and the names of the doubts."""

    def read(*files):
        paths = [tmp_path / f"inside{place}.csv" if isinstance(each, str) else each for place, each in enumerate(files)]
        for path, content in zip(paths, files, strict=True):
            if isinstance(content, str):
                path.write_text(content)
        (tmp_path / "own.csv").write_text("id,kind,book_value,market_value\nA1,fund,500,500\n")
        background, intake = Background(datetime.date(2025, 12, 31)), Intake()
        with intake.opened():
            holdings = read_fund_holdings([TableSource(file=path) for path in paths], background)
            lines = read_asset_files([AssetSource(file=tmp_path / "own.csv")], background, holdings)[0].lines
            holdings.doubt_funds_not_held(lines)
        return lines, [name for doubt in intake.doubts for name in doubt.names]

    return read


def by_id(lines, column):
    return dict(zip((name.rpartition(" > ")[2] for name in lines.id), lines.columns[column].tolist(), strict=True))


VALUES = {"OAT": 202, "YEN": 150, "FRN": 100, "row 5": 50.5, "FEE": -1, "FXa": -151.5, "FXb": 150}


def test_a_tpt_is_read_in_its_own_conventions(look):
    lines, doubts = look(tpt())
    assert (by_id(lines, "market_value"), doubts) == (pytest.approx(VALUES), [])
    assert by_id(lines, "nominal")["YEN"] == pytest.approx(48000 / 165 / 2)
    assert (by_id(lines, "coupon")["OAT"], by_id(lines, "margin")["FRN"]) == pytest.approx((0.025, 0.006))
    assert (by_id(lines, "rating")["FRN"], by_id(lines, "coupon_type")["FRN"]) == (7, "floating")
    assert [by_id(lines, "instrument")[name] for name in ("FEE", "FXa")] == ["payable", "currency_forward"]


def test_a_tpt_goes_by_its_numbers_in_a_workbook_under_a_title(look, tmp_path):
    header, *rows = (row.split(";") for row in tpt().splitlines())
    header = [name if name.startswith("1") else name.split("_")[0] + " - other words" for name in header]
    with xlsxwriter.Workbook(tmp_path / "sent.xlsx", {"strings_to_numbers": True}) as book:
        sheet = book.add_worksheet()
        for place, row in enumerate([["Tripartite template"], header, *rows]):
            sheet.write_row(place, 0, row)
    lines, doubts = look(tmp_path / "sent.xlsx")
    assert (sorted(lines.market_value), doubts) == (pytest.approx(sorted(VALUES.values())), [])


def test_weights_do_where_a_tpt_has_no_values(look):
    lines, _ = look(edited(tpt(), "24_Market", "25_Clean_market"))
    assert by_id(lines, "market_value") == pytest.approx(VALUES)


def test_funds_may_share_a_file_or_have_one_each(look):
    outer = tpt(rows="LU42;IN;Fund;;EUR;1000;1000;1;;;;;Manager;LU;9")
    inner, other_class = tpt("IN"), tpt("IN-B").partition("\n")[2]
    for files in ([outer, inner], [outer + inner.partition("\n")[2] + other_class]):
        lines, doubts = look(*files)
        assert (sorted(lines.market_value), doubts) == (pytest.approx(sorted(VALUES.values())), [])
    with pytest.raises(InputError, match="holdings of A1 in both"):
        look(outer, outer)


def test_variable_is_no_floater_in_a_tpt(look):
    lines, doubts = look(edited(tpt(), "Floating", "Variable"))
    assert (by_id(lines, "coupon_type")["FRN"], doubts) == ("fixed", ["bond_terms:FRN"])


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        (tpt().replace("2025-12-31", "2025-09-30"), "fund_holdings:A1"),
        (tpt(rows=ROWS.partition("\n")[2]), "fund_holdings:A1"),
        (tpt(rows=ROWS + "DEA1;FUT;Index;900;EUR;1;1;0.001;;;;2026-03-20;Bourse;DE;9"), "fund_holdings:FUT"),
        (edited(tpt(), ";2.5;", ";0.025;", ";1.2;", ";0.012;", ";2.9;", ";0.029;"), "bond_terms:OAT"),
    ],
    ids=["another date", "a missing line", "a future", "decimals"],
)
def test_a_tpt_is_doubted(look, text, doubt):
    assert doubt in look(text)[1]


def test_two_dates_of_one_fund_are_refused(look):
    with pytest.raises(InputError, match="one date for each fund"):
        look(edited(tpt(), "2025-12-31", "2025-11-30"))


def test_a_forward_on_one_row_hedges_nothing(look):
    rows = "fund,id,kind,market_value,nominal,currency,issuer\nA1,S,equity,103,,USD,Corp\nA1,F,forward,-3,-100,USD,Bank"
    lines, doubts = look(rows)
    assert (by_id(lines, "instrument")["F"], by_id(lines, "currency")["F"]) == ("other_derivative", "EUR")
    assert doubts == ["fund_holdings:F"]


def levels(count, width):
    """Each fund holds all those of the next level, and the last ones a share and cash."""
    names = [["A1"], *([f"F{level}x{place}" for place in range(width)] for level in range(1, count))]
    rows = [f"{fund},{held},fund,1," for upper, lower in itertools.pairwise(names) for fund in upper for held in lower]
    rows += [f"{fund},{row}" for fund in names[-1] for row in ("S,equity,3,Corp", "K,cash,1,Bank")]
    return "\n".join(["fund,id,kind,market_value,issuer", *rows])


def test_a_fund_that_many_paths_reach_is_opened_once(look):
    lines, doubts = look(levels(MOST_LEVELS, 2))
    assert sorted(lines.market_value) == pytest.approx([62.5, 62.5, 187.5, 187.5])
    assert not [name for name in doubts if name.startswith("fund_holdings:F")]


def test_funds_that_go_too_deep_are_refused(look):
    with pytest.raises(InputError, match=f"1,500 levels of funds in A1, expected at most {MOST_LEVELS}"):
        look(levels(1500, 1))


HEDGED_LONG_AND_SHORT = """\
fund,id,kind,market_value,currency,issuer,rating
A1,L,equity_type_1,130,USD,Long,
A1,S,equity_type_1,-30,USD,Short,
A1,FX,forward,-100,USD,Teneur,A
A1,FX,forward,101,EUR,Teneur,A
A1,FEE,accrued_fees,-1,EUR,,
"""


def test_the_charges_of_a_hedged_fund_with_a_short_position(fund, stored):
    """The fund is worth 30M, so a unit of its table is 0.3M."""
    files = {"assets.csv": edited(ASSETS, "equity_type_1", "fund"), "holdings.csv": HEDGED_LONG_AND_SHORT}
    settings = {
        "model__fund_holdings": "holdings.csv",
        "model__horizon": 5,
        "standard_formula__symmetric_adjustment": 0,
    }
    outcome = fund(files, "--json", command="standard-formula", **settings)
    assert outcome.code == 0, outcome.err
    lines = stored("standard-formula/lines", "out/fund")
    inside = np.char.startswith(lines["id"].astype(str), "A1 > ")
    assert lines["market_value"][inside].sum() == pytest.approx(30e6)
    assert lines["equity"].sum() == pytest.approx(0.39 * 39e6)
    assert lines["risk_mitigation"].sum() == pytest.approx(0.25 * 30e6)
    # Type 1 shares its charge by loss given default, which is the whole of the deposit's 12M.
    on_forward = lines["default_type_1"][inside].sum() / lines["default_type_1"][~inside].sum() * 12e6
    assert on_forward == pytest.approx(0.9 * (0.3e6 + 0.25 * 30e6))
