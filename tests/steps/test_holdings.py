"""Funds, hedges and the optional drivers, through the command line."""

import pytest

from tests.conftest import ROOT
from tests.inputs.small_fund import ASSETS

HEADER = "id,kind,book_value,market_value,nominal,coupon,maturity,rating,issuer,currency,coupon_type,margin"
OTHERS = [f"{row},," for row in ASSETS.splitlines()[1:] if not row.startswith("A1")]
# Kind, share of 24 million at book value and 30 at market, and the other columns.
HELD = (
    ("equity_type_1", 0.3, ",,,,Indice,USD,,"),
    ("equity_type_2", 0.1, ",,,,Atelier,EUR,,"),
    ("property", 0.1, ",,,,Tour,EUR,,"),
    ("corporate_bond", 0.2, "{},0.04,7,BBB,Usine,EUR,,"),
    ("corporate_bond", 0.1, "{},0.03,5,A,Usine,EUR,floating,0.008"),
    ("government_bond", 0.2, "{},0.005,12,AA,France,EUR,inflation,"),
)
MARKET = ("rates", "equity", "property", "spread", "concentration", "currency", "market", "default")
DRIVERS = {"market__inflation": {"break_even": 0.02, "volatility": 0.01}, "market__credit": {"volatility": 0.06}}


def test_a_fund_that_is_looked_through_has_the_market_charges_of_its_holdings(fund):
    """Exactly so where the guaranteed part does not depend on the books, which differ: a fund is one line in them."""
    rows = [(f"L{n},{kind}", share, rest.format(share * 30e6)) for n, (kind, share, rest) in enumerate(HELD)]
    direct = [HEADER, *OTHERS, *(f"{start},{share * 24e6},{share * 30e6},{rest}" for start, share, rest in rows)]
    inside = [
        f"fund,{HEADER.replace('book_value,', '')}",
        *(f"F,{start},{share * 30e6},{rest}" for start, share, rest in rows),
    ]
    through = {"assets.csv": "\n".join([HEADER, *OTHERS, "F,fund,24e6,30e6,,,,,,,,"]), "inside.csv": "\n".join(inside)}
    settings = {"model__horizon": 8, "model__lapses__dynamic": {"minimum": 0, "maximum": 0}}
    settings |= {"market__inflation__break_even": 0.02, "standard_formula__both_regimes": False}

    def charges(files, **more):
        summary = fund(files, "--json", command="standard-formula", **settings, **more).summary
        return [summary["regimes"]["2016"]["gross"][name] for name in MARKET]

    held_directly = charges({"assets.csv": "\n".join(direct)})
    assert min(held_directly) > 0
    assert charges(through, model__fund_holdings="inside.csv") == pytest.approx(held_directly, rel=1e-9)
    assert charges(through)[1] > 2 * held_directly[1]


def test_on_the_sample_a_cap_and_a_put_lower_their_charges_and_at_a_fair_price_cost_no_assets(scr, closing, stored):
    header = "id,kind,book_value,market_value,nominal,strike,maturity,issuer,rating\n"
    settings = {"standard_formula__both_regimes": False, "nested": {"outer": 1_000, "inner": 32}}

    def run(*rows, steps=("standard-formula", "nested")):
        closing.with_name("hedges.csv").write_text(header + "".join(rows))
        assets = {"model__assets": [str(ROOT / "sample_data/assets.csv"), "hedges.csv"]} if rows else {}
        summaries = {step: scr(step, closing, "--json", **settings, **assets).summary for step in ("run-alm", *steps)}
        if not steps:
            return stored("run-alm/derivatives")["model_price"]
        table = stored("standard-formula/figures")
        return summaries, dict(zip(table["basis"] + ":" + table["name"], table["value"], strict=True))

    rows = ["C,cap,{0},{0},1e9,0.035,8,Bank 9,A\n", "P,equity_put,{0},{0},3e8,0.9,2,Bank 9,A\n"]
    prices = run(*(row.format(0) for row in rows), steps=())
    paid = f"K,cash,{-prices.sum()},{-prices.sum()},,,,Bank 1,AA\n"
    (before, plain), (after, hedged) = run(), run(*map(str.format, rows, prices), paid)
    for charge in ("gross:rate_up", "net:rate_up", "gross:equity", "net:equity"):
        assert hedged[charge] < 0.95 * plain[charge], charge
    assert hedged["gross:default"] > plain["gross:default"]
    assert after["nested"]["scr"] < 0.95 * before["nested"]["scr"]
    today = after["run-alm"]
    assert today["assets"] == pytest.approx(before["run-alm"]["assets"], rel=1e-12)
    assert abs(today["leakage"]) < 3 * today["leakage_se"] < prices.sum() / 3
    assert abs(today["leakage_forward"]) < 1e-9 * today["assets"]
    assert abs(today["best_estimate"] - before["run-alm"]["best_estimate"]) > 1e5


@pytest.mark.parametrize(("layout", "name"), [("long", "risk_neutral.csv"), ("wide", "")])
def test_the_drivers_are_exported_read_back_and_tested(scr, closing, stored, tmp_path, layout, name):
    first = scr("run-alm", closing, "--json", scenarios__export=layout, **DRIVERS).summary
    table = tmp_path / "out/closing/generate-scenarios" / name
    second = scr("run-alm", closing, "--json", "--out", "back", scenarios__table=table, seed=9, **DRIVERS).summary
    assert second["own_funds"] == pytest.approx(first["own_funds"], rel=1e-10)
    tests = stored("generate-scenarios/martingale", "back")
    assert {"inflation", "real_zero_coupon", "survival", "risky_zero_coupon"} < set(tests["test"][tests["passed"]])
    unused = scr("check", closing, "--json", scenarios__table=table).summary["doubts"]
    assert {"unused_column:inflation", "unused_column:survival"} < {name for each in unused for name in each["names"]}


def test_a_supplied_table_must_have_each_random_driver(scr, closing, tmp_path):
    assert scr("generate-scenarios", closing, scenarios__export="long").code == 0
    outcome = scr("check", closing, scenarios__table="out/closing/generate-scenarios/risk_neutral.csv", **DRIVERS)
    assert (outcome.code, "found no inflation" in outcome.err) == (2, True)


def test_the_study_values_own_funds_with_and_without_each_driver(scr, closing):
    study = {"calibrate__swaptions": ROOT / "sample_data/swaptions.csv"}
    study["calibration_study"] = {"crosses": [], "models": [], "paths": 256}
    both = scr("calibration-study", closing, "--json", **study, **DRIVERS).summary
    known = scr("calibration-study", closing, "--json", **study, **DRIVERS | {"market__credit": {"volatility": 0}})
    credit = both["drivers"]["credit"]
    assert (credit["own_funds"], credit["own_funds_without"]) == (both["own_funds"], known.summary["own_funds"])
    assert credit["effect"] == pytest.approx(both["own_funds"] - known.summary["own_funds"])
    assert 0 < credit["effect_se"] < both["own_funds_se"]
    assert list(known.summary["drivers"]) == ["inflation"]
