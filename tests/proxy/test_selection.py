import itertools
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import special

from scr_cli.errors import InputError
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.expressions import Expression
from scr_cli.proxy import selection
from scr_cli.proxy.bases import PolynomialBasis, all_powers
from scr_cli.proxy.regression import FittingData, Regression
from scr_cli.proxy.selection import ProxySettings, fit_proxy, select_terms
from scr_cli.proxy.terms import Design, Proxy, Regressors

NAMES = ("a", "b", "c")


def made_up(seed, count=150):
    generator = np.random.default_rng(seed)
    a, b, c = points = generator.uniform(-1, 1, (3, count))
    variances = 0.02 * (1 + 3 * a**2)
    target = 50 + np.exp(a + b / 2) + 0.4 * b * c**2 + np.sqrt(variances) * generator.standard_normal(count)
    return FittingData(dict(zip(NAMES, points, strict=True)), target, variances=variances)


def refit_everything(data, method, criterion, degree):
    """The textbook way: one least-squares fit for each candidate at each step."""
    scaled = np.array([2 * (x - x.min()) / np.ptp(x) - 1 for x in data.variables.values()]).T
    candidates = {each for each in itertools.product(range(degree + 1), repeat=3) if 0 < sum(each) <= degree}
    count = len(data)

    def fit(terms):
        design = np.column_stack([np.ones(count), *((scaled**term).prod(axis=1) for term in terms)])
        hat = design @ np.linalg.pinv(design)
        return np.sum((data.target - hat @ data.target) ** 2), hat

    variance = fit(candidates)[0] / (count - len(candidates) - 1)

    def score(terms):
        (squares, hat), size = fit(terms), len(terms) + 1
        return {
            "aic": count * np.log(squares / count) + 2 * size,
            "bic": count * np.log(squares / count) + np.log(count) * size,
            "adjusted_r2": squares / (count - size) / data.target.var(ddof=1) - 1,
            "cp": squares / variance - count + 2 * size,
            "cp_unequal": squares - data.variances.sum() + 2 * hat.diagonal() @ data.variances,
        }[criterion]

    chosen = frozenset(candidates if method == "backward" else ())
    while True:
        entering = candidates - chosen if method != "backward" else set()
        if method == "marginal":
            entering = {
                t for t in entering if all(s in chosen for s in candidates if s != t and np.all(np.less_equal(s, t)))
            }
        moves = entering | (chosen if method in ("backward", "stepwise") else set())
        best = min([chosen, *(chosen ^ {term} for term in moves)], key=score)
        if best == chosen:
            return chosen
        chosen = best


@pytest.mark.parametrize("criterion", ["aic", "bic", "adjusted_r2", "cp", "cp_unequal"])
@pytest.mark.parametrize("method", ["forward", "backward", "stepwise", "marginal"])
def test_each_selection_picks_the_terms_that_refitting_does(method, criterion):
    for seed in range(3):
        settings = ProxySettings(degree=3, selection=method, criterion=criterion)
        assert set(fit_proxy(made_up(seed), settings, NAMES).proxy.terms) == refit_everything(
            made_up(seed), method, criterion, 3
        )


@pytest.mark.parametrize("criterion", ["aic", "cp_unequal"])
def test_marginal_selection_is_the_same_when_its_candidates_come_one_by_one(monkeypatch, criterion):
    monkeypatch.setattr(selection, "_degree_within", lambda *_: 1)
    proxy = fit_proxy(made_up(0), ProxySettings(degree=4, criterion=criterion), NAMES).proxy
    assert set(proxy.terms) == refit_everything(made_up(0), "marginal", criterion, 4)


@pytest.mark.parametrize(
    ("basis", "weighted"),
    [
        *((name, False) for name in ("monomial", "laguerre", "legendre", "hermite", "chebyshev")),
        ("laguerre", True),
        ("hermite", True),
    ],
)
def test_a_full_fit_equals_least_squares_and_its_own_formulas(basis, weighted):
    data = made_up(0, 5_000)
    proxy = fit_proxy(data, ProxySettings(basis=basis, weighted=weighted, degree=3, selection="full"), NAMES).proxy
    regressors = proxy.regressors
    scaled = {
        f"z_{name}": (data.variables[name] - centre) / half
        for name, centre, half in zip(NAMES, regressors.centres, regressors.half_widths, strict=True)
    }
    design = np.column_stack(
        [np.ones(len(data)), *(Expression(regressors.formula(term))(scaled) for term in proxy.terms)]
    )
    assert len(proxy.terms) == 19
    assert proxy(data.variables) == pytest.approx(design @ np.linalg.lstsq(design, data.target)[0], abs=1e-6)
    assert proxy(data.variables) == pytest.approx(design @ [proxy.intercept, *proxy.coefficients])


def test_the_families_are_scipys():
    z = np.linspace(-1, 1, 7)
    assert PolynomialBasis("legendre").values(z, 5)[5] == pytest.approx(special.eval_legendre(5, z))
    assert PolynomialBasis("chebyshev").values(z, 4)[4] == pytest.approx(special.eval_chebyt(4, z))
    assert PolynomialBasis("hermite", True).values(z, 3)[3] == pytest.approx(
        special.eval_hermitenorm(3, z) * np.exp(-(z**2) / 2)
    )
    assert PolynomialBasis("laguerre", True).values(z, 3)[3] == pytest.approx(
        special.eval_laguerre(3, z + 1) * np.exp(-z - 1)
    )
    assert [len(all_powers(*size)) - 1 for size in ((3, 3), (4, 5), (8, 8))] == [19, 125, 12_869]


def test_controls_absorb_noise_and_stay_out_of_the_proxy():
    data = made_up(0)
    noise = np.random.default_rng(1).standard_normal(len(data))
    data = replace(data, target=3 + 2 * data.variables["a"] + 10 * noise, controls=np.stack([noise, 0 * noise]))
    proxy = fit_proxy(data, ProxySettings(selection="stepwise"), NAMES).proxy
    assert proxy.terms == [(1, 0, 0)]
    assert proxy(data.variables) == pytest.approx(3 + 2 * data.variables["a"])


def test_repeated_and_constant_terms_are_left_out():
    fit = fit_proxy(made_up(0), ProxySettings(degree=1, selection="full", terms=["2 * a - b", "0.1", "a^2"]), NAMES)
    assert (fit.collinear, len(fit.proxy.terms)) == (2, 4)


def test_a_selection_too_large_for_memory_is_refused_with_advice():
    ProxySettings(degree=8).require_feasible("lsmc", list("abcdefgh"), [], 100_000)
    with pytest.raises(InputError, match=r"12,869 terms.*marginal"):
        ProxySettings(degree=8, selection="stepwise").require_feasible("lsmc", list("abcdefgh"), [], 100_000)


def test_written_terms():
    variables = {"A": np.array([2.0, 3]), "r": np.array([0.0, -1])}
    assert Expression("-A^2 * exp(r) + max(r, -0.5) / 2")(variables) == pytest.approx([-4, -9 / np.e - 0.25])
    with pytest.raises(InputError, match="2 of 2"):
        Expression("log(r)")(variables)


@pytest.mark.parametrize(
    "text",
    [
        "__import__('os')",
        "A.real",
        "A[0]",
        "(lambda: 1)()",
        "open(A)",
        "exp(A, A)",
        "'a'",
        "A if A else r",
        "A > r",
        "A % 2",
        "-" * 900 + "A",
        "",
    ],
)
def test_anything_else_is_refused(text):
    with pytest.raises(ValueError, match="should be made of"):
        Expression(text)


@given(st.text("Ar019.e+-*/^(), xpmin\0", max_size=12))
def test_any_text_is_parsed_or_refused(text):
    try:
        assert Expression(text).text == text.strip()
    except ValueError as error:
        assert "should be made of" in str(error)


def test_marginal_selection_finds_a_factor_that_has_no_slope():
    generator = np.random.default_rng(0)
    a, b, c = np.concatenate([half := generator.uniform(-1, 1, (3, 500)), half * [[1], [-1], [1]]], axis=1)
    data = FittingData({"a": a, "b": b, "c": c}, 4 * a - b**2 + np.tile(0.1 * generator.standard_normal(500), 2))
    fit = fit_proxy(data, ProxySettings(selection="marginal", criterion="bic"), NAMES)
    assert np.abs(fit.proxy(data.variables) - (4 * a - b**2)).max() < 0.1


@pytest.mark.parametrize("method", ["forward", "marginal"])
def test_one_regression_serves_rising_degrees_as_fresh_ones_do(monkeypatch, method):
    monkeypatch.setattr(selection, "_degree_within", lambda *_: 1)
    data = made_up(0, 5_000)
    data = replace(data, controls=np.random.default_rng(1).standard_normal((2, len(data))))
    regressors = Regressors.spanning(data.variables, NAMES, PolynomialBasis("monomial"), is_clipped=False)
    shared = Regression(data, regressors, Threads(2))
    for degree in (1, 2, 4):
        settings = ProxySettings(degree=degree, selection=method)
        shared.restart()
        proxy, fresh = select_terms(shared, settings, 0).proxy, fit_proxy(data, settings, NAMES).proxy
        assert set(proxy.terms) == set(fresh.terms)
        assert proxy(data.variables) == pytest.approx(fresh(data.variables), rel=1e-10)


def test_a_product_of_five_regressors_is_worked_out():
    variables = dict(zip("abcde", np.random.default_rng(0).uniform(-1, 1, (5, 30)), strict=True))
    regressors = Regressors(tuple(variables), np.zeros(5), np.ones(5), PolynomialBasis("monomial"))
    terms = [(1, 2, 1, 1, 3), Expression("exp(a)"), (0, 1, 1, 1, 1), (0, 0, 2, 0, 0)]
    a, b, c, d, e = variables.values()
    columns, coefficients = np.array([a * b**2 * c * d * e**3, np.exp(a), b * c * d * e, c**2]), np.arange(1.0, 5)
    assert Design(regressors, terms).columns(variables) == pytest.approx(columns)
    assert Proxy(regressors, 7.0, terms, coefficients)(variables) == pytest.approx(7 + coefficients @ columns)


def test_a_weighted_fit_is_numpys():
    random = np.random.default_rng(0)
    a, weights = random.uniform(-1, 1, 3_000), random.random(3_000) ** 4
    data = FittingData({"a": a}, np.exp(3 * a), weights=weights)
    proxy = fit_proxy(data, ProxySettings(degree=2, selection="full"), ["a"]).proxy
    assert proxy({"a": a}) == pytest.approx(np.polyval(np.polyfit(a, data.target, 2, w=np.sqrt(weights)), a))
