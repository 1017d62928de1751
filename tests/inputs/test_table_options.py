"""Tables that count in another way than ours: calendar years, policy years, amounts of one policy, compounding."""

import datetime

import numpy as np
import pytest

from scr_cli.errors import InputError
from scr_cli.inputs.annuities import read_annuities
from scr_cli.inputs.curve import CurveSource, read_curve
from scr_cli.inputs.intake import Intake
from scr_cli.inputs.lapse_tables import LapseSource, read_lapse_table
from scr_cli.inputs.model_points import read_model_points
from scr_cli.inputs.mortality import MortalitySource, read_mortality
from scr_cli.inputs.policies import PolicySource
from tests.inputs.small_fund import CURVE, POINTS, with_column
from tests.inputs.test_exports import eiopa_workbook

TODAY = datetime.date(2025, 12, 31)
AGES, YEARS = range(50, 111), range(1960, 2061, 5)


@pytest.fixture
def write(tmp_path):
    def write(content):
        (tmp_path / "table").write_bytes(content if isinstance(content, bytes) else content.encode())
        return tmp_path / "table"

    return write


def with_doubts(read, *arguments):
    intake = Intake()
    with intake.opened():
        found = read(*arguments)
    return found, [name for each in intake.doubts for name in each.names]


def death_rate(age, year):
    return 0.005 * 1.09 ** (age - 50) * (1 - (year - 1960) / 250)


def lines(rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


ACROSS = lines([["sex", "age", *YEARS], *(["M", age, *(death_rate(age, year) for year in YEARS)] for age in AGES)])
LONG = lines([["year", "age", "qx"], *([year, age, death_rate(age, year)] for year in YEARS for age in AGES)])


@pytest.mark.parametrize("text", [ACROSS, LONG], ids=["across", "long"])
@pytest.mark.parametrize(("today", "start"), [(TODAY, 2026), (datetime.date(2024, 7, 1), 2024.5)])
def test_calendar_years_are_read_along_the_diagonal(write, text, today, start):
    table, doubts = with_doubts(read_mortality, MortalitySource(file=write(text), years="calendar"), 50, today)
    expected = [death_rate(55 + year, min(start + year, 2060)) for year in range(50)]
    assert (table.death_rates[0, 55], doubts) == (pytest.approx(expected), [])


def test_years_that_may_be_either_kind_are_not_guessed(write):
    def doubts(text, today=TODAY, **options):
        return with_doubts(read_mortality, MortalitySource(file=write(text), **options), 5, today)[1]

    assert (doubts(ACROSS), doubts(ACROSS, years="birth")) == (["table_years"], [])
    assert doubts(LONG.replace("year", "calendar year")) == doubts(LONG, where={"year": 2020}) == []
    assert doubts(LONG, where={"year": 2020}, years="calendar") == ["unused_option:years"]
    assert doubts(LONG, datetime.date(2070, 12, 31), years="calendar") == ["table_years"]
    with pytest.raises(InputError, match="set years: calendar"):
        doubts(LONG)
    with pytest.raises(InputError, match="calendar years from 1960"):
        doubts(LONG, datetime.date(1950, 12, 31), years="calendar")


def test_a_full_life_table_lined_up_with_spaces(write, read):
    text = "Nowhere, Life tables (period 1x1), Total\tLast modified: 01 Jan 2025\n\n"
    text += "  Year    Age     mx     qx    ax    lx    dx    Lx    Tx    ex\n"
    for age in AGES:
        label = "110+" if age == 110 else age
        text += f"  2020 {label:>6}  0.5  {death_rate(age, 2020):.8f}  0.50  900  9  895  9000  10.0\n"
    table, doubts = with_doubts(read_mortality, MortalitySource(file=write(text)), 2, TODAY)
    assert (table.death_rates[0, 109], doubts) == (pytest.approx([death_rate(109, 2020), 1]), [])
    assert [each["kind"] for each in read(model__mortality=write(text))["doubts"]] == ["mortality_sexes"]


@pytest.mark.parametrize("text", ["seniority,rate\n1,0.02\n2,0.03\n4,0.07\n", "age,1,2,4\n0,0.02,0.03,0.07\n"])
def test_lapses_by_policy_year(write, fund, text):
    assert read_lapse_table(LapseSource(file=write(text), first_year=1)).total.tolist() == [[0.02, 0.03, 0.03, 0.07]]
    refused = fund(model__lapses__table=write(text))
    assert (refused.code, "set first_year: 1" in refused.err) == (2, True)
    with pytest.raises(InputError, match="from 0, expected them from 1"):
        read_lapse_table(LapseSource(file=write(text.replace("1,", "0,")), first_year=1))


@pytest.mark.parametrize(
    ("column", "amount", "doubt"),
    [("unit_reserve", 30_000, "policy_size:unit_reserve"), ("floor", 45_000, "floor:P1"),
     ("annual_premium", 1_200, "policy_size:annual_premium")],
)  # fmt: skip
def test_amounts_of_one_policy(write, column, amount, doubt):
    text = with_column(with_column(POINTS, "unit_charge", 0.01, 0.01), "premium_years", 5, 5)
    path = write(with_column(text, column, amount, amount))
    points, doubts = with_doubts(read_model_points, PolicySource(file=path, per_policy=column), None, TODAY)
    assert (getattr(points, column).tolist(), doubts) == ([3_000 * amount, 2_000 * amount], [])
    assert doubt in with_doubts(read_model_points, PolicySource(file=path), None, TODAY)[1]


def test_annuities_of_one_policy_and_their_charge(write):
    path = write("sex;age;policies;annuity;reserve;technical_rate;Frais d'arrérages\nF;70;300;2000;40000;0;3 %\n")

    def read(*names):
        return with_doubts(read_annuities, PolicySource(file=path, per_policy=names), None, TODAY)

    rows, doubts = read("annuity", "reserve")
    assert ([rows[name][0] for name in ("annuity", "reserve", "payment_charge")], doubts) == ([6e5, 12e6, 0.03], [])
    assert read()[1] == ["policy_size:annuity"]
    with pytest.raises(InputError, match="expected one of annuity, reserve"):
        read("technical_rate")


def test_per_policy_with_no_such_column_is_doubted(read):
    doubts = read(model__model_points={"file": "points.csv", "per_policy": ["floor"]})["doubts"]
    assert [each["names"] for each in doubts] == [["unused_option:per_policy"]]


@pytest.mark.parametrize("longest", [20, 150])
@pytest.mark.parametrize(
    ("compounding", "price"),
    [("annual", 1.03**-10), ("continuous", np.exp(-0.3)), ("semi-annual", 1.015**-20), ("monthly", 1.0025**-120)],
)
def test_spot_rates_of_any_compounding(write, longest, compounding, price):
    path = write(lines([["maturity", "spot"], *([year, 0.03] for year in range(1, longest + 1))]))
    assert read_curve(CurveSource(file=path, compounding=compounding), TODAY).curve.prices[10] == pytest.approx(price)


def test_compounding_is_for_a_table_of_spot_rates(write):
    with pytest.raises(InputError, match="which is for spot rates"):
        read_curve(CurveSource(file=write(CURVE), compounding="continuous"), TODAY)
    source = CurveSource(file=write(eiopa_workbook("EUR_31_12_2025_SWP", 10)), compounding="continuous")
    assert "unused_option:compounding" in with_doubts(read_curve, source, TODAY)[1]
