"""Settings that have no effect, on a made-up fund. A case is a key, a value, what makes it idle and what does not."""

import json
from functools import reduce
from typing import Any, NamedTuple, get_args

import numpy as np
import pytest

from scr_cli.capital.outer import draw_outer
from scr_cli.closing.closing import Closing
from scr_cli.closing.idle_doubts import idle_doubts, idle_rule
from scr_cli.closing.idle_rules import IDLE
from scr_cli.closing.uses import uses_of, written_values
from scr_cli.config.load import load_config
from scr_cli.config.schema import Config
from scr_cli.models.protocol import Paths
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Settings
from tests.inputs.small_fund import ASSETS, CONFIG, CURVE, POINTS, SAMPLE_DATA, edited, with_column
from tests.inputs.test_exports import eiopa_workbook

LIVES = str(SAMPLE_DATA / "mortality.csv")
WOMEN = {key: str(SAMPLE_DATA / "company/annuitants_female.csv") for key in ("file", "female_file")}
FILES = {
    "points.csv": POINTS,
    "assets.csv": ASSETS,
    "curve.csv": CURVE,
    "spot.csv": CURVE.replace("swap_rate", "spot"),
    "units.csv": with_column(POINTS, "unit_reserve", 2e7, 0),
    "floors.csv": with_column(POINTS, "floor", 2e8, 0),
    "premiums.csv": with_column(POINTS, "annual_premium", 1e6, 0),
    "penalties.csv": with_column(POINTS, "surrender_penalty", 0.02, 0.02),
    "terms.csv": with_column(POINTS, "term", 3, 4),
    "products.csv": with_column(with_column(POINTS, "product", "a", "b"), "unit_reserve", 2e7, 0),
    "swapped.csv": with_column(with_column(POINTS, "product", "b", "a"), "unit_reserve", 2e7, 0),
    "annuities.csv": "id,sex,age,policies,annuity,reserve,technical_rate\nA,M,65,300,10000000,200000000,0\n",
    "yields.csv": with_column(ASSETS, "dividend_yield", "", "", 0.03, ""),
    "buildings.csv": edited(ASSETS, "equity_type_1", "property"),
    "lapses.csv": "seniority,rate\n0,0.02\n",
    "partial.csv": "seniority,rate,partial_rate\n0,0.02,0.01\n",
    "by_age.csv": "age,seniority,rate\n0,0,0.02\n60,0,0.05\n",
    "regime.yaml": "property: 30%",
}
OWN = {"model_points": "points.csv", "assets": "assets.csv", "opening": {"ppb": [4e6], "shareholders_equity": 12e6}}
BASE = {
    "valuation_date": "2025-12-31",
    "market.curve.file": "curve.csv",
    "model": {"horizon": 8, "mortality": LIVES, **OWN},
}
UNITS = {"model.model_points": "units.csv"}
PRODUCTS = {"model.model_points": "products.csv"}
ANNUITIES = {"model.model_points": None, "model.annuities": "annuities.csv", "model.annuity_mortality": LIVES}
PER = {"model.per.annuity_share": 0.5, "model.annuity_mortality": LIVES}
ADJUSTED = {"market.curve.volatility_adjustment": True}
ONE_REGIME = {"standard_formula.both_regimes": False, "standard_formula.regime": 2016}
TWO_FACTORS = {"market.real_world.factors": ["rate_level", "equity"]}
SEARCH = {"own_funds": 1, "one_year_discount": 1, "scenarios": "s.csv", "results": "r.csv"}


class Case(NamedTuple):
    key: str
    value: Any
    idle: dict
    used: dict


def lifted(key, value, idle, change):
    return Case(key, value, idle, idle | change)


# Those that move the figures below once they are used.
VALUED = [
    lifted("market.curve.cra", 0.002, {"market.curve.file": "spot.csv"}, {"market.curve.file": "curve.csv"}),
    Case("market.real_world.rate_slope.pivot", 9, TWO_FACTORS, {}),
    Case("market.real_world.spread.volatility", 0.009, TWO_FACTORS, {}),
    Case("market.real_world.correlations.equity.lapse", 0.3, TWO_FACTORS, {}),
    lifted(
        "market.inflation.mean_reversion",
        2,
        {"market.inflation.break_even": 0.02, "model.expenses.per_policy": 30},
        {"market.inflation.volatility": 0.01},
    ),
    Case("model.lapses.structural", [0.1], ANNUITIES, {}),
    Case("model.crediting.leavers_share", 0.9, ANNUITIES, {}),
    Case("model.taxes.social_levies", 0.1, ANNUITIES, {}),
    Case("model.taxes.social_levies", 0.1, PER, {}),
    Case("model.expenses.on_reserves", 0.01, {"model.products.savings.expenses.on_reserves": 0.002}, {}),
    Case("model.unit_linked.fund_charge", 0.01, {}, UNITS),
    Case("model.commissions.on_units", 0.01, {}, UNITS),
    Case("model.products.b.commissions.on_units", 0.01, PRODUCTS, {"model.model_points": "swapped.csv"}),
    Case("model.unit_linked.floor_until_age", 60, UNITS, {"model.model_points": "floors.csv"}),
    Case("model.commissions.on_premiums", 0.02, {}, {"model.model_points": "premiums.csv"}),
    Case("model.lapses.penalty_years", 20, {}, {"model.model_points": "penalties.csv"}),
    Case("model.annuity_tariff", WOMEN, {}, PER),
    Case("model.per.retirement_age", 60, PER | {"model.model_points": "terms.csv"}, PER),
    Case("model.investment.dividend_yield", 0.05, {"model.assets": "yields.csv"}, {}),
    Case("model.investment.rental_yield", 0.06, {}, {"model.assets": "buildings.csv"}),
    Case("model.lapses.structural", [0.1], {"model.lapses.table": "lapses.csv"}, {}),
    Case("model.lapses.partial", [0.1], {"model.lapses.table": "partial.csv"}, {"model.lapses.table": "lapses.csv"}),
    Case("model.lapses.expected_spread", 0.02, {"model.rules.dynamic_lapse": "last_market_rate"}, {}),
    Case("model.rules.dynamic_lapse", "0.1", {"model.lapses.dynamic_weight": 0}, {}),
    Case("model.crediting.market_weight", 0.9, {"model.rules.target_rate": "0.02"}, {}),
    Case("model.crediting.market_spread", -0.01, {"model.crediting.market_weight": 0}, {}),
    Case(
        "model.investment.reinvestment_maturity",
        3,
        {"model.investment.reinvestment": [{"share": 1, "maturity": 7}]},
        {},
    ),
    Case("model.accounting.impairment_threshold", 1, {}, {"model.accounting.lasting_impairment": True}),
    lifted("model.unit_linked.bond_maturity", 20, UNITS, {"model.unit_linked.mix.bonds": 1}),
    lifted("model.unit_linked.retrocession", 0.5, UNITS, {"model.unit_linked.fund_charge": 0.01}),
    Case("model.per.charge", 0.01, {"model.per.annuity_share": 0}, PER),
    Case("model.expenses.inflation", 0.05, {}, {"model.expenses.per_policy": 30}),
]
OTHERS = [
    Case("market.property.volatility", 0.2, {"model": None}, {}),
    Case("market.curve.adjustment", 0.0014, {}, ADJUSTED),
    Case("market.curve.adjustment", 0.002, {"market.curve.volatility_adjustment": False}, ADJUSTED),
    Case("market.curve.adjustment", 0.002, ADJUSTED | {"market.curve.file": "rfr.xlsx"}, ADJUSTED),
    Case("market.equity.volatility", 0.3, {"calibrate.equity_options": "options.csv"}, {}),
    Case("scenarios.paths", 64, {"scenarios.table": "table.csv"}, {}),
    Case("scenarios.scrambles", 8, {"scenarios.draws": "random"}, {}),
    Case("model.annuity_mortality", LIVES, {}, {"model.per.annuity_share": 0.5}),
    Case("model.expenses.on_premiums", 0.02, {}, {"orsa.premiums": [1e6]}),
    Case("model.commissions.on_units", 0.01, {}, {"orsa.premiums": [1e6], "orsa.new_business": "units.csv"}),
    Case(
        "model.crediting.legal_minimum", "by_fund", {}, {"model": {"mortality": LIVES, "funds": {"a": OWN, "b": OWN}}}
    ),
    Case("model.rounding.age", 5, {"model.lapses.table": "lapses.csv"}, {"model.lapses.table": "by_age.csv"}),
    Case("standard_formula.volatility_adjustments.2027", 0.002, ONE_REGIME, {}),
    # The ORSA reaches 2027.
    lifted("standard_formula.parameters.2027", "regime.yaml", ONE_REGIME, {"standard_formula.regime": None}),
    Case("standard_formula.phased_extrapolation", True, ONE_REGIME, {}),
    Case("standard_formula.phased_extrapolation", True, {"valuation_date": "2032-12-31"}, {}),
    Case("standard_formula.justified_tax_relief", 1e6, {"model.taxes.corporate": 0}, {}),
    Case("standard_formula.surplus_funds_follow_shocks", False, {}, {"standard_formula.surplus_funds": "flat"}),
    Case("standard_formula.lapse_test", "by_contract", {}, UNITS),
    lifted(
        "standard_formula.adjustment_spreads.country_debt_share",
        0.8,
        {"standard_formula.adjustment_spreads.risk_corrected_spread": 0.004},
        {"standard_formula.adjustment_spreads.country_spread": 0.01},
    ),
    Case("sensitivities.scenarios.own.annuitants_mortality", -0.1, {}, ANNUITIES),
    Case("sensitivities.scenarios.own.mass_lapse", 0.2, ANNUITIES, {}),
    Case("orsa.new_business", "points.csv", {}, {"orsa.premiums": [1e6]}),
    Case("orsa.nested_inner", 64, {}, {"orsa.nested": True}),
    Case("limits.solvency_ratio", 1.2, {}, {"nested.outer": 200}),
    Case("nested.outer", 300, {"nested.scenarios": "outer.csv"}, {}),
    Case("accelerate.few_paths", 8, {"accelerate.external": SEARCH}, {}),
    *(
        lifted(f"{search}.{key}", value, {f"{search}.criterion": "standard_norm"}, {f"{search}.compare": True})
        for search in ("accelerate", "anneal")
        for key, value in (("learn_from", "forward_npv"), ("few_paths", 8))
    ),
    Case("lsmc.inner", 4, {"lsmc.external": {"own_funds": 1, "fitting": {"factors": "f.csv"}}}, {}),
    Case("lsmc.box", 3, {"lsmc.design": "real_world"}, {}),
    Case("lsmc.widening", 2, {}, {"lsmc.design": "real_world"}),
    lifted("lsmc.criterion", "bic", {"lsmc.selection": "full"}, {"lsmc.study.selections": ["forward"]}),
    Case("lsmc.most_terms", 20, {"lsmc.selection": "backward"}, {}),
    Case("lsmc.weighted", True, {}, {"lsmc.basis": "hermite"}),
    Case("execution.timeout", 60, {}, {"execution.local_workers": 2}),
]


def nested(changes):
    """From dotted keys."""
    config = {}
    for key, value in json.loads(json.dumps(changes)).items():
        *parents, last = key.split(".")
        reduce(lambda section, name: section.setdefault(name, {}), parents, config)[last] = value
    return config


@pytest.fixture(scope="module")
def closing_with(tmp_path_factory):
    folder = tmp_path_factory.mktemp("idle")
    for name, text in FILES.items():
        (folder / name).write_text(text)
    (folder / "rfr.xlsx").write_bytes(eiopa_workbook("EU_SWP_LLP_20", "12", added=0.0012))

    def closing_with(changes, *flags, later=None):
        """`later` is a file that extends the first."""
        (folder / "base.yaml").write_text(json.dumps(nested(BASE | changes), indent=1))
        (folder / "later.yaml").write_text(json.dumps(nested(later or {}) | {"extends": "base.yaml"}))
        return Closing(load_config(folder / "later.yaml", flags))

    return closing_with


def doubted(closing):
    with closing.intake.opened():
        return [each.subjects[0] for each in idle_doubts(closing)]


def is_doubted(closing, key):
    return any(f"{key}.".startswith(f"{name}.") for name in doubted(closing))


def test_each_rule_fires_and_stops_once_its_condition_is_lifted(closing_with):
    deciding = set()
    for case in (*VALUED, *OTHERS):
        idle, used = (closing_with(given | {case.key: case.value}) for given in (case.idle, case.used))
        assert (is_doubted(idle, case.key), is_doubted(used, case.key)) == (True, False), case
        key = tuple(case.key.split("."))
        deciding.add(idle_rule(*uses_of(idle, key, dict(written_values(idle.config))[key])))
    assert [rule for rule in IDLE if rule not in deciding] == []


def figures(closing):
    """Today's values on some paths, and what some real-world years do."""
    model = closing.model
    table = model.generator.table(model.generator.draw(closing.config.scenarios.sampling, Stream(1, "today")))
    values = model.value(model.today(), Paths(table))
    moves = closing.real_world.moves(draw_outer(model, 1, 4).factors, 10, 1)
    parts = values.best_estimate / 1e8, values.shareholders / 1e8, moves.prices, *moves.by_factor.values()
    return np.concatenate([each.ravel() for each in parts])


@pytest.mark.parametrize("case", VALUED, ids=lambda case: case.key)
def test_an_idle_key_changes_nothing_and_a_used_one_does(closing_with, case):
    def effect(given):
        given = given | {"scenarios.paths": 16}
        return np.abs(figures(closing_with(given | {case.key: case.value})) - figures(closing_with(given))).max()

    assert effect(case.idle) < 1e-12
    assert effect(case.used) > 1e-7


def has_key(annotation, key):
    if not key:
        return True
    if isinstance(annotation, type) and issubclass(annotation, Settings):
        return key[0] in annotation.model_fields and has_key(annotation.model_fields[key[0]].annotation, key[1:])
    is_mapping = getattr(annotation, "__origin__", None) is dict
    if is_mapping:
        return has_key(get_args(annotation)[1], key[1:])
    return any(has_key(each, key) for each in get_args(annotation))


def test_the_table_names_only_keys_that_exist():
    keys = {f"{rule.section}.{key}".strip(".") for rule in IDLE for key in rule.keys}
    keys |= {rule.switch for rule in IDLE if rule.switch}
    other_name = "sensitivities.scenarios.*.lapses"
    assert {key for key in keys if not has_key(Config, key.split("."))} == {"model.group_pension", other_name}
    assert has_key(Config, ["model", "products", "any", "group_pension"])


def test_a_default_or_a_zero_is_not_doubted(closing_with):
    given = {"model.accounting.impairment_threshold": 0.8, "market.curve.adjustment": 0, "model.unit_linked": {}}
    assert doubted(closing_with(given)) == []


def test_a_mapping_that_is_idle_as_a_whole_is_one_doubt(closing_with):
    given = {"model.unit_linked": {"fund_charge": 0.01, "floor_until_age": 80, "switches": {"to_euro": 0.1}}}
    assert doubted(closing_with(given)) == ["model.unit_linked"]


def company(first, second, **shared):
    return {"model": {"horizon": 8, "mortality": LIVES, "funds": {"a": OWN | first, "b": OWN | second}} | shared}


WITH_UNITS, CHARGE = {"model_points": "units.csv"}, {"unit_linked": {"fund_charge": 0.01}}


@pytest.mark.parametrize(
    ("given", "names"),
    [
        (company(WITH_UNITS, {}, **CHARGE), []),
        (company({}, {}, **CHARGE), ["model.unit_linked"]),
        (company(WITH_UNITS, CHARGE), ["model.funds.b.unit_linked"]),
        (company(WITH_UNITS | {"unit_linked": {"fund_charge": 0.02}}, {}, **CHARGE), ["model.unit_linked.fund_charge"]),
        (company({"horizon": 5}, {}), []),
        (company({"horizon": 5}, {"horizon": 6}), ["model.horizon"]),
        (company({"mortality": WOMEN}, {"mortality": WOMEN}), ["model.mortality"]),
        (company({"model_points": "products.csv"}, {}, products={"a": {"commissions": {"on_units": 0.01}}}), []),
    ],
)
def test_a_companys_key_is_idle_only_if_no_fund_uses_it(closing_with, given, names):
    assert doubted(closing_with(given)) == names


def test_a_variant_that_switches_an_inherited_key_off_is_only_noted(closing_with):
    on, off = ADJUSTED | {"market.curve.adjustment": 0.002}, "market.curve.volatility_adjustment"
    for closing in closing_with(on, later={off: False}), closing_with(on, f"{off}=false"):
        assert doubted(closing) == []
        assert closing.intake.notes == ["market.curve.adjustment: no effect, as volatility_adjustment is not true"]
    assert doubted(closing_with(on, "market.curve.adjustment=0.003", later={off: False})) == ["market.curve.adjustment"]


def test_the_strict_config_that_init_once_wrote_is_not_refused(closing_with):
    given = {"market.curve.volatility_adjustment": False, "market.curve.adjustment": 0.0014}
    assert doubted(closing_with(given)) == []


def test_the_doubt_gives_its_line_and_can_be_accepted(fund):
    files = {"fund.yaml": edited(CONFIG, "curve.csv", "{ file: curve.csv, adjustment: 20bp }")}
    refused = fund(files, data_quality="strict")
    assert refused.code == 2
    assert "fund.yaml, line 2, market.curve.adjustment: found a setting that has no effect" in refused.err
    assert fund(files, data_quality="strict", accepted_doubts=["unused_option:market.curve.adjustment"]).code == 0
