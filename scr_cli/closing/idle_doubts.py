"""Settings that are written and have no effect: one table of when that is so, and the doubts that it raises."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

from scr_cli.closing import idle_conditions as when
from scr_cli.closing.closing import Closing
from scr_cli.closing.uses import Path, Use, uses_of, value_at, written_values
from scr_cli.config.document import Key
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import join, say
from scr_cli.models.company.settings.products import OwnExpenses


@dataclass(frozen=True)
class Idle:
    """Under `section`, these keys and all below them do nothing while `holds`. A * stands for any name.

    A key of `model` also stands for that of a company, of one of its funds and of a product.
    """

    section: str
    keys: tuple[str, ...]
    holds: Callable[[Use], Any]
    reason: str
    switch: str = ""
    """The key that makes it so. Where a later file or --set gives that, the variant is meant, and is only noted."""
    is_excused: Callable[[Use], bool] = lambda use: False

    def covering(self, key: Path) -> Path | None:
        """The one of its keys that this is, or lies under."""
        for name in self.keys:
            own = tuple(f"{self.section}.{name}".strip(".").split("."))
            if len(own) <= len(key) and all(ours in ("*", theirs) for ours, theirs in zip(own, key, strict=False)):
                return own
        return None


def _without(section: str, keys: tuple[str, ...], switch: str, *wanted: str) -> Idle:
    """Keys that need another of their section to be set, or to have one of these values."""

    def holds(use: Use) -> bool:
        value = _value(use, f"{section}.{switch}")
        return value not in wanted if wanted else not value

    reason = (
        say("{switch} is not set to {wanted}", switch, join(wanted, "/"))
        if wanted
        else say("{switch} is off, 0 or left out", switch)
    )
    return Idle(section, keys, holds, reason, f"{section}.{switch}")


def _replaced(section: str, keys: tuple[str, ...], by: str) -> Idle:
    return Idle(section, keys, lambda use: _value(use, by) is not None, say("{by} takes its place", by), by)


def _value(use: Use, dotted: str) -> Any:
    key = tuple(dotted.split("."))
    return value_at(use.settings, key[1:]) if key[0] == "model" else value_at(use.config, key)


def _of_a_search(section: str) -> tuple[Idle, ...]:
    return (
        Idle(
            section, ("learn_from",), when.learns_nothing, say("the criterion is not learned"), f"{section}.criterion"
        ),
        Idle(
            section, ("few_paths",), when.ranks_on_no_paths, say("the criterion runs no paths"), f"{section}.criterion"
        ),
    )


_FACTORS = "market.real_world.factors"
# Equity and property keep their drift while they are off. law_doubts has the other factors, and all fat tails.
_LEVELS = ("spread", "lapse", "mortality", "expenses", "equity_volatility", "rate_volatility", "longevity")
_LAWS = (
    *(f"{factor}.volatility" for factor in ("rate_level", "rate_slope", *_LEVELS)),
    *("rate_level.decay", "rate_level.shape", "rate_slope.pivot", "rate_slope.shape"),
)
_OF_SAVINGS = ("lapses", "group_pension", "rounding", "crediting.leavers_share", "rules.dynamic_lapse")
_OF_POLICIES = ("commissions", *(f"expenses.{key}" for key in OwnExpenses.model_fields))
_OF_UNITS = (
    *(f"unit_linked.{key}" for key in ("mix", "bond_maturity", "fund_charge", "retrocession", "switches")),
    *("commissions.on_units", "rounding.unit_charge"),
)
_OF_FLOORS = ("unit_linked.floor_until_age", "rounding.moneyness", "rounding.unit_share")
_OF_OUR_OWN_FIT = (
    *("fitting", "design", "box", "widening", "inner", "draws", "view", "outer"),
    *("control_variates", "small_model", "validation.paths", "validation.crossed"),
)

# The first that holds gives the reason.
IDLE = (
    Idle("", ("market",), lambda use: use.config.model is None, say("there is no model"), "model"),
    Idle(
        "market.curve",
        ("adjustment",),
        lambda use: not _value(use, "market.curve.volatility_adjustment"),
        say("volatility_adjustment is not true"),
        "market.curve.volatility_adjustment",
        when.is_as_init_wrote_it,
    ),
    Idle(
        "market.curve", ("adjustment",), when.workbook_differs, say("EIOPA's workbook has its own"), "market.curve.file"
    ),
    Idle(
        "market.curve", ("cra",), when.curve_is_of_spot_rates, say("the curve has no swap rates"), "market.curve.file"
    ),
    Idle("market", ("equity",), when.equity_is_calibrated, say("equity is calibrated"), "calibrate.equity_options"),
    _without("market.inflation", ("mean_reversion",), "volatility"),
    Idle("market.real_world", _LAWS, when.factor_is_off, say("its factor is not in factors"), _FACTORS),
    Idle(
        "market.real_world", ("correlations.*.*",), when.pair_is_off, say("one of the two is not in factors"), _FACTORS
    ),
    _replaced("scenarios", ("paths", "draws", "scrambles"), "scenarios.table"),
    _without("scenarios", ("scrambles",), "draws", "sobol"),
    # What the policies and the assets leave nothing to do.
    Idle("model", _OF_SAVINGS, Use.no_savings, say("no savings contract follows it"), "model.products"),
    Idle("model", ("mortality", "taxes.social_levies"), when.has_annuities_alone, say("the fund has no savings")),
    Idle("model", _OF_POLICIES, Use.reaches_no_policy, say("no policy follows it"), "model.products"),
    Idle("model", ("unit_linked",), when.no_units_or_floors, say("no contract that follows it has units")),
    Idle("model", _OF_UNITS, when.no_units, say("no contract that follows it has units")),
    Idle("model", _OF_FLOORS, when.no_floors, say("no contract has a death floor")),
    Idle("model", ("expenses.on_premiums", "commissions.on_premiums"), when.no_premiums, say("no premium is to come")),
    Idle(
        "model", ("lapses.penalty_years", "rounding.surrender_penalty"), when.no_penalties, say("there is no penalty")
    ),
    Idle("model", ("annuity_mortality", "annuity_tariff"), when.no_annuities, say("there are no annuities")),
    Idle("model.per", ("retirement_age",), when.all_have_terms, say("every contract has a term")),
    Idle("model.rounding", ("age",), when.no_lapses_by_age, say("no lapse table goes by age")),
    Idle("model.investment", ("dividend_yield", "rental_yield"), when.no_line_takes_yield, say("no asset takes it")),
    # What another of the fund's settings replaces or switches off.
    Idle(
        "model.lapses",
        ("structural", "partial"),
        when.table_has_them,
        say("the lapse table has these rates"),
        "model.lapses.table",
    ),
    _replaced("model.lapses", ("dynamic", "expected_spread"), "model.rules.dynamic_lapse"),
    Idle(
        "model",
        ("lapses.dynamic", "lapses.expected_spread", "rules.dynamic_lapse"),
        when.no_dynamic_lapses,
        say("no savings in euros have a dynamic_weight above 0"),
        "model.lapses.dynamic_weight",
    ),
    _replaced("model.crediting", ("market_weight", "market_spread"), "model.rules.target_rate"),
    _without("model.crediting", ("market_spread",), "market_weight"),
    Idle(
        "model.investment",
        ("reinvestment_maturity",),
        lambda use: use.settings.investment.reinvestment,
        say("reinvestment gives the maturities"),
        "model.investment.reinvestment",
    ),
    Idle(
        "model.crediting", ("legal_minimum",), when.has_no_fund_to_pool_with, say("no two funds could share an account")
    ),
    _without("model.accounting", ("impairment_threshold",), "lasting_impairment"),
    _without("model.unit_linked", ("bond_maturity",), "mix.bonds"),
    _without("model.unit_linked", ("retrocession",), "fund_charge"),
    _without("model.per", ("technical_rate", "profit_share", "charge"), "annuity_share"),
    Idle(
        "model.taxes",
        ("social_levies",),
        lambda use: use.settings.per,
        say("a PER bears no yearly levies"),
        "model.per",
    ),
    Idle(
        "model.expenses",
        ("inflation",),
        when.no_cost_is_indexed,
        say("no cost is fixed or per policy"),
        "model.expenses",
    ),
    # The standard formula and what builds on it.
    Idle(
        "standard_formula",
        ("volatility_adjustments.*", "parameters.*", "phased_extrapolation"),
        when.regime_is_not_run,
        say("no step runs its regime"),
        "standard_formula.both_regimes",
    ),
    Idle(
        "standard_formula",
        ("phased_extrapolation",),
        when.phasing_is_over,
        say("the phasing is over"),
        "valuation_date",
    ),
    Idle(
        "standard_formula", ("justified_tax_relief",), when.no_tax, say("the rate of tax is 0"), "model.taxes.corporate"
    ),
    Idle("standard_formula", ("lapse_test",), when.no_mixed_contract, say("no contract has both euros and units")),
    _without("standard_formula", ("surplus_funds_follow_shocks",), "surplus_funds", "flat", "economic"),
    _without("standard_formula.adjustment_spreads", ("country_debt_share",), "country_spread"),
    Idle("sensitivities.scenarios.*", ("annuitants_mortality",), when.no_annuities, say("there are no annuities")),
    Idle(
        "sensitivities.scenarios.*",
        ("lapse", "lapses", "mass_lapse", "mortality"),
        Use.no_savings,
        say("there are no savings"),
    ),
    Idle(
        "orsa",
        ("new_business", "premium_shares"),
        lambda use: not use.plan_sells,
        say("the plan has no premiums"),
        "orsa.premiums",
    ),
    _without("orsa", ("nested_inner",), "nested"),
    Idle("limits", ("solvency_ratio",), when.no_scr, say("no section gives an SCR")),
    # The simulations.
    _replaced("nested", ("outer",), "nested.scenarios"),
    _replaced("accelerate", ("few_paths", "small_model"), "accelerate.external"),
    *_of_a_search("accelerate"),
    *_of_a_search("anneal"),
    _replaced("lsmc", _OF_OUR_OWN_FIT, "lsmc.external"),
    _without("lsmc", ("box",), "design", "box"),
    _without("lsmc", ("widening",), "design", "real_world"),
    Idle("lsmc", ("criterion",), when.selects_nothing, say("the selection is full"), "lsmc.selection"),
    Idle("lsmc", ("most_terms",), when.adds_no_term, say("the selection adds no term"), "lsmc.selection"),
    Idle("lsmc", ("weighted",), when.basis_has_no_weight, say("the weight of this basis is 1"), "lsmc.basis"),
    Idle("execution", ("timeout",), when.no_cluster, say("there is no cluster"), "execution"),
)


@dataclass(frozen=True)
class _Finding:
    name: str
    """The key to name: the value's own, or that of a whole mapping that is idle."""
    reason: str
    is_meant: bool


def idle_doubts(closing: Closing) -> Iterator[Doubt]:
    """One for each key that is named, at the line of its first idle value. What is meant gets a note a reason."""
    origins: dict[_Finding, str] = {}
    for key, value in written_values(closing.config):
        if finding := _finding(closing, key, value):
            origins.setdefault(finding, closing.config.document.origin(key))
    meant: dict[str, list[str]] = {}
    for finding, origin in origins.items():
        if finding.is_meant:
            meant.setdefault(finding.reason, []).append(finding.name)
        else:
            place = say("{origin}, {finding}", origin, finding.name)
            found = say("a setting that has no effect, as {reason}", finding.reason)
            yield Doubt("unused_option", place, found, say("to leave it out"), subjects=(finding.name,))
    for reason, names in meant.items():
        intake.note("{names}: no effect, as {reason}", join(names), reason)


def _finding(closing: Closing, key: Path, value: Any) -> _Finding | None:
    """None if the value acts anywhere."""
    config = closing.config

    def came_later(switches: list[Key]) -> bool:
        return any(config.document.is_later(switch, key) for switch in switches)

    uses = uses_of(closing, key, value)
    if not uses:
        own_keys: list[Key] = [("model", "funds", name, *key[1:]) for name in config.funds]
        return _Finding(".".join(key), say("every fund has its own"), came_later(own_keys))
    # Who writes 0 asks for nothing, and gets it.
    if not value and value is not False:
        return None
    rules = [rule for use in uses if (rule := idle_rule(use))]
    if len(rules) < len(uses):
        return None
    is_meant = any(
        rule.is_excused(use) or (rule.switch and came_later(use.spellings(tuple(rule.switch.split(".")))))
        for use, rule in zip(uses, rules, strict=True)
    )
    return _Finding(_name(key, uses, rules), rules[0].reason, bool(is_meant))


def _name(key: Path, uses: list[Use], rules: list[Idle]) -> str:
    """That of the rule's mapping, unless a fund or a product has replaced this value and may follow the others."""
    use = uses[0]
    is_the_companys = use.fund_name and key[1] != "funds"
    by_a_fund = is_the_companys and len(uses) < len(use.config.funds)
    by_a_product = use.fund_name and not use.product and not all(map(use.reaches, use.settings.products))
    if by_a_fund or by_a_product:
        return ".".join(key)
    below = len(use.key) - max(len(rule.covering(use.key) or ()) for rule in rules)
    return ".".join(key[: len(key) - below])


def idle_rule(use: Use) -> Idle | None:
    """The first by which it does nothing. A reference contract uses all its keys."""
    if use.key[0] == "model" and not use.fund_name:
        return None
    return next((rule for rule in IDLE if rule.covering(use.key) and rule.holds(use)), None)
