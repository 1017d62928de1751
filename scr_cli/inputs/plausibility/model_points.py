"""Doubts about model points: contract terms, lives and policy sizes."""

import numpy as np

from scr_cli.inputs import intake
from scr_cli.inputs.dates import has_short_year
from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.inputs.lots import repeated
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.inputs.policies import years_or_date
from scr_cli.inputs.table import Table
from scr_cli.messages import say
from scr_cli.models.company.products.savings.points import NOT_GIVEN, ModelPoints
from scr_cli.numerics.arrays import Floats

# Beside 0, which says that the contract has no such term. Each lower end lies above a hundredth of the upper one,
# so that a percentage divided by 100 twice falls outside.
_USUAL_TERMS: dict[DoubtKind, tuple[float, float]] = {
    # 4.5% is the highest technical rate that French contracts were sold with.
    "guaranteed_rate": (0.0005, 0.045),
    "profit_share": (0.5, 1.0),
    "charge": (0.0005, 0.02),
    "last_credited_rate": (0.001, 0.06),
    # Code des assurances, article R132-5-3.
    "surrender_penalty": (0.001, 0.05),
    "unit_charge": (0.0005, 0.02),
    # Code des assurances, article L132-21-1.
    "entry_charge": (0.001, 0.05),
}
_USUAL_MONEYNESS = (0.1, 3)
# Files round their rates.
_RATE_ROUNDING = 0.0005
_OLDEST_USUAL = 110
_USUAL_MEAN_AGE = (35, 85)
# A year of two digits that gives so young a child may be that of a centenarian.
_YOUNGEST_FROM_SHORT_YEAR = 10
# In the currency. Single contracts can be tiny, so the lower end holds only for the mean of many.
_USUAL_POLICY = (1_000, 10_000_000)
_MANY_POLICIES = 100
USUAL_MEAN_POLICY = (1_000, 1_000_000)
_MANY_ROWS = 10
# In the currency, as a mean over grouped policies. They are low, as only some of a row's policies may have the amount.
_LEAST_A_POLICY = {"unit_reserve": 200, "annual_premium": 25, "annuity": 100}


def doubt_model_points(table: Table, points: ModelPoints, unit: float, is_new: bool) -> None:
    """`points` are in the table's order, and `unit` is what an amount of 1 stands for in the currency."""
    age_column = years_or_date(table, "age", "birth_date")
    seniority_column = years_or_date(table, "seniority", "issue_date")
    doubts = RowDoubts(table, points.id, points.savings)
    doubts.add("repeated_id", "id", repeated(points.id), say("one row for each id"))
    _doubt_terms(doubts, points)
    _doubt_options(doubts, points)
    _doubt_lives(doubts, points, age_column, seniority_column)
    if points.savings.sum() > 0:
        _doubt_mean_age(table, points, age_column)
        _doubt_whole_columns(doubts, points)
        if not is_new:
            _doubt_short_durations(doubts, points, seniority_column)
        _doubt_policy_sizes(doubts, points, unit)


def _doubt_terms(doubts: RowDoubts, points: ModelPoints) -> None:
    for column, (low, high) in _USUAL_TERMS.items():
        values: Floats = getattr(points, column)
        suspect = (values != 0) & outside(values, low, high)
        usual = say("{low:g}% to {high:g}%, or 0", 100 * low, 100 * high)
        if column in ("guaranteed_rate", "last_credited_rate"):
            # A guarantee of the capital before charges is minus the charge.
            suspect &= (values > 0) | (values < -points.charge - _RATE_ROUNDING)
            usual += say(", or down to minus the charge")
        doubts.add(column, column, suspect, usual, remark_on("{values:.3g}%", 100 * values))

    # A contract sold this year has been credited nothing yet.
    floor = points.net_of_charges(points.guaranteed_rate)
    under_guarantee = (
        (points.last_credited_rate < floor - _RATE_ROUNDING) & (points.seniority > 0) & (points.reserve > 0)
    )
    usual = say("at least the guaranteed rate")
    remark = remark_on("guaranteed {guaranteed_rate:.2%}", points.guaranteed_rate)
    doubts.add("last_credited_rate", "last_credited_rate", under_guarantee, usual, remark)


def doubt_endless_premiums(table: Table, points: ModelPoints) -> None:
    for_life = (points.premium > 0) & (points.premium_years == NOT_GIVEN) & (points.term == 0)
    advice = say("They are taken to be paid for life. Free payments do not belong in the best estimate")
    doubts = RowDoubts(table, points.id, points.annual_premium)
    doubts.add(
        "premium", "annual_premium", for_life, say("premium_years or a term, to end the premiums"), advice=advice
    )


def _doubt_options(doubts: RowDoubts, points: ModelPoints) -> None:
    """Guarantees that end, units, floors and premiums."""
    endless = points.guarantee_years == NOT_GIVEN
    later = points.later_guaranteed_rate
    usual = say("guarantee_years beside it, as it is otherwise never reached")
    doubts.add("guaranteed_rate", "later_guaranteed_rate", endless & (later != 0), usual)
    highest = _USUAL_TERMS["guaranteed_rate"][1]
    doubts.add("guaranteed_rate", "later_guaranteed_rate", later > highest, say("at most {highest:.1%}", highest))
    no_end = (points.guarantee_years == 0) & (points.guaranteed_rate > later)
    advice = say("0 says that the guarantee has already ended. Leave the cell empty for one that never does")
    doubts.add("guaranteed_rate", "guarantee_years", no_end, say("some years left, or nothing"), advice=advice)
    units = RowDoubts(doubts.table, points.id, points.unit_reserve)
    if not points.unit_charge.any():
        units.add(
            "unit_charge", "unit_charge", points.has_units, say("a charge on units, from which the insurer earns")
        )
    low, high = _USUAL_MONEYNESS
    odd_floor = (points.floor > 0) & ((points.floor < low * points.savings) | (points.floor > high * points.savings))
    usual = say("{low:g} to {high:g} times the savings, as an amount for all the row's policies", low, high)
    remark = remark_on("on {savings:,.0f}", points.savings)
    doubts.add("floor", "floor", odd_floor & (points.savings > 0), usual, remark, _per_policy_advice("floor"))
    premiums = RowDoubts(doubts.table, points.id, points.annual_premium)
    ended = (points.annual_premium > 0) & (points.premium_years == 0)
    premiums.add("premium", "premium_years", ended, say("some years of premiums left"), advice=say("None is collected"))


def _doubt_lives(doubts: RowDoubts, points: ModelPoints, age_column: str, seniority_column: str) -> None:
    aged = remark_on("aged {age}", points.age)
    usual = say("a contract no older than its holder")
    doubts.add("life", seniority_column, points.seniority > points.age, usual, aged)
    doubts.add("life", age_column, points.age > _OLDEST_USUAL, say("an age up to {most}", _OLDEST_USUAL), aged)
    if age_column == "birth_date":
        unsure = doubts.table.matching(age_column, has_short_year) & (points.age < _YOUNGEST_FROM_SHORT_YEAR)
        usual = say("a year of four digits, as this holder may be a century older")
        doubts.add("life", age_column, unsure, usual, aged)


def _doubt_mean_age(table: Table, points: ModelPoints, column: str) -> None:
    mean_age = np.average(points.age, weights=points.savings)
    low, high = _USUAL_MEAN_AGE
    if not low <= mean_age <= high:
        where = table.place(column)
        found = say("a mean age of {mean_age:.1f}, by reserves", mean_age)
        intake.doubt(Doubt("mean_age", where, found, say("{low} to {high}", low, high), float(points.savings.sum())))


def _doubt_whole_columns(doubts: RowDoubts, points: ModelPoints) -> None:
    """Values that are sound in one row, and not in most of a fund."""
    columns: tuple[DoubtKind, ...] = ("profit_share", "last_credited_rate")
    for column in columns:
        nothing = getattr(points, column) == 0
        if points.reserve[nothing].sum() > points.reserve.sum() / 2:
            doubts.add(column, column, nothing, say("more than 0 for most of the reserves"))
    is_from_file = "sex" in doubts.table.usage.places
    if is_from_file and len(points.id) >= _MANY_ROWS and np.ptp(points.sex) == 0:
        doubts.add("one_sex", "sex", np.ones(len(points.id), bool), say("both men and women"))


def _doubt_short_durations(doubts: RowDoubts, points: ModelPoints, seniority_column: str) -> None:
    """A whole column of years that is under one year is in another unit."""
    if len(points.id) >= _MANY_ROWS and not points.seniority.any():
        everything = np.ones(len(points.id), bool)
        doubts.add("short_durations", seniority_column, everything, say("that some contracts are over a year old"))
    has_term = points.term > 0
    if has_term.sum() >= _MANY_ROWS and points.term.max() <= 1:
        column = "term" if "term" in doubts.table else "maturity_date"
        doubts.add("short_durations", column, has_term, say("that some terms are over a year away"))


def _doubt_policy_sizes(doubts: RowDoubts, points: ModelPoints, unit: float) -> None:
    counted = points.policies > 0
    doubts.add(
        "policy_size", "policies", ~counted & (points.savings > 0), say("at least one policy where there is a reserve")
    )
    if not counted.any():
        return
    mean_size = unit * points.savings[counted].sum() / points.policies.sum()
    if not USUAL_MEAN_POLICY[0] <= mean_size <= USUAL_MEAN_POLICY[1]:
        # Every row would be suspect, for one cause.
        _doubt_mean_policy(doubts.table, mean_size, unit, float(points.savings.sum()))
        return
    doubt_small_amounts(doubts.table, "unit_reserve", unit * points.unit_reserve, points.policies)
    doubt_small_amounts(doubts.table, "annual_premium", unit * points.annual_premium, points.policies)
    sizes = unit * points.savings / np.where(counted, points.policies, np.inf)
    low, high = _USUAL_POLICY
    suspect = (sizes > high) | ((sizes < low) & (points.policies >= _MANY_POLICIES))
    usual = say("a mean policy of {low:,} to {high:,}", low, high)
    doubts.add("policy_size", "policies", suspect, usual, remark_on("{sizes:,.0f} a policy", sizes))


def doubt_small_amounts(table: Table, column: str, amounts: Floats, policies: Floats) -> None:
    """One policy's amount, taken for the total of a row of many, leaves each of them very little."""
    grouped = (amounts > 0) & (policies > 1)
    if not grouped.any():
        return
    mean, least = amounts[grouped].sum() / policies[grouped].sum(), _LEAST_A_POLICY[column]
    if mean < least:
        where = table.place(column)
        found = say("a mean of {mean:,.2f} a policy", mean)
        usual = say("at least {least}, as the column holds each row's total", least)
        intake.doubt(Doubt("policy_size", where, found, usual, None, (column,), _per_policy_advice(column)))


def _per_policy_advice(column: str) -> str:
    return say("If it is the amount of one policy, set per_policy: [{column}] beside file", column)


def _doubt_mean_policy(table: Table, mean_size: float, unit: float, savings: float) -> None:
    low, high = USUAL_MEAN_POLICY
    advice = say("Check the count of policies")
    if unit != 1:
        advice += say(", and that reserves are in the config's amount_unit")
    elif mean_size < low:
        likely = "thousands" if 1_000 * mean_size >= low else "millions"
        advice += say("; or, if every amount is in {likely}, set amount_unit: {likely}", likely)
    if mean_size < low:
        advice += say(". {per_policy_advice}", _per_policy_advice("reserve"))
    where = say(
        "{file}, columns {reserve} and {policies}", table.name, table.headers["reserve"], table.headers["policies"]
    )
    found = say("a mean policy of {mean_size:,.2f}", mean_size)
    intake.doubt(Doubt("policy_size", where, found, say("{low:,} to {high:,}", low, high), savings, ("mean",), advice))
