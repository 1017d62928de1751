"""What a line of cron relies on: limits, feeds that have stopped, kept inputs, and silence when all is well."""

import datetime
import os
import zipfile

import pytest

from scr_cli.closing.kept_inputs import closing_at
from scr_cli.errors import InputError
from scr_cli.numerics.bounds import outside_range
from scr_cli.what_if.market import todays_market
from tests.inputs.small_fund import ASSETS, CURVE, edited
from tests.steering.conftest import SHORT

FEW = {"scenarios__paths": 64}
PROXY = {"moves": 50, "validation": 4, "paths": 64}


@pytest.fixture
def ask(scr):
    return lambda *flags: scr("what-if", "out/fund", "--json", *flags)


def test_a_ratio_under_its_limit_is_a_warning_and_on_request_a_failure(run, ask, scr, tmp_path):
    settings = FEW | {"ratio_proxy": PROXY, "market__real_world__factors": ["rate_level", "equity"]}
    today = run("ratio-proxy", **settings).summary["regulatory_ratio"]
    refused = ask("--check-limits")
    assert (refused.code, "found no limits" in refused.err) == (2, True)

    run("standard-formula", **settings, limits={"regulatory_ratio": today - 0.01, "mcr_ratio": 15})
    calm = ask("--check-limits")
    assert (calm.code, calm.err, calm.summary["checks"][-1]["passed"]) == (0, "", True)
    fall = ("--move", "equity=-35%")
    warned, failed = ask(*fall), ask(*fall, "--check-limits")
    said = f"the regulatory ratio is {warned.summary['regulatory_ratio']:.1%}, under its limit of {today - 0.01:.1%}"
    assert (warned.code, warned.summary["warnings"], said in warned.err) == (0, [said], True)
    assert (failed.code, "check failed: The regulatory ratio meets its limit" in failed.err) == (3, True)
    full = ask(*fall, "--full", "--check-limits")
    assert (full.code, [check["passed"] for check in full.summary["checks"]]) == (3, [False, False])

    (tmp_path / "fund.yaml").write_text(SHORT + "limits: { regulatory_ratio: 490% }\n")
    assert "under its limit of 490.0%" in scr("what-if", "fund.yaml").err


def test_each_series_that_has_stopped_is_named(run, tmp_path):
    run("check")
    closing, levels, curve = closing_at(tmp_path / "fund.yaml"), tmp_path / "levels.csv", tmp_path / "now.csv"
    levels.write_text("date,equity,currency\n2025-12-31,100,1\n2026-01-09,99,1.1\n2026-01-16,98,\n")
    header, *rows = CURVE.splitlines()
    curve.write_text(f"date,{header}\n" + "".join(f"2026-01-12,{row}\n" for row in rows))

    def behind(day):
        return todays_market(closing, curve, levels, datetime.date(2026, 1, day)).warnings

    assert behind(16) == []
    (said,) = behind(17)
    assert "level of currency is of 2026-01-09, 8 days before 2026-01-17" in said
    assert "the latest curve is of 2026-01-12, 8 days" in behind(20)[1]
    assert len(behind(24)) == 3
    curve.write_text(CURVE)
    os.utime(curve, (datetime.datetime(2026, 1, 2, 12).timestamp(),) * 2)
    assert "last written on 2026-01-02" in behind(16)[0]


def rewrite(path, edit, keeps_label=True):
    with zipfile.ZipFile(path) as archive:
        label, members = archive.comment, {name: archive.read(name) for name in archive.namelist()}
    with zipfile.ZipFile(path, "w") as archive:
        archive.comment = label if keeps_label else b""
        for name, content in edit(members).items():
            archive.writestr(name, content)


def test_altered_inputs_are_refused_by_every_reader_until_a_run_writes_them_again(run, ask, tmp_path):
    assert run("run-alm", **FEW).code == 0
    kept = tmp_path / "out/fund/inputs.zip"
    whole = kept.read_bytes()

    def replaced(old, new):
        return lambda members: {name: content.replace(old, new) for name, content in members.items()}

    def previous():
        return run("check", None, "--out", "other", change__previous="out/fund")

    rewrite(kept, lambda members: dict(reversed(members.items())))
    assert previous().code == 0
    for edit, keeps_label in (
        (lambda members: members, False),
        (lambda members: members | {"more.csv": b""}, True),
        (replaced(b'"horizon": 10', b'"horizon": 11'), True),
        (replaced(b"39000000", b"38000000"), True),
    ):
        kept.write_bytes(whole)
        rewrite(kept, edit, keeps_label)
        for refused in (ask("--full"), previous()):
            assert (refused.code, "inputs.zip: this was altered" in refused.err) == (2, True)
    run("run-alm", **FEW)
    assert kept.read_bytes() == whole

    run("run-alm", None, "--out", "then", valuation_date="2025-09-30", **FEW)
    kept.write_bytes((tmp_path / "then/inputs.zip").read_bytes())
    assert "found the inputs of a closing of 2025-09-30" in ask("--full").err


def test_a_closing_that_has_not_moved_leaves_no_doubt(run):
    run("standard-formula", None, "--out", "then", **FEW)
    for seed in ({}, {"seed": 7}):
        found = run("change", None, "--quiet", change={"previous": "then", "paths": 64}, **FEW, **seed)
        assert (found.code, "change:" in found.err) == (0, False)


def test_a_move_may_be_named_by_its_size(run, table):
    names = ["-50bp", "+100bp", "equity -20%", "-0.5%"]
    moves = "".join(f"    {name}: {{ rates: -50bp }}\n" for name in names)
    stresses = "".join(f"    {name}: {{ 1: {{ equity: -20% }} }}\n" for name in names)
    text = SHORT + f"sensitivities:\n  defaults: false\n  reverse: []\n  paths: 64\n  scenarios:\n{moves}"
    assert run("sensitivities", {"fund.yaml": text + f"orsa:\n  stresses:\n{stresses}"}, **FEW).code == 0
    assert table("sensitivities/ratios")["name"].tolist() == ["base", *names]
    assert run("check", None, "--out", "other", change__previous="out/fund").code == 0
    assert "has a letter or a digit" in run("check", sensitivities__scenarios={"+": {"rates": 0.01}}).err


def test_a_refusal_of_bounds_names_the_rule_that_they_break(run):
    head = "id,kind,book_value,market_value,issuer\n"
    no_bonds = head + "A1,equity_type_1,24000000,30000000,Indice\nT1,cash,192000000,192000000,Banque\n"
    assert "holds no bonds directly" in run("optimise", {"assets.csv": no_bonds}).err


def test_a_range_that_is_shown_excludes_the_move_that_is_refused():
    assert outside_range(-0.5, -0.49996, 0.12349) == "found -50.00%, expected -49.99% to +12.34%"
    assert outside_range(0.12342, -0.5, 0.12341).startswith("found +12.342%")


def test_the_memory_that_check_foresees_grows_with_the_asset_lines(read):
    lines = "".join(f"T{number},cash,12000,12000,,,,A,Banque,EUR\n" for number in range(1_000))
    many = edited(ASSETS, "T1,cash,12000000,12000000,,,,A,Banque,EUR\n", lines)
    added = 1e9 * (read({"assets.csv": many})["memory_gb"] - read()["memory_gb"])
    # As measured by benchmarks.growth: 2 to 4 kB a line.
    assert 2e6 < added < 4e6


def test_a_revaluation_takes_the_threads_that_are_asked_for(run, ask, monkeypatch):
    def no_threads(count):
        raise InputError(f"{count} threads")

    run("run-alm", **FEW)
    monkeypatch.setattr("scr_cli.what_if.revaluation.Threads", no_threads)
    assert "7 threads" in ask("--full", "--move", "equity=-10%", "--threads", "7").err
