"""Figures of a fund's policies, assets and debts that are out of scale with the rest of the closing.

The readers doubt each cell alone. These checks catch what that leaves: a column that is monthly for yearly, which only
its mean shows, and an amount that is wrong only beside another. The ranges are judgement, from French market practice.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Literal

import numpy as np

from scr_cli.closing.closing import Closing
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt, DoubtKind
from scr_cli.messages import join, say
from scr_cli.models.assets import DERIVATIVE, FLOATING
from scr_cli.models.company.fund import Fund
from scr_cli.models.company.products.levels import ratio
from scr_cli.numerics.arrays import Columns, Floats

_ROWS_NAMED = 3
# Of surrenders, total or partial, in the year that has most. Savings that are free to leave do so faster than this.
_LOWEST_PEAK_OF_LAPSES = 0.005
_LATEST_CHANGE_OF_LAPSES = 60


@dataclass(frozen=True)
class ScaleCheck:
    kind: DoubtKind
    what: str
    values: Floats
    """Of each row. It is 0 for one that has no such figure."""
    low: float
    high: float
    measure: Literal["rate", "number", "currency"] = "rate"
    of_the_mean: bool = False
    """Whether it holds for the mean of the rows that have the figure, weighted by their amounts, and not for each."""

    def text(self, value: float) -> str:
        if self.measure == "rate":
            return say("{value:,.4g}%", 100 * value)
        return say("{value:,.0f}", value) if abs(value) >= 100 else say("{value:.3g}", value)


def _of_savings(rows: Columns) -> Iterator[ScaleCheck]:
    """Here and below, the lower end of a mean lies over a twelfth of what is common, so a monthly figure falls out."""
    yield ScaleCheck("charge", "charge", rows["charge"], 0.001, 0.02, of_the_mean=True)
    yield ScaleCheck("unit_charge", say("charge on units"), rows["unit_charge"], 0.001, 0.02, of_the_mean=True)
    credited = rows["last_credited_rate"]
    yield ScaleCheck("last_credited_rate", say("last credited rate"), credited, 0.004, 0.06, of_the_mean=True)
    a_policy = ratio(rows["annual_premium"], rows["policies"])
    yield ScaleCheck("premium", say("yearly premium a policy"), a_policy, 120, 50_000, "currency", of_the_mean=True)
    # Such a contract has paid some of its premiums already.
    of_seasoned = ratio(rows["annual_premium"], rows["amount"]) * (rows["seniority"] >= 2)
    yield ScaleCheck("premium", say("yearly premium over savings"), of_seasoned, 0, 3, "number")


def _of_annuities(rows: Columns) -> Iterator[ScaleCheck]:
    a_head = ratio(rows["annuity"], rows["policies"])
    yield ScaleCheck("policy_size", say("yearly annuity a head"), a_head, 100, 100_000, "currency", of_the_mean=True)
    # A single annuity can be tiny.
    among_many = a_head * (rows["policies"] >= 100)
    yield ScaleCheck("policy_size", say("yearly annuity a head"), among_many, 50, 100_000, "currency")
    yield ScaleCheck("profit_share", say("profit share"), rows["profit_share"], 0.5, 1)
    yield ScaleCheck("charge", "charge", rows["charge"], 0.0005, 0.03)
    yield ScaleCheck("last_credited_rate", say("last credited rate"), rows["last_credited_rate"], 0.0005, 0.06)
    yield ScaleCheck("life", "reversion", rows["reversion"], 0.1, 2)


def _of_assets(rows: Columns) -> Iterator[ScaleCheck]:
    impaired = ratio(rows["impairment"], rows["book_value"])
    yield ScaleCheck("market_to_book", say("impairment over book value"), impaired, 0, 20, "number")
    # A yield is negative where it was left empty.
    dividends, rents = np.maximum(rows["dividend_yield"], 0), np.maximum(rows["rental_yield"], 0)
    yield ScaleCheck("setting", say("dividend yield"), dividends, 0.005, 0.12, of_the_mean=True)
    yield ScaleCheck("setting", say("rental yield"), rents, 0.005, 0.15)
    yield ScaleCheck("bond_terms", "margin", rows["margin"] * (rows["coupon_type"] == FLOATING), -0.01, 0.1)
    cover = ratio(rows["collateral"], rows["market_value"])
    yield ScaleCheck("bond_terms", say("collateral over value"), cover * (rows["treatment"] == "mortgage"), 0.2, 50)

    is_derivative, is_put = rows["kind"] == DERIVATIVE, rows["instrument"] == "equity_put"
    notional = rows["nominal"] * is_derivative
    yield ScaleCheck("derivative_value", "strike", rows["strike"] * (is_derivative & ~is_put), -0.01, 0.1)
    yield ScaleCheck("derivative_value", say("strike over the index"), rows["strike"] * is_put, 0.3, 1.5)
    yield ScaleCheck("derivative_value", say("notional over the fund"), ratio(notional, rows["fund_size"]), 0, 2)
    yield ScaleCheck("derivative_value", say("collateral over notional"), ratio(rows["collateral"], notional), 0, 0.6)
    yield ScaleCheck("derivative_value", say("collateral over value"), cover * is_derivative, 0.02, 20)


def _of_debts(rows: Columns) -> Iterator[ScaleCheck]:
    yield ScaleCheck("setting", "coupon", rows["coupon"], 0.008, 0.12)
    yield ScaleCheck("setting", "spread", rows["spread"], 0.003, 0.1)
    rates_at_issue = np.where(rows["spread"] != 0, rows["coupon"] - rows["spread"], 0)
    yield ScaleCheck("setting", say("coupon less the spread"), rates_at_issue, -0.01, 0.07)
    yield ScaleCheck("setting", say("years left"), rows["years"], 0, 50, "number")


def scale_doubts(closing: Closing, name: str) -> Iterator[Doubt]:
    fund = closing.company.funds[name]
    for key, rows, checks_of in _tables(fund):
        place = closing.config.fund_place(name, key)
        named: set[str] = set()
        for check in checks_of(rows):
            for doubt in _doubts(check, rows, place, closing.config.unit_size):
                # One cause gets one message.
                if named.isdisjoint(doubt.names) and not _is_told(doubt, check, closing.intake.doubts):
                    named |= set(doubt.names)
                    yield doubt
    yield from _lapse_doubts(closing, name, fund)


def _tables(fund: Fund) -> Iterator[tuple[str, Columns, Callable[[Columns], Iterator[ScaleCheck]]]]:
    """Its key, its rows and its checks. Each has an `id`, and the `amount` that a row puts at stake."""
    portfolio, assets = fund.portfolio, fund.portfolio.assets
    if savings := portfolio.policies.get("savings"):
        yield "model_points", savings | {"amount": savings["reserve"] + savings["unit_reserve"]}, _of_savings
    if annuities := portfolio.policies.get("annuities"):
        yield "annuities", annuities | {"amount": annuities["reserve"]}, _of_annuities
    size = np.full(len(assets.id), assets.market_value.sum() + portfolio.units)
    yield "assets", assets.columns | {"amount": np.abs(assets.market_value), "fund_size": size}, _of_assets
    debts = fund.settings.opening.subordinated_debt
    rows: Columns = {
        "id": np.array([debt.name for debt in debts]),
        "amount": np.array([debt.nominal for debt in debts]),
        "coupon": np.array([debt.coupon for debt in debts]),
        "spread": np.array([debt.spread or 0 for debt in debts]),
        "years": np.array([debt.years for debt in debts]),
    }
    yield "opening.subordinated_debt", rows, _of_debts


def _doubts(check: ScaleCheck, rows: Columns, place: str, unit: float) -> Iterator[Doubt]:
    values, amounts = check.values * (unit if check.measure == "currency" else 1), rows["amount"]
    usual = say("{value} to {other_value}", check.text(check.low), check.text(check.high))
    if check.of_the_mean:
        weights = amounts * (values != 0)
        if weights.any() and not check.low <= (mean := np.average(values, weights=weights)) <= check.high:
            found = say("{what}: {value} on average", check.what, check.text(mean))
            advice = say("Check its unit, and that it is for a whole year")
            yield Doubt(check.kind, place, found, usual, float(weights.sum()), (f"mean {check.what}",), advice)
        return
    suspects = np.flatnonzero((values != 0) & ((values < check.low) | (values > check.high)))
    suspects = suspects[np.argsort(-amounts[suspects], kind="stable")]
    is_accepted = np.array([intake.accepts(check.kind, name) for name in rows["id"][suspects].tolist()], bool)
    for group in (suspects[~is_accepted], suspects[is_accepted]):
        if len(group):
            listed = join(
                say("{value} ({id})", check.text(values[row]), rows["id"][row]) for row in group[:_ROWS_NAMED]
            )
            found = say("{what}: {listed}{text}", check.what, listed, "…" * (len(group) > _ROWS_NAMED))
            ids = tuple(dict.fromkeys(rows["id"][group].tolist()))
            yield Doubt(check.kind, place, found, usual, float(amounts[group].sum()), ids)


def _is_told(doubt: Doubt, check: ScaleCheck, earlier: list[Doubt]) -> bool:
    """Whether a reader has an open doubt of this kind on the same rows or, for a mean, on any."""
    told = [each for each in earlier if each.kind == doubt.kind != "setting" and not each.accepted]
    if check.of_the_mean:
        return bool(told)
    return set(doubt.subjects) <= {subject for each in told for subject in each.subjects}


def _lapse_doubts(closing: Closing, name: str, fund: Fund) -> Iterator[Doubt]:
    if any(each.kind == "lapse_rate" and not each.accepted for each in closing.intake.doubts):
        return
    for product, table in fund.portfolio.lapse_tables.items():
        key = closing.config.fund_key(name, f"products.{product}.lapses.table" if product else "lapses.table")
        peaks = [float(rates.max()) for rates in (table.total, table.partial) if rates is not None and rates.any()]
        last_change = np.flatnonzero(np.diff(table.total).any(axis=0)).max(initial=-1) + 1
        if peaks and min(peaks) < _LOWEST_PEAK_OF_LAPSES and not fund.settings.per:
            found = say("rates that never exceed {peaks:.2%}", min(peaks))
            usual = say("a peak of over {least:.1%} a year, outside a PER", _LOWEST_PEAK_OF_LAPSES)
        elif last_change > _LATEST_CHANGE_OF_LAPSES:
            found = say("a rate that changes at a seniority of {last_change}", last_change)
            usual = say("no change after {most} years", _LATEST_CHANGE_OF_LAPSES)
        else:
            continue
        advice = say("Check that the table is by year, and not by month")
        yield Doubt("lapse_rate", closing.config.place(key), found, usual, None, (key,), advice)
