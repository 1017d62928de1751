"""Users' rules inside the kernel."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from scr_cli.errors import InputError
from scr_cli.models.company.rules.programs import rules_in_force
from scr_cli.models.company.settings.rules import VARIABLES
from scr_cli.models.protocol import Paths
from scr_cli.numerics.expressions import Expression, evaluate
from tests.models.company.funds import company_of, only, random_fund, rebuilt, table_for, typical_fund
from tests.models.company.twin import Twin

PATHS = 6
seeds = st.integers(0, 2**32)
WEIGHTS = {"target_weights": {"equity": 0.1, "property": 0.1, "cash": 0.05}, "corridor": 0.01}

# Every operation, in forms that are finite for any variable.
leaves = st.sampled_from([*VARIABLES, "0.02", "0.5", "3"])
FORMS = (
    *("({} + {})", "({} - {})", "({} * {})", "({} / (1 + abs({})))", "(-{} * {} ^ 2)", "min({}, {})", "max({}, {})"),
    *("(exp(min({}, 1)) - log(1 + sqrt(abs({}))))", "if(year <= 3 or year == 5, {}, {})"),
    "({} if not 1 < year < 4 and year != 6 else {})",
)
formulas = st.recursive(leaves, lambda inner: st.builds(str.format, st.sampled_from(FORMS), inner, inner), max_leaves=6)
random_rules = st.fixed_dictionaries(
    {
        "target_rate": formulas.map("min(max({}, -0.01), 0.08)".format),
        "dynamic_lapse": formulas.map("min(max({}, -0.1), 0.4)".format),
        "equity_weight": formulas.map("min(max({}, 0), 0.5)".format),
    }
)


def with_rules(model, **rules):
    return company_of(rebuilt(model, rules=rules, investment=WEIGHTS))


def own_funds(model, paths=PATHS):
    return model.value(model.today(), Paths(table_for(model, paths)[0])).shareholders[0]


def gap_to_twin(model, functions):
    fund, (table, _) = only(model), table_for(model, PATHS)
    twin = Twin(fund.portfolio, fund.settings, fund.basis.curve, model.real_world, PATHS, own_rules=functions)
    return np.abs(own_funds(model) - twin.value(table)[3]).max() / model.assets.market_value.sum()


@given(seeds)
def test_the_rules_that_the_report_prints_are_the_built_in_ones(seed):
    model = random_fund(seed)
    spelt_out = rules_in_force(only(model).settings, only(model).target_weights["equity"])
    found = own_funds(company_of(rebuilt(model, rules=spelt_out)))
    assert np.abs(found - own_funds(model)).max() < 1e-9 * model.assets.market_value.sum()


def test_rules_do_what_the_same_formulas_in_python_do():
    model = with_rules(
        typical_fund(),
        target_rate="min(0.9 * book_yield + ppb_ratio / 8, 0.06) if market_rate > guaranteed_rate else 0.001 * year",
        dynamic_lapse="min(max(4 * (short_rate - last_credited_rate) - 0.1 * equity_return, -0.02), 0.5)",
        equity_weight="if(unrealised_gains_ratio < 0, equity_share / 2, 0.1 + last_credited_rate - guaranteed_rate)",
    )
    functions = {
        "target_rate": lambda x: np.where(
            x.market_rate > x.guaranteed_rate, np.minimum(0.9 * x.book_yield + x.ppb_ratio / 8, 0.06), 0.001 * x.year
        ),
        "dynamic_lapse": lambda x: np.clip(
            4 * (x.short_rate - x.last_credited_rate) - 0.1 * x.equity_return, -0.02, 0.5
        ),
        "equity_weight": lambda x: np.where(
            x.unrealised_gains_ratio < 0, x.equity_share / 2, 0.1 + x.last_credited_rate - x.guaranteed_rate
        ),
    }
    assert gap_to_twin(model, functions) < 1e-9
    for left_out in functions:
        assert gap_to_twin(model, {name: each for name, each in functions.items() if name != left_out}) > 1e-4


@given(random_rules)
def test_the_kernel_evaluates_random_rules_as_numpy_does(rules):
    trees = {name: Expression(text).tree for name, text in rules.items()}
    functions = {name: lambda seen, tree=tree: evaluate(tree, vars(seen)) for name, tree in trees.items()}
    assert gap_to_twin(with_rules(typical_fund(horizon=8), **rules), functions) < 1e-9


@given(seeds, random_rules)
def test_no_rule_unbalances_the_books_leaks_or_breaks_a_guarantee(seed, rules):
    model = with_rules(random_fund(seed), **rules)
    rounding = 1e-9 * model.assets.market_value.sum()
    table, sample = table_for(model, 512)
    books = model.ledger(table.take(np.arange(16)), detailed=True)
    assert np.abs(books["book_assets"] - books["book_liabilities"]).max() < rounding
    for number, guarantee in enumerate(only(model).classes["guaranteed_rate"]):
        assert books[f"class_{number}_credited_rate"][1:].min() >= guarantee
    assert abs(model.value(model.today(), Paths(model.generator.forward_table())).leakage) < rounding
    leakage = sample.estimate(model.value(model.today(), Paths(table)).leakage[0])
    assert abs(leakage.value) < 4 * leakage.se + rounding


@pytest.mark.parametrize(
    ("rule", "text", "message"),
    [
        ("target_rate", "0.01 * sqrt(3 - year)", r"no number \(NaN\) in year 4 of a path, for class 0, with year = 4;"),
        ("target_rate", "max(log(5 - 2 * year), 0) / 100", r"no number \(NaN\) in year 3"),
        ("target_rate", "if(sqrt(2 - year) > 0, 0.01, 0.02)", r"no number \(NaN\) in year 3"),
        (
            "target_rate",
            "100 * guaranteed_rate",
            "gives 1 in year 1 of a path, for class 1, with guaranteed_rate = 0.01",
        ),
        ("dynamic_lapse", "0.01 / (year - 2)", "gives inf in year 2"),
        ("dynamic_lapse", "40 * last_credited_rate", "gives 1.2 .* class 2, with last_credited_rate = 0.03;"),
        (
            "equity_weight",
            "year / 10",
            "gives 0.9 in year 9 of a path, with year = 9; expected a weight from 0 to the 0.85",
        ),
        ("equity_weight", "-0.01", "gives -0.01 in year 1 of a path; expected"),
    ],
)
def test_a_rule_that_fails_is_reported_with_the_year_and_its_variables(rule, text, message):
    with pytest.raises(InputError, match=f"model.rules.{rule}: this rule .*{message}"):
        own_funds(with_rules(typical_fund(), **{rule: text}))


def test_a_fault_on_one_path_of_many_is_found_and_an_unused_branch_is_none():
    model = typical_fund()
    highest = model.ledger(table_for(model, 500)[0])["market_rate"].max()
    with pytest.raises(InputError, match=f"market_rate = {highest:.6g};"):
        own_funds(with_rules(model, target_rate=f"sqrt({highest - 1e-9} - market_rate) / 100"), 500)
    assert np.isfinite(own_funds(with_rules(model, target_rate="if(year > 3, log(year - 3) / 100, 0)"))).all()
