"""The analysis of change, and the inputs that a run folder keeps for it."""

import json
import zipfile
from pathlib import Path

import pytest

from scr_cli.capital.filed.quick import quick_figures
from scr_cli.capital.standard_formula.assembler.assembly import DEFINITIONS, Definition
from scr_cli.closing.closing import Closing
from scr_cli.closing.mixing import GROUPS, Mixer, Side
from scr_cli.config.load import load_config
from scr_cli.numerics.executor import ONE_THREAD
from scr_cli.numerics.streams import Stream
from scr_cli.runner import provenance
from scr_cli.steps.shared.filed import Afresh, sobol_paths
from tests.inputs.small_fund import ASSETS, CURVE, POINTS, edited
from tests.steering.conftest import SHORT

FIGURES = ("own_funds", "scr", "regulatory_ratio")
LOWER = "maturity,swap_rate\n" + "".join(f"{years},{0.017 + 0.0005 * years:.4f}\n" for years in range(1, 21))
FILES = {
    "lower.csv": LOWER,
    "older_assets.csv": edited(ASSETS, "140000000,141000000", "140000000,146700000", "39000000", "39900000"),
    "older_points.csv": edited(POINTS, ",58,", ",57,"),
}
BEFORE = "extends: fund.yaml\nvaluation_date: 2025-09-30\nmarket: { curve: lower.csv }\n"
BEFORE += "model: { assets: older_assets.csv, model_points: older_points.csv, lapses: { structural: [0.09] } }\n"


@pytest.fixture
def causes(stored):
    def read(out="out/fund"):
        table = stored("change/causes", out)
        return {cause: [table[key][row] for key in FIGURES] for row, cause in enumerate(table["cause"])}

    return read


def test_the_causes_add_up_leave_out_what_is_unchanged_and_flip_when_swapped(run, scr, causes):
    found = run("change", FILES | {"before.yaml": BEFORE}, change={"previous": "before.yaml", "paths": 128})
    assert found.code == 0
    forwards = causes()
    assert scr("change", "before.yaml", change={"previous": "fund.yaml", "paths": 128}).code == 0
    now, then = run("standard-formula").summary, scr("standard-formula", "before.yaml", "--json").summary
    for place, key in enumerate(FIGURES):
        assert sum(each[place] for each in forwards.values()) == pytest.approx(now[key] - then[key], rel=1e-12)
    assert {cause for cause, own in forwards.items() if any(own)} == {"curve", "portfolio", "lapses"}
    for cause, backwards in causes("out/before").items():
        assert backwards == pytest.approx([-each for each in forwards[cause]], rel=1e-9)
    # The bonds' prices fell with the curve, at about the same spreads, so the portfolio explains little.
    assert abs(forwards["portfolio"][0]) < 0.3 * abs(forwards["curve"][0])
    assert abs(found.summary["shared_out"]) < 0.02


CHANGES = {
    "curve": "market.curve=lower.csv",
    "volatilities": "market.equity.volatility=0.3",
    "inflation_and_credit": "market.credit.volatility=0.05",
    "symmetric_adjustment": "standard_formula.symmetric_adjustment=-0.09",
    "portfolio": "model.assets=older_assets.csv",
    "lapses": "model.products.savings.lapses.structural=[0.2]",
    "mortality": "model.mortality=lives.csv",
    "expenses": "model.products.savings.expenses.per_policy=90",
    "rules": "model.investment.reinvestment=[{share: 1, maturity: 3}]",
    "taxes": "model.taxes={corporate: 0.4, social_levies: 0.3}",
    "methods": "model.horizon=5",
    "regime": "standard_formula.regime=2027",
}
LIVES = "age,male,female\n" + "".join(f"{age},{1e5 * 0.95**age},{1e5 * 0.95**age}\n" for age in range(111))


def side(*changes):
    closing = Closing(load_config(Path("fund.yaml"), changes))
    return Side(closing, Afresh.of(closing, ONE_THREAD).situation)


def test_each_setting_belongs_to_its_group_and_a_mix_is_the_closing_that_has_those_settings(run):
    assert run("check", FILES | {"lives.csv": LIVES}).code == 0
    assert set(CHANGES) == set(GROUPS)
    before, paths = side(), sobol_paths(64, Stream(0, "test"))
    for group, change in CHANGES.items():
        assert Mixer(before, side(change)).changed == [group]
    mixer = Mixer(before, side(*CHANGES.values()))
    # Prices go with the curve and the volatilities, so those three are kept together.
    market = ("curve", "volatilities", "portfolio")
    for mix in ((), GROUPS, (*market, "lapses", "rules", "regime"), ("inflation_and_credit", "mortality", "taxes")):
        by_hand = side(*(CHANGES[group] for group in mix)).situation
        found, expected = (quick_figures(paths, each).whole for each in (mixer.mixed(frozenset(mix)), by_hand))
        assert found == pytest.approx(expected, rel=1e-9)


@pytest.mark.parametrize(("cause", "changes"), [("curve", "market: { curve: lower.csv }"), ("sampling", "seed: 9")])
def test_one_change_takes_the_whole_move(run, causes, cause, changes):
    files = FILES | {"before.yaml": f"extends: fund.yaml\n{changes}\n"}
    found = run("change", files, change={"previous": "before.yaml", "paths": 64}).summary
    move = found["regulatory_ratio"] - found["previous_regulatory_ratio"]
    assert {name: own[2] for name, own in causes().items() if any(own)} == {cause: pytest.approx(move)}


LONG = {
    "assets.csv": edited(ASSETS, "141000000,140000000,0.03,9", "141000000,140000000,0.03,35"),
    "curve.csv": CURVE + "".join(f"{years},0.032\n" for years in (25, 30, 40, 50)),
}


@pytest.mark.parametrize(
    ("before", "cause"),
    [
        ("market: { curve: { file: curve.csv, ufr: 0.028 } }", "curve"),
        ("valuation_date: 2026-12-31", "regime"),
    ],
)
def test_the_regulators_extrapolation_moves_no_market_value(run, causes, before, cause):
    files = LONG | {"older_assets.csv": edited(LONG["assets.csv"], "39000000", "39000001")}
    files["fund.yaml"] = edited(SHORT, "2025-12-31", "2027-03-31", "horizon: 10", "horizon: 30")
    files["fund.yaml"] = edited(files["fund.yaml"], "curve: curve.csv", "curve: { file: curve.csv, ufr: 0.033 }")
    files["before.yaml"] = f"extends: fund.yaml\nmodel: {{ assets: older_assets.csv }}\n{before}\n"
    run("change", files, change={"previous": "before.yaml", "paths": 64})
    own_funds = {name: own[0] for name, own in causes().items() if any(own)}
    assert own_funds.keys() == {cause, "portfolio"}
    assert abs(own_funds["portfolio"]) < 0.02 * abs(own_funds[cause])


def test_bonds_that_kept_their_prices_on_a_new_curve_are_warned_of_and_not_priced_again(run, causes):
    files = FILES | {"older_assets.csv": edited(ASSETS, "30000000", "30000001")}
    files["before.yaml"] = "extends: fund.yaml\nmarket: { curve: lower.csv }\nmodel: { assets: older_assets.csv }\n"
    found = run("change", files, change={"previous": "before.yaml", "paths": 64})
    assert "no bond's market value did" in found.err
    assert abs(causes()["portfolio"][2]) < 1e-4


def test_a_run_folder_is_valued_again_once_its_files_are_gone_and_its_folder_is_reused(run, scr, causes, tmp_path):
    then = run("standard-formula", name="'5%'", valuation_date="2025-09-30").summary
    later = {"curve.csv": LOWER, "points.csv": FILES["older_points.csv"]}
    found = run("change", later, change={"previous": "out/fund", "paths": 64}).summary
    assert (found["previous_regulatory_ratio"], causes()["release"]) == (then["regulatory_ratio"], [0, 0, 0])
    assert "change: up to date" in run("change", later, change={"previous": "out/fund", "paths": 64}).err

    with zipfile.ZipFile(tmp_path / "out/fund/earlier/2025-09-30/inputs.zip") as archive:
        archive.extractall(tmp_path / "unpacked")
    assert [path.read_text() for path in (tmp_path / "unpacked").glob("files/*/curve.csv")] == [CURVE]
    again = scr("standard-formula", "unpacked/closing.yaml", "--json").summary
    assert again["regulatory_ratio"] == then["regulatory_ratio"]


def test_what_another_release_stored_is_a_cause_of_its_own(run, causes, monkeypatch):
    with monkeypatch.context() as older:
        older.setitem(DEFINITIONS, "operational", Definition(None, (), lambda: 0.0))
        older.setitem(provenance.versions(), "source", "another")
        then = run("standard-formula", None, "--out", "then").summary
    now = run("change", change={"previous": "then"}).summary
    assert causes()["release"][1] == pytest.approx(now["scr"] - then["scr"])
    assert now["scr"] > then["scr"]


def test_without_kept_inputs_the_config_is_asked_for(run, tmp_path):
    assert run("run-alm", None, "--out", "then").code == 0
    assert json.loads((tmp_path / "then/manifest.json").read_text())["format_version"] == 2
    assert run("generate-scenarios", None, "--out", "then", keep_inputs=False).code == 0
    assert not (tmp_path / "then/inputs.zip").exists()
    refused = run("check", change__previous="then")
    assert (refused.code, "format 1" in refused.err, "Expected the config" in refused.err) == (2, True, True)
    (tmp_path / "then/inputs.zip").write_bytes(b"torn")
    assert "cannot unpack" in run("check", change__previous="then").err

    with zipfile.ZipFile(tmp_path / "then/inputs.zip", "w") as archive:
        archive.writestr("mine.txt", "mine")
    assert run("run-alm", None, "--out", "then").code == 2
    assert run("run-alm", None, "--out", "then", keep_inputs=False).code == 0
    assert zipfile.ZipFile(tmp_path / "then/inputs.zip").namelist() == ["mine.txt"]


@pytest.mark.parametrize(
    ("before", "message"),
    [
        (SHORT + "amount_unit: thousands\n", "expected this closing's EUR units"),
        (SHORT + "sed: 1\n", "before.yaml, line"),
    ],
)
def test_a_previous_closing_that_cannot_be_used_is_refused_by_check(run, before, message):
    refused = run("check", {"before.yaml": before}, change__previous="before.yaml")
    assert (refused.code, "change.previous: " in refused.err, message in refused.err) == (2, True, True)
