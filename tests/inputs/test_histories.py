"""Made-up series in the layouts of statistics offices, central banks and price services."""

import calendar
import datetime

import numpy as np
import pytest
import xlsxwriter

from scr_cli.errors import InputError
from scr_cli.inputs.dates import period_end
from scr_cli.inputs.history import HistorySection, read_history
from scr_cli.inputs.index_levels import read_index_moves
from scr_cli.inputs.intake import Intake
from tests.conftest import ROOT

TODAY = datetime.date(2026, 12, 31)
DAYS = [
    datetime.date(year, month, calendar.monthrange(year, month)[1])
    for year in range(2016, 2024)
    for month in range(1, 13)
]
LEVELS = (100 * np.exp(np.cumsum(np.random.default_rng(1).normal(0, 0.04, len(DAYS))))).round(2)


def rows(layout, levels=LEVELS, step=1):
    """`d` is the day, `v` the level, `c` the level with a decimal comma, and `o` another price."""
    lines = [
        layout.format(d=day, v=level, c=str(level).replace(".", ","), o=f"{LEVELS[-1 - place]}")
        for place, (day, level) in enumerate(zip(DAYS, levels, strict=True))
    ]
    return "\n".join(lines[::step]) + "\n"


def with_cell(text, place=40):
    return [text if each == place else level for each, level in enumerate(LEVELS)]


@pytest.fixture
def series(tmp_path):
    """The series, the kinds of its doubts, and its notes."""

    def read(text, factor="equity", **options):
        (tmp_path / "h.csv").write_text(text, "utf-8")
        source, intake = {"file": tmp_path / "h.csv", **options}, Intake()
        section = HistorySection(curves=source) if factor == "curves" else HistorySection(indices={factor: source})
        with intake.opened():
            history = read_history(section, TODAY)
        return history.curves or history.indices[factor], [each.kind for each in intake.doubts], " ".join(intake.notes)

    return read


@pytest.mark.parametrize(
    ("end", "texts"),
    [
        ("2016-02-29", "2016-02|2016M02|2016-M02|2016m2|201602|2016.02|02/2016|Févr. 2016|2016Feb|2016 FEB|févr.-16"),
        ("2006-06-30", "2006-T2|2006Q2|Q2 2006|T2-2006|2006 Q2|2Q06|2e trimestre 2006|2006-S1|H1 2006|June 2006"),
        ("2006-12-31", "2006|2006-Q4|2006-S2|2006-W52|Dez 2006"),
        ("None", "2006-13|2006Q5|2006-Q0|2006.1|Jui 2006|2006-W54|2006-01-15|Total 2006|12"),
    ],
)
def test_a_period_stands_for_its_last_day(end, texts):
    assert {text: str(period_end(text, 1950)) for text in texts.split("|")} == dict.fromkeys(texts.split("|"), end)


ACROSS = "\t".join(f"{day:%Y-%m} " for day in DAYS)
LAYOUTS = {
    "INSEE": '"Libellé";"Indice inventé, base 2015";"Codes"\n"idBank";"000000001";""\n'
    '"Dernière mise à jour";"15/02/2024 08:45";""\n"Période";"";""\n"2024-01";"";"O"\n'
    + rows('"{d:%Y-%m}";"{v}";"A"', step=-1),
    "INSEE, across": "Libellé;idBank;Dernière mise à jour;Période;"
    + ACROSS.replace("\t", ";")
    + "\nIndice inventé;000000001;15/02/2024 08:45;;"
    + ";".join(f"{level} (r)" for level in LEVELS),
    "Eurostat": "DATAFLOW,LAST UPDATE,freq,geo,TIME_PERIOD,OBS_VALUE,OBS_FLAG,CONF_STATUS\n"
    + rows("ESTAT:X(1.0),15/02/24 23:00:00,M,FR,{d:%Y-%m},{v},p,"),
    "Eurostat, across": f"freq,geo\\TIME_PERIOD\t{ACROSS}\t2024-01 \nM,FR\t"
    + "\t".join(f"{level} p" for level in LEVELS)
    + "\t: c\n",
    "ECB": '"DATE","TIME PERIOD","Made-up index (X.M.U2)"\n' + rows('"{d}","{d:%Y%b}","{v}"'),
    "ECB, older": "Data Source: made up\n,X.M.U2\n,Made-up index\nCollection:,End of period\nPeriod\\Unit:,[Points]\n"
    + rows("{d:%Y%b},{v}", step=-1),
    "Webstat": "Titre :;Indice inventé\nCode série :;X.M.FR\nUnité :;Points\nMagnitude :;Unités (0)\nSource :;Aucune\n"
    + rows("{d:%b %Y};{c}", step=-1)
    + "Déc 2015;-\n",
    "Bundesbank": '"",X.M.DE,X.M.DE_FLAGS\n"",Made-up index,\nDecimals,2,\nunit multiplier,one,\n'
    "last update,2024-02-15 10:00:00,\n2015-12,.,No value available\n"
    + rows("{d:%Y-%m},{v},")
    + '"",General: made up,\n',
    "FRED": "observation_date,MADEUP\n" + rows("{d},{v}") + "2024-01-31,.\n",
    "BIS": "FREQ:Frequency,TIME_PERIOD:Period,OBS_VALUE:Value,OBS_STATUS:Status\n"
    + rows("M: Monthly,{d:%Y-%m},{v},A: Normal value"),
    "Yahoo": "Date,Open,High,Low,Close,Adj Close,Volume\n"
    + rows("{d},{o},{o},{o},{v},{v},{d:%j}")
    + "2024-01-31,null,null,null,null,null,null\n",
    "yfinance": "Price,Close,Open\nTicker,^X,^X\nDate,,\n" + rows("{d},{v},{o}"),
    "Investing": '"Date","Price","Open","Vol.","Change %"\n'
    + rows('"{d:%b %d, %Y}","{v}","{o}","{o}M","{o}%"', step=-1),
    "Investing, French": '"Date","Dernier","Ouv."," Plus Haut","Variation %"\n'
    + rows('"{d:%d/%m/%Y}","{c}","{d:%j}","{d:%j}","{d:%d}%"'),
    "Stooq": "<TICKER>,<PER>,<DATE>,<TIME>,<OPEN>,<CLOSE>,<VOL>\n" + rows("X,M,{d:%Y%m%d},000000,{o},{v},0"),
    "Bloomberg": "Security,X Index\nStart Date,1/31/2016\nPeriod,M\n\nDate,PX_LAST,PX_VOLUME\n1/31/2024,#N/A N/A,1\n"
    + rows("{d:%m/%d/%Y},{v},{o}", step=-1),
    "no header": rows("{d:%YM%m};{c}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_each_layout_gives_the_same_series_and_no_doubt(series, layout):
    found, doubts, _ = series(LAYOUTS[layout])
    assert (found.dates.tolist(), doubts) == ([str(day) for day in DAYS], [])
    assert np.exp(found.values) == pytest.approx(LEVELS)


def test_one_of_several_series_is_chosen_by_its_code_or_its_label(series):
    coded = "Titre :;Un;Deux\nCode série :;X.1;X.2\n" + rows("{d};{o};{v}")
    stacked = "geo,TIME_PERIOD,OBS_VALUE\n" + rows("FR,{d},{v}") + rows("DE,{d},{o}")
    across = f"geo\t{ACROSS}\n" + "".join(
        "\t".join([name, *map(str, levels)]) + "\n" for name, levels in (("DE", LEVELS[::-1]), ("FR", LEVELS))
    )
    french = {"where": {"geo": "FR"}}
    for text, options in ((coded, {"columns": {"level": "X.2"}}), (stacked, french), (across, french)):
        assert np.exp(series(text, **options)[0].values) == pytest.approx(LEVELS)
        with pytest.raises(InputError, match=r"^[^\n]*(Name it|Keep one)[^\n]*$"):
            series(text)


def test_an_adjusted_close_that_differs_is_not_dropped_in_silence(series):
    assert series("Date,Close,Adj Close\n" + rows("{d},{v},{o}"))[1] == ["unused_column"]


def test_the_order_of_day_and_month_is_the_whole_columns(series):
    firsts, _, notes = series("date,close\n" + rows("{d:%m}/01/{d:%Y},{v}"))
    assert (len(firsts.months), "month first" in notes) == (len(DAYS), True)
    firsts, _, notes = series("date,close\n" + rows("01/{d:%m/%Y},{v}"))
    assert (len(firsts.months), notes) == (len(DAYS), "")
    with pytest.raises(InputError, match="day and month in one order"):
        series("date,close\n" + rows("{d:%m/%d/%Y},{v}") + "31/01/2024,100\n")


@pytest.mark.parametrize("last", ["2024-13,100", ",100", "2024-01,1OO", "2024-01,1.2B"])
def test_a_faulty_last_row_is_not_taken_for_a_note(series, last):
    with pytest.raises(InputError, match="row 98"):
        series("date,close\n" + rows("{d:%Y-%m},{v}") + last)


@pytest.mark.parametrize("mark", [".", "..", ":", ": z", "-", "ND", "n.d.", "NaN", "null", "#N/A", "0", "0.0"])
def test_a_missing_value_is_left_out_with_a_note(series, mark):
    found, doubts, notes = series("date,close\n" + rows("{d},{v}", with_cell(mark)))
    assert (doubts, "left out" in notes) == ([], True)
    assert np.exp(found.values) == pytest.approx(np.delete(LEVELS, 40))


def test_so_is_an_error_in_a_workbook(tmp_path):
    with xlsxwriter.Workbook(tmp_path / "h.xlsx") as workbook:
        sheet = workbook.add_worksheet()
        sheet.write_column(0, 0, ["Date", *map(str, DAYS)])
        sheet.write_column(0, 1, ["PX_LAST", *LEVELS])
        sheet.write_formula(41, 1, "=NA()", None, "#N/A")
    history = read_history(HistorySection(indices={"equity": tmp_path / "h.xlsx"}), TODAY)
    assert np.exp(history.indices["equity"].values) == pytest.approx(np.delete(LEVELS, 40))


def test_a_rate_of_zero_is_missing_only_far_from_its_neighbours(series):
    padded = np.append(LEVELS[:-6] / 50, np.zeros(6))
    assert len(series("date,X\n" + rows("{d},{v}", padded), "spread", scale={"level": 0.01})[0].months) == len(DAYS) - 6
    crossing = (LEVELS - LEVELS[40]) / 1e4
    assert series("date,X\n" + rows("{d},{v}", crossing), "inflation")[0].values == pytest.approx(crossing)


def test_a_break_in_series_is_doubted(series):
    assert series("date,close\n" + rows("{d},{v}", with_cell(f"{LEVELS[40]} bp")))[1] == ["history_flag"]
    assert series("date,close\n" + rows("{d},{v}", with_cell(f"{LEVELS[0]} b", 0)))[1] == []
    for status in ("B", "Break in series"):
        text = "date,close,OBS_STATUS\n" + rows("{d},{v},A").replace(f"{LEVELS[40]},A", f"{LEVELS[40]},{status}")
        assert series(text)[1] == ["history_flag"]


@pytest.mark.parametrize(("factor", "power", "ratio"), [("equity", 1, 0.6), ("expenses", 0.05, 0.88)])
def test_a_split_a_new_base_or_one_wrong_value_is_a_leap(series, factor, power, ratio):
    places = np.arange(len(DAYS))
    for moved, doubts in ((places < 0, []), (places >= 40, ["history_leap"]), (places == 40, ["history_leap"])):
        levels = LEVELS**power * np.where(moved, ratio, 1)
        assert series("date,close\n" + rows("{d},{v}", levels), factor)[1] == doubts


def test_real_crashes_are_no_leaps(series, public_data):
    shares, houses, curves = (
        (public_data / f"history/{name}.csv").read_text("utf-8")
        for name in ("sp500", "french_house_prices", "euro_spot_rates")
    )
    for factor, header in (("equity", "SP500"), ("equity", "Real Price"), ("expenses", "Consumer Price Index")):
        recent = "\n".join(line for line in shares.splitlines() if line >= ("1925" if factor == "expenses" else ""))
        assert "history_leap" not in series(recent, factor, columns={"level": header})[1]
    assert series(houses, "property")[1] == series(curves, "curves")[1] == []


def test_the_samples_histories_have_no_leap(series):
    text = (ROOT / "sample_data/company/history_indices.csv").read_text("utf-8")
    for factor in text.partition("\n")[0].split(",")[1:]:
        assert "history_leap" not in series(text, factor)[1]


def test_curves_skip_closed_days_and_may_be_continuous(series):
    text = (
        "Titre :;1Y;2Y\nUnité :;Taux;Taux\n" + rows("{d:%Y-%m};{v};{v}", LEVELS / 1e4) + "2024-01;ND;ND\n2024-02;0;0\n"
    )
    found, doubts, _ = series(text, "curves", compounding="continuous")
    assert (found.values[:, 1], doubts) == (pytest.approx(np.exp(LEVELS / 1e4) - 1), [])


def test_the_levels_since_the_valuation_are_read_alike(tmp_path):
    (tmp_path / "l.csv").write_text("Date,equity\n01/20/2026,.\n01/15/2026,90 p\n12/31/2025,100\n")
    moves = read_index_moves(tmp_path / "l.csv", datetime.date(2025, 12, 31), TODAY)
    assert moves == {"equity": (pytest.approx(-0.1), datetime.date(2026, 1, 15))}
