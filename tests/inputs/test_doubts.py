"""Each slip gives a doubt that names its cause, and sound input gives none."""

import csv
import json
import random
import re
from typing import get_args

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from benchmarks import slips
from scr_cli.config.usual import USUAL
from scr_cli.inputs.doubts import DoubtKind
from scr_cli.inputs.plausibility.market import kinks
from tests.conftest import ROOT
from tests.inputs.small_fund import ASSETS, CONFIG, CURVE, POINTS, edited, with_column
from tests.inputs.test_exports import SURVIVORS, eiopa_workbook


def names(summary):
    return [name for doubt in summary["doubts"] for name in doubt["names"]]


def test_the_small_fund_has_no_doubt_and_its_profile_is_the_arithmetic(read):
    found = read(model__lapses__structural=[0.1], model__horizon=2, accepted_doubts=["horizon"])
    assert (read()["doubts"], names(found)) == ([], ["horizon"])
    assert found["mean_age"] == pytest.approx(0.6 * 58 + 0.4 * 66)
    assert (found["mean_guarantee"], found["mean_policy_size"]) == pytest.approx((0.006, 40_000))
    assert found["unrealised_gains"] == 6e6
    income = 140 * 0.03 + 40 * 0.032 + 30 * 0.025 + 12 * (0.0225 - 0.001)
    assert found["book_yield"] == pytest.approx(income / 216)
    lx = {int(age): (int(men), int(women)) for age, men, women in SURVIVORS}
    men, women = lx[60][0] / lx[58][0], lx[68][1] / lx[66][1]
    left = 120e6 * men * (0.9 * (1 + 0.025 * 0.828)) ** 2 + 80e6 * women * (0.9 * (1 + 0.026 * 0.828)) ** 2
    assert found["reserves_at_horizon"] == found["doubts"][0]["at_stake"] == pytest.approx(left)


@pytest.mark.parametrize(
    ("file", "edits", "name", "at_stake"),
    [
        ("points.csv", ("0.01,", "0.085,", "0.025", "0.058"), "guaranteed_rate:P1", 120e6),
        ("points.csv", ("0.01,", "0.0001,"), "guaranteed_rate:P1", 120e6),
        ("points.csv", ("0.01,", "-0.02,"), "guaranteed_rate:P1", 120e6),
        ("points.csv", ("0.85", "0.0085"), "profit_share:P2", 80e6),
        ("points.csv", ("0.007", "0.035"), "charge:P1", 120e6),
        ("points.csv", ("0.025", "0.005"), "last_credited_rate:P1", 120e6),
        ("points.csv", ("58,9", "9,58"), "life:P1", 120e6),
        ("points.csv", ("58,", "18,", "66,", "26,"), "mean_age", 200e6),
        ("points.csv", ("3000,", "3,"), "policy_size:P1", 120e6),
        ("points.csv", ("3000,", "0,"), "policy_size:P1", 120e6),
        ("points.csv", ("3000,", "300000,"), "policy_size:mean", 200e6),
        ("points.csv", ("P2", "P1"), "repeated_id:P1", 200e6),
        ("assets.csv", ("39000000", "108800000"), "bond_market_value:B1", 108.8e6),
        ("assets.csv", ("0.03,9", "0.0003,9"), "bond_market_value:S1", 141e6),
        ("assets.csv", ("39000000", "19000000"), "bond_market_value:B1", 19e6),
        ("assets.csv", ("39000000,40000000", "19500000,20000000"), "bond_book_value:B1", 19.5e6),
        ("assets.csv", (",9,", ",90,"), "bond_terms:S1", 141e6),
        ("assets.csv", ("corporate_bond", "equity"), "bond_terms:B1", 39e6),
        ("assets.csv", (",30000000", ",300000"), "market_to_book:A1", 24e6),
        ("assets.csv", ("12000000,12000000", "-20000000,-20000000", "24000000", "56000000"), "overdraft:T1", 20e6),
        ("points.csv", ("0.9,", "0,"), "profit_share:P1", 120e6),
        ("assets.csv", ("Usine,EUR", "Usine,EUE"), "unknown_currency:B1", 39e6),
        ("curve.csv", ("19,0.0315", "19,0.0345"), "curve_kink:19Y", 200e6),
        ("curve.csv", ("20,0.0320", "20,0.0230"), "curve_kink:20Y", 200e6),
        ("curve.csv", ("\n1,0.0225", "\n1,0.000225"), "curve_kink:1Y", 200e6),
        ("curve.csv", ("\n20,", "\n0.2,"), "curve_reach", None),
    ],
)
def test_a_slip_in_a_cell(read, file, edits, name, at_stake):
    text = {"points.csv": POINTS, "assets.csv": ASSETS, "curve.csv": CURVE}[file]
    (doubt,) = (each for each in read({file: edited(text, *edits)})["doubts"] if name in each["names"])
    assert (file in doubt["where"], doubt["at_stake"], doubt["accepted"]) == (True, at_stake, False)


@pytest.mark.parametrize(
    ("key", "value"),
    [
        ("model.crediting.market_spread", 0.2),
        ("model.crediting.legal_financial_share", 0.0085),
        ("model.lapses.structural", [0.5, 0.8, 1]),
        ("model.expenses.per_policy", 3500),
        ("model.taxes.corporate", 0.002583),
        ("market.real_world.equity.volatility", 0.0018),
        ("market.real_world.correlations.equity.spread", 0.6),
        ("standard_formula.symmetric_adjustment", 0.45),
        ("standard_formula.earned_premiums", 14_000),
        ("orsa.target_ratio", 0.011),
    ],
)
def test_a_slip_in_a_setting(read, key, value):
    assert f"setting:{key}" in names(read(**{key.replace(".", "__"): value}))


def test_targets_far_from_the_holdings(read):
    found = read(model__investment__target_weights={"equity": 0.34, "property": 0, "cash": 0.05})
    assert names(found) == ["setting:model.investment.target_weights.equity"]


def test_every_key_with_a_usual_range_is_a_key():
    reference = (ROOT / "docs/config.md").read_text()
    assert [key for key in USUAL if f"`{key}`" not in reference and ".real_world.correlations." not in key] == []


def test_every_kind_of_doubt_is_in_the_manual():
    manual = (ROOT / "docs/data-quality.md").read_text()
    assert [kind for kind in get_args(DoubtKind) if f"`{kind}`" not in manual] == []


def test_the_curve_of_another_currency(read):
    files = {"rfr.xlsx": eiopa_workbook("CH_31_12_2025_", 1, area="Switzerland")}
    assert names(read(files, market__curve={"file": "rfr.xlsx", "area": "Switzerland"})) == ["curve_currency"]
    assert names(read({"curve.csv": with_column(CURVE, "devise", *["USD"] * 20)})) == ["curve_currency"]


@pytest.mark.parametrize(
    ("table", "name"),
    [
        ("age,sexe,lx\n" + "".join(f"{age},H,{men}\n" for age, men, _ in SURVIVORS), "mortality_sexes"),
        ("age,lx\n" + "".join(f"{age},{men}\n" for age, men, _ in SURVIVORS), "mortality_sexes"),
        ("age,female,male\n" + "".join(",".join(row) + "\n" for row in SURVIVORS), "mortality_sexes"),
        ("age,qx\n" + "".join(f"{age},{0.1 + age / 200}\n" for age in range(120)), "mortality_level:men"),
        (
            "age,qx\n" + "".join(f"{age},{min(2e-5 * 1.1**age, 1) * (1 + 9 * (age == 70))}\n" for age in range(120)),
            "mortality_jump:women",
        ),
    ],
    ids=["only men", "one for both", "swapped", "level", "jump"],
)
def test_a_slip_in_the_mortality_table(read, table, name):
    assert name in names(read({"m.csv": table}, model__mortality="m.csv"))


def test_a_volatility_out_of_line(read):
    quotes = {"q.csv": "expiry,1Y,5Y,10Y\n1Y,0.007,0.007,0.007\n5Y,0.007,0.035,0.007\n"}
    assert names(read(quotes, calibrate__swaptions="q.csv")) == ["volatility_quote:5Y × 5Y"]


@pytest.mark.parametrize("file", ["points.csv", "assets.csv", "curve.csv", "m.csv", "q.csv", "e.csv"])
def test_an_unused_column_is_named_in_every_table(read, file):
    files = {"points.csv": POINTS, "assets.csv": ASSETS, "curve.csv": CURVE}
    files["m.csv"] = (ROOT / "sample_data/mortality.csv").read_text()
    files |= {"q.csv": "expiry,5Y\n5Y,0.007\n", "e.csv": "expiry,volatility\n1,0.2\n"}
    rows = len(files[file].splitlines()) - 1
    files[file] = with_column(files[file], "pm_eurocroissance", *[2e6] * rows)
    found = read(files, model__mortality="m.csv", calibrate={"swaptions": "q.csv", "equity_options": "e.csv"})
    assert [(each["names"], each["at_stake"]) for each in found["doubts"]] == [
        (["unused_column:pm_eurocroissance"], 2e6 * rows)
    ]


@pytest.mark.parametrize(
    "options",
    [
        {"defaults": {"charge": 0.004}},
        {"scale": {"term": 12}},
        {"scale": {"sex": 2}},
        {"columns": {"issue_date": "id"}},
    ],
)
def test_an_option_without_effect_is_never_dropped_in_silence(read, options):
    found = read(model__model_points={"file": "points.csv", **options})
    assert f"unused_option:{next(iter(options))}" in names(found)


def test_a_path_that_replaces_a_table_with_options(read):
    config = edited(CONFIG, "assets.csv", "{ file: assets.csv, where: { currency: EUR } }")
    assert names(read({"fund.yaml": config}, model__assets="assets.csv")) == ["unused_option:model.assets"]
    assert names(read({"fund.yaml": config}, model__assets__file="assets.csv")) == []
    assert names(read({"fund.yaml": config}, model__assets=["assets.csv"])) == ["unused_option:model.assets"]
    listed = edited(CONFIG, "assets.csv", "[{ file: assets.csv, where: { currency: EUR } }]")
    assert names(read({"fund.yaml": listed}, model__assets="assets.csv")) == ["unused_option:model.assets"]


def test_a_typo_at_the_last_liquid_point_of_sparse_swaps(read):
    swaps = (ROOT / "sample_data/swap_rates.csv").read_text()
    assert names(read({"curve.csv": edited(swaps, "20,0.03233", "20,0.03033")})) == ["curve_kink:20Y"]
    to_20_years = edited(swaps, "20,0.03233", "20,0.02833").partition("2025-12-31,25,")[0]
    assert names(read({"curve.csv": to_20_years})) == ["curve_kink:20Y"]


def test_a_cic_code_settles_a_vague_word_and_doubts_a_wrong_one(read):
    vague = edited(ASSETS, "government_bond", "Obligations", "corporate_bond", "Obligations")
    found = read({"assets.csv": with_column(vague, "Code CIC", "FR11", "FR21", "XL31", "XT72")})
    assert (found["government_bond_book"], found["corporate_bond_book"]) == (140e6, 40e6)
    assert names(found) == ["kind_and_cic:A1"]


def test_a_copied_row_in_a_file_with_no_ids(read):
    halved = edited(POINTS, "2000,80000000", "1000,40000000").splitlines()
    no_ids = "".join(line.partition(",")[2] + "\n" for line in [*halved, halved[-1]])
    assert names(read({"points.csv": no_ids})) == ["repeated_id:row 4"]


def test_a_scale_reaches_every_column_of_a_matrix(fund, stored):
    quotes = {"file": "q.csv", "scale": {"volatility": 1e-4}}
    assert fund({"q.csv": "expiry,1Y,5Y\n5Y,70,80\n"}, command="calibrate", calibrate__swaptions=quotes).code == 0
    assert stored("calibrate/swaptions", "out/fund")["market"] == pytest.approx([0.007, 0.008])


def test_strict_stops_before_any_work_until_each_doubt_is_accepted_by_its_name(fund, tmp_path):
    files = {"points.csv": edited(POINTS, "0.9,", "0.009,", "0.85", "0.0085")}
    warned = fund(files, "--quiet", "--out", "warned", command="run-alm")
    assert warned.code == 0
    assert re.search(r"points.csv, rows 2, 3, column profit_share: found '0.009'.*50% to 100%.*200,000,000", warned.err)
    for accepted, code in (([], 2), (["profit_share:P1"], 2), (["charge"], 2)):
        for command in ("check", "run-alm"):
            assert fund(files, command=command, data_quality="strict", accepted_doubts=accepted).code == code
    assert not (tmp_path / "out").exists()
    for accepted in (["profit_share:P1", "profit_share:P2"], ["profit_share"]):
        outcome = fund(files, "--quiet", command="run-alm", data_quality="strict", accepted_doubts=accepted)
        assert (outcome.code, "doubt" in outcome.err) == (0, False)
    assert "nearest kind is profit_share" in fund(files, accepted_doubts=["profitshare"]).err


def test_init_is_strict(scr):
    scr("init", "new")
    assert scr("check", "new/quarter_end.yaml").code == 0
    assert scr("check", "new/quarter_end.yaml", model__horizon=20).code == 2


def test_the_report_shows_doubts_as_text_and_follows_their_acceptance(fund, tmp_path):
    files = {"points.csv": with_column(POINTS, "<b>=x</b>", 1, 2)}
    for accepted, state in (([], "Open"), (["unused_column"], "Accepted")):
        assert fund(files, command="run", accepted_doubts=accepted).code == 0
        page = (tmp_path / "out/fund/report/report.html").read_text()
        assert re.search(f"Data quality.*Mean age.*{state}</td><td[^>]*>points.csv, column &lt;b&gt;=x", page, re.S)
        sheet = CalamineWorkbook.from_path(tmp_path / "out/fund/report/results.xlsx").get_sheet_by_name("data-quality")
        assert [state, "points.csv, column <b>=x</b>"] in [row[:2] for row in sheet.to_python()]
    assert json.loads((tmp_path / "out/fund/manifest.json").read_text())["doubts"][0]["accepted"]


def in_thousands(text):
    return re.sub(r"(\d{5,6})000\b", r"\1", text)


def test_amounts_in_thousands_are_doubted_until_declared_and_then_give_the_same_ratios(fund, read, tmp_path):
    """The MCR of so small a fund is its floor of 4 million euros."""
    formula = {"standard_formula": {"both_regimes": False, "earned_premiums": 0}, "model__expenses__per_policy": 30}
    euros = fund({}, "--json", command="standard-formula", **formula).summary
    files = {"points.csv": in_thousands(POINTS), "assets.csv": in_thousands(ASSETS)}
    formula |= {"model__opening": {"ppb": [4e3], "shareholders_equity": 12e3}, "model__expenses__per_policy": 0.03}
    assert {"amount_unit", "policy_size:mean"} <= set(names(read(files, **formula)))
    summaries = fund(files, "--json", command="run", amount_unit="thousands", data_quality="strict", **formula).summary
    for key in ("own_funds", "scr", "mcr", "mcr_absolute_floor"):
        assert 1e3 * summaries["standard-formula"][key] == pytest.approx(euros[key], rel=1e-9)
    page = (tmp_path / "out/fund/report/report.html").read_text()
    assert ("Amounts in EUR millions" in page, f"<strong>{euros['eligible_own_funds'] / 1e6:.1f}<" in page) == (
        True,
        True,
    )


def test_no_curve_of_the_euros_history_has_a_kink(public_data):
    _, *months = csv.reader((public_data / "history/euro_spot_rates.csv").read_text().splitlines())
    assert len(months) > 130
    for month in months:
        rates = np.array(month[1:], float)
        for years in (np.arange(1, 21), np.array([1, 2, 3, 5, 7, 10, 15, 20]), np.array([1, 5, 10, 20])):
            assert not kinks(years, rates[years - 1]).any(), month[0]


@given(st.integers(0, 19), st.floats(0.01, 0.03), st.sampled_from([-1, 1]), st.floats(-0.01, 0.015))
def test_one_wrong_rate_in_a_smooth_curve_is_the_one_named(place, size, sign, slope):
    years = np.arange(1, 21)
    rates = 0.02 + slope * (1 - np.exp(-years / 6))
    # The first rate has no neighbour on one side, and a curve may truly be steep there.
    rates[place] += sign * size * (2 if place == 0 else 1)
    assert np.flatnonzero(kinks(years, rates)).tolist() == [place]


def test_slips_in_the_sample_that_move_the_ratio_are_refused_or_doubted(tmp_path):
    """A seeded sample of those in the euro fund's files; benchmarks/slips.py makes all."""
    sample = slips.Sample("fund", tmp_path)
    in_files = [slip for slip in sample.slips() if slip.file and "100" in slip.name]
    verdicts = {slip.name: sample.judge(slip, value_doubted=True) for slip in random.Random(14).sample(in_files, 30)}
    material = {name: verdict.outcome for name, verdict in verdicts.items() if verdict.is_material}
    assert set(material.values()) == {"doubted"}, material
