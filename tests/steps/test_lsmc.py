import numpy as np
import pytest

from benchmarks.what_if import try_moves
from scr_cli.capital.lsmc.explanation import factor_effects
from scr_cli.capital.lsmc.validation import lsmc_scenarios_per_fitted
from scr_cli.closing.closing import Closing
from scr_cli.config.load import load_config
from scr_cli.numerics.expressions import Expression
from tests.models.reference.black_scholes import black_scholes_call
from tests.steps.test_tail_steps import write_csv

SMALL = {
    "fitting": 4_000,
    "degree": 3,
    "outer": 20_000,
    "design": "real_world",
    "widening": 1.5,
    "validation": {"paths": 512},
}


def rebuilt(proxy, scaling, variables, target="own_funds"):
    """As an actuary would in a spreadsheet."""
    rows = zip(*(scaling[name] for name in ("name", "variable", "centre", "half_width")), strict=True)
    cells = variables | {name: (variables[variable] - centre) / half for name, variable, centre, half in rows}
    wanted = proxy["target"] == target
    return sum(
        size * Expression(term)(cells)
        for term, size in zip(proxy["term"][wanted], proxy["coefficient"][wanted], strict=True)
    )


def test_the_call_converges_to_black_scholes(scr, shipped, stored):
    assert black_scholes_call(1, np.array([2, 1])) == pytest.approx([0.198291, 0.135173], abs=1e-6)
    factor = np.linspace(-2.5, 2.5, 21)
    exact, errors = black_scholes_call(np.exp(0.035 - 0.045 + 0.3 * factor), 1), []
    for fitting in (1_000, 16_000, 256_000):
        sizes = {"lsmc__fitting": fitting, "lsmc__outer": 1_000, "scenarios__paths": 1_024}
        assert scr("lsmc", shipped("european_option"), "--out", "call", **sizes).code in (0, 3)
        fitted = rebuilt(stored("lsmc/proxy", "call"), stored("lsmc/scaling", "call"), {"equity": factor})
        errors.append(np.sqrt(np.mean((fitted - exact) ** 2)))
    assert errors[0] > errors[1] > errors[2]
    assert errors[2] < 0.005 * 0.135173


@pytest.mark.parametrize(("terms", "published"), [(["A"], 1007.3), (["A", "A^2", "r"], 1272.6), (None, 1245.9)])
def test_regressions_of_bauer_bergmann_and_reuss_table_4(scr, shipped, terms, published):
    changes = {"lsmc__outer": 320_000, "lsmc__validation__paths": 64, "scenarios__paths": 8_192} | (
        {"lsmc__terms": terms} if terms else {}
    )
    summary = scr("lsmc", shipped("participating_contract"), "--json", "--out", "out", **changes).summary
    # They give a standard deviation of about 6 for one run.
    assert abs(summary["scr"] - published) < 3 * 6


def test_the_euro_funds_proxy_its_study_and_what_if(scr, closing, stored):
    more = {
        "instant": True,
        "also": ["assets"],
        "terms": ["ppb * long_rate"],
        "study": {"degrees": [1, 2], "bases": ["hermite"]},
    }
    summary = scr("run", closing, "--json", lsmc=SMALL | more, nested=False, scenarios__paths=1_024).summary["lsmc"]
    points = stored("lsmc/validation")
    assert summary["validation_max_error"] == pytest.approx(
        np.abs(points["proxy"] - points["value"]).max() / summary["own_funds"]
    )
    assert stored("lsmc/contributions")["contribution"].sum() == pytest.approx(summary["scr"])
    assert stored("lsmc/study")["max_error"][0] > stored("lsmc/study")["max_error"][1]
    assert np.abs(stored("lsmc/validation_assets")["error_of_own_value"]).max() < 0.005

    def what_if(*flags):
        return scr("what-if", "out/closing", "--json", *flags).summary

    # A validation point is a full valuation after a known move.
    full = stored("lsmc/instant_validation")
    place = np.flatnonzero(full["equity"] == -2.576)[0]
    answer = what_if("--move", f"equity={np.expm1(-2.576 * 0.18):%}")
    assert abs(answer["own_funds"] - full["value"][place]) < 3 * np.hypot(
        answer["own_funds_se"], full["value_se"][place]
    )
    threshold = summary["solvency_ratio"] - 0.2
    crossing = next(each for each in what_if("--threshold", threshold)["crossings"] if each["direction"] == "spread up")
    assert what_if("--move", f"spread={1e4 * crossing['moves']['spread']}bp")["solvency_ratio"] == pytest.approx(
        threshold, abs=1e-4
    )
    put, swaption = what_if(
        "--move",
        "equity=-30%",
        "--move",
        "long_rate=+100bp",
        "--put",
        "notional=100,strike=200%",
        "--swaption",
        "notional=100,side=receiver",
    )["hedges"]
    # So deep in the money, a put is the discounted strike less the stock.
    assert put["gain"] == pytest.approx(
        30 + 200 / 1.02076 * np.expm1(-0.01 / np.exp(-0.02 * np.arange(10)).mean()), abs=0.01
    )
    assert -swaption["price"] < swaption["gain"] < 0
    for flags in (("--move", "equity=-20"), ("--move", "gold=1%"), ("--put", "notionel=1"), ("--threshold", "150")):
        assert scr("what-if", "out/closing", *flags).code == 2


def test_a_failed_validation_exits_with_3_and_a_narrow_box_warns(scr, closing):
    outcome = scr("lsmc", closing, lsmc=SMALL | {"degree": 1, "design": "box", "box": 1})
    assert outcome.code == 3
    assert "outside the fitting box" in outcome.err
    assert scr("what-if", "out/closing").code == 2


def test_curve_fitting_is_the_same_step(scr, closing):
    summary = scr(
        "lsmc", closing, "--json", lsmc=SMALL | {"fitting": 128, "inner": 64, "criterion": "cp_unequal"}
    ).summary
    assert (summary["equivalent_method"], summary["validation_max_error"] < 0.05) == ("lsmc", True)
    assert lsmc_scenarios_per_fitted(500, noise=1, misfit=0) == 500
    assert lsmc_scenarios_per_fitted(500, noise=0, misfit=1) == 1


def test_factor_effects_split_an_interaction_evenly():
    effects = factor_effects(lambda x: 5 + x[:, 0] + x[:, 1] * x[:, 2], np.array([[1.0, 2, 3]]))
    assert effects.tolist() == [[1, 3, 3]]


def test_the_users_own_tables(scr, tmp_path, stored):
    for name, count in (("fit", 300), ("test", 20), ("world", 1_000)):
        a, b = np.random.default_rng(count).standard_normal((2, count))
        write_csv(tmp_path / f"{name}.csv", {"id": np.arange(count), "a": a, "b": b, "own_funds": 10 + a - a * b})
    (config := tmp_path / "own.yaml").write_text(
        "lsmc: {selection: stepwise, external: {fitting: {factors: fit.csv}, validation: {factors: test.csv},"
        " real_world: world.csv, own_funds: 10, one_year_discount: 1}}"
    )
    summary = scr("run", config, "--json").summary["lsmc"]
    assert summary["scr"] == pytest.approx(-np.sort(a - a * b)[4])
    assert summary["validation_max_error"] < 1e-9
    proxy = rebuilt(stored("lsmc/proxy", "out/own"), stored("lsmc/scaling", "out/own"), {"a": a, "b": b})
    assert proxy == pytest.approx(10 + a - a * b)

    shares = stored("lsmc/contributions", "out/own")["share"]
    for name, count in (("fit", 300), ("test", 20), ("world", 1_000)):
        a, b = np.random.default_rng(count).standard_normal((2, count))
        in_plain_units = {"id": np.arange(count), "a": 100 + 18 * a, "b": 0.03 + 0.007 * b}
        write_csv(tmp_path / f"{name}.csv", in_plain_units | {"own_funds": 10 + a - a * b})
    assert scr("lsmc", config).code == 0
    assert stored("lsmc/contributions", "out/own")["share"] == pytest.approx(shares)


@pytest.mark.parametrize(("portfolio", "error"), [("portfolio1", 0.046), ("portfolio2", 0.020)])
def test_the_german_actuarial_associations_portfolios(scr, tmp_path, public_data, portfolio, error):
    def files(name):
        return {
            key: str(public_data / "proxy_fitting" / portfolio / f"{name}_{kind}.csv")
            for key, kind in (("factors", "input"), ("results", "result"))
        }

    (config := tmp_path / "own.yaml").write_text("lsmc: {selection: marginal, criterion: bic}")
    external = {"fitting": files("validation"), "validation": files("nested"), "own_funds": 1}
    summary = scr("lsmc", config, "--json", lsmc__external=external).summary
    assert round(summary["validation_mean_error"], 3) <= error


def test_what_ifs_error_holds_on_joint_moves_and_farther_ones_are_refused(scr, closing, tmp_path):
    factors = ["rate_level", "equity", "spread"]
    lsmc = {"fitting": 8_000, "design": "real_world", "widening": 1.5, "degree": 4, "instant": True, "outer": 2_000}
    settings = {"market__real_world__factors": factors, "lsmc": lsmc | {"validation": {"paths": 2_048}}}
    assert scr("lsmc", closing, **settings).code in (0, 3)
    model = Closing(load_config(closing, [f"market.real_world.factors={factors}"])).model
    trial = try_moves(tmp_path / "out/closing", model, (), seed=1, paths=1_024)
    assert trial.held >= 45
    assert np.ptp(trial.errors) > 0
    assert trial.errors.mean() < 3 * np.sqrt(np.mean(trial.gaps**2))
    refused = scr("what-if", closing, "--move", "equity=-50%", "--move", "long_rate=-250bp")
    assert (refused.code, "of each move would do" in refused.err) == (2, True)
