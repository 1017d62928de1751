"""Rules that the model leaves out, where a closing's inputs show that they apply. docs/conformity.md lists them all."""

from collections.abc import Iterator, Mapping

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.config.schema import Config
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import say
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.annuities.product import Annuities
from scr_cli.numerics.arrays import Floats

# Both are shares of the company's reserves, euros and units together.
# At a fifth, a spread loss of 7% on charges worth 5% of the units is about 2% of a usual SCR.
_MOST_BONDS_BEHIND_UNITS = 0.2
# Ten years of such premiums add a fifth to the savings on which margins are earned.
_MOST_YEARLY_PREMIUMS = 0.02
_MOST_CHARGES_OFFSET = 0.1
_YEARS_BEFORE_REPAYMENT = 1
_FEATURES_OF_TIER = {"restricted_1": "article_71", "2": "article_73", "3": "article_77"}
_NON_LIFE_CLASSES = ("health", "medical_expenses")


def left_out_doubts(closing: Closing) -> Iterator[Doubt]:
    config, funds = closing.config, closing.company.funds
    for name, fund in funds.items():
        yield from _debt_doubts(config, name, fund)
        yield from _longevity_doubts(config, name, fund)
        yield from _small_policy_doubts(config, name, fund)
    reserves = sum(fund.portfolio.reserves + fund.portfolio.units for fund in funds.values())
    yield from _unit_doubts(config, funds, reserves)
    yield from _paid_up_doubts(config, funds, reserves)
    yield from _outside_doubts(config)


def _debt_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    where = config.fund_place(name, "opening.subordinated_debt")
    for debt in fund.settings.opening.subordinated_debt:
        if debt.spread is None:
            found, usual = say("{debt!r} with no spread", debt.name), say("its spread at issue")
            advice = say("It is kept at its nominal, where article 14 values it on today's curve")
            yield Doubt("left_out", where, found, usual, debt.nominal, ("article_14",), advice)
        if debt.years < _YEARS_BEFORE_REPAYMENT:
            found, usual = say("{debt!r} due or callable within a year", debt.name), say("debt that stays for longer")
            advice = say("It counts in full, though it is no longer own funds once notice of its repayment is given")
            yield Doubt("left_out", where, found, usual, debt.nominal, (_FEATURES_OF_TIER[debt.tier],), advice)


def _longevity_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    annuities = fund.products[Annuities.name]
    for product in sorted(set(annuities.sold_as.tolist())):
        if _improves(fund.portfolio.death_rates_of(product, Annuities.mortality)):
            continue
        has_own_table = product in fund.portfolio.own_death_rates
        key = config.fund_key(name, f"products.{product}.mortality" if has_own_table else Annuities.mortality)
        reserves = float(annuities.classes["reserve"][annuities.sold_as == product].sum())
        found, usual = say("one table for all generations of {product}", product), say("a table by year of birth")
        advice = say("The model adds no future gain in longevity, which article 29 asks for")
        yield Doubt("left_out", config.place(key), found, usual, reserves or None, ("article_29",), advice)


def _improves(death_rates: Floats) -> bool:
    """Whether next year's rate at some age differs from this year's. They are [sex, age today, years from today]."""
    return not np.array_equal(death_rates[:, :-1, 1], death_rates[:, 1:, 0])


def _small_policy_doubts(config: Config, name: str, fund: Fund) -> Iterator[Doubt]:
    """A class has one verdict for each life shock, so the losses of its small policies offset its large ones' gains."""
    points, classes = fund.savings.points, fund.savings.merged.members
    products, product_of = np.unique(points.sold_as, return_inverse=True)
    cost_of_one = np.array([fund.settings.expenses_of(product).per_policy for product in products.tolist()])
    charges = points.charge * points.reserve + points.unit_charge * points.unit_reserve
    margins = charges - cost_of_one[product_of] * points.policies
    gains, losses = (np.bincount(classes, np.maximum(sign * margins, 0)) for sign in (1, -1))
    offset = float(np.minimum(gains, losses).sum())
    if offset > _MOST_CHARGES_OFFSET * charges.sum():
        found = say(
            "small policies that cost {offset:,.0f} a year more than their charges, in classes with larger ones", offset
        )
        usual = say("at most {most:.0%} of all charges", _MOST_CHARGES_OFFSET)
        advice = say("That understates the lapse charge and the risk margin. Give them a product of their own")
        at_stake = float(points.savings[margins < 0].sum())
        where = config.fund_place(name, "model_points")
        yield Doubt("left_out", where, found, usual, at_stake, ("article_35",), advice)


def _unit_doubts(config: Config, funds: Mapping[str, Fund], reserves: float) -> Iterator[Doubt]:
    by_fund = {name: fund.settings.units.mix.bonds * fund.portfolio.units for name, fund in funds.items()}
    bonds = sum(by_fund.values())
    if bonds > _MOST_BONDS_BEHIND_UNITS * reserves:
        where = config.fund_place(_largest(by_fund), "unit_linked.mix.bonds")
        found = say("bonds behind units of {bonds:.0%} of all reserves", bonds / reserves)
        advice = say("They bear no spread shock. Give the charges that it would cost under standard_formula.outside")
        usual = say("at most {most:.0%}", _MOST_BONDS_BEHIND_UNITS)
        yield Doubt("left_out", where, found, usual, bonds, ("article_175",), advice)


def _paid_up_doubts(config: Config, funds: Mapping[str, Fund], reserves: float) -> Iterator[Doubt]:
    by_fund = {name: float(fund.savings.points.premium.sum()) for name, fund in funds.items()}
    premiums = sum(by_fund.values())
    if premiums > _MOST_YEARLY_PREMIUMS * reserves:
        where = config.fund_place(_largest(by_fund), "model_points")
        found = say("scheduled premiums of {premiums:,.0f} a year", premiums)
        usual = say("at most {most:.0%} of reserves", _MOST_YEARLY_PREMIUMS)
        advice = say("No contract is made paid-up, in the best estimate or under the lapse shocks of article 142")
        yield Doubt("left_out", where, found, usual, premiums, ("article_142",), advice)


def _largest(by_fund: Mapping[str, float]) -> str:
    return max(by_fund, key=by_fund.__getitem__)


def _outside_doubts(config: Config) -> Iterator[Doubt]:
    for name, business in config.standard_formula.outside.items():
        key = f"standard_formula.outside.{name}"
        if business.kind in _NON_LIFE_CLASSES:
            found = say("{kind}, which may make the company a composite", business.kind)
            usual = say("life business alone")
            advice = say("A composite's two notional MCRs and its higher absolute floor are not worked out")
            at_stake = abs(business.best_estimate) or None
            yield Doubt("left_out", config.place(f"{key}.kind"), found, usual, at_stake, ("article_252",), advice)
        may_default = business.relies_on_a_reinsurer or business.charges.default_type_1 > 0
        if business.kind == "reinsurance" and may_default and not business.risk_margin:
            found, usual = say("nothing, beside a claim on a reinsurer"), say("the margin for its default")
            advice = say("The model's own risk margin leaves reinsurance out, where article 38 transfers it too")
            at_stake = max(business.recoverables, business.charges.default_type_1)
            yield Doubt("left_out", config.place(f"{key}.risk_margin"), found, usual, at_stake, ("article_38",), advice)
