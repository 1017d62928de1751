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
from scr_cli.numerics.arrays import Bools, Columns, Floats

Source = Literal["model_points", "annuities", "assets", "opening.subordinated_debt"]
_ROWS_NAMED = 3
# Of surrenders, total or partial, in the year that has most. Savings that are free to leave do so faster than this.
_LOWEST_PEAK_OF_LAPSES = 0.005
_LATEST_CHANGE_OF_LAPSES = 60


@dataclass(frozen=True)
class ScaleCheck:
    kind: DoubtKind
    what: str
    values: Callable[[Columns], Floats]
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


def _column(name: str) -> Callable[[Columns], Floats]:
    return lambda rows: rows[name]


def _given(name: str) -> Callable[[Columns], Floats]:
    """Of a column that is negative where it was left empty."""
    return lambda rows: np.maximum(rows[name], 0)


def _over(top: str, bottom: str, among: Callable[[Columns], Bools] | None = None) -> Callable[[Columns], Floats]:
    def values(rows: Columns) -> Floats:
        counts = (rows[bottom] > 0) & (among(rows) if among else True)
        return np.where(counts, rows[top] / np.where(counts, rows[bottom], 1), 0.0)

    return values


def _is_seasoned(rows: Columns) -> Bools:
    """Such a contract has paid some of its premiums already."""
    return np.asarray(rows["seniority"] >= 2)


def _has_many(rows: Columns) -> Bools:
    """A single annuity can be tiny."""
    return np.asarray(rows["policies"] >= 100)


def _is_derivative(rows: Columns) -> Bools:
    return np.asarray(rows["kind"] == DERIVATIVE)


def _is_mortgage(rows: Columns) -> Bools:
    return np.asarray(rows["treatment"] == "mortgage")


def _put_strikes(rows: Columns) -> Floats:
    return np.where(rows["instrument"] == "equity_put", rows["strike"], 0)


def _rate_strikes(rows: Columns) -> Floats:
    return np.where(_is_derivative(rows) & (rows["instrument"] != "equity_put"), rows["strike"], 0)


def _margins(rows: Columns) -> Floats:
    return np.where(rows["coupon_type"] == FLOATING, rows["margin"], 0)


def _rates_at_issue(rows: Columns) -> Floats:
    return np.where(rows["spread"] != 0, rows["coupon"] - rows["spread"], 0)


# The lower end of a mean lies over a twelfth of what is common, so that a monthly figure falls outside.
CHECKS: dict[Source, tuple[ScaleCheck, ...]] = {
    "model_points": (
        ScaleCheck("charge", "charge", _column("charge"), 0.001, 0.02, of_the_mean=True),
        ScaleCheck("unit_charge", say("charge on units"), _column("unit_charge"), 0.001, 0.02, of_the_mean=True),
        ScaleCheck(
            "last_credited_rate",
            say("last credited rate"),
            _column("last_credited_rate"),
            0.004,
            0.06,
            of_the_mean=True,
        ),
        ScaleCheck(
            "premium",
            say("yearly premium a policy"),
            _over("annual_premium", "policies"),
            120,
            50_000,
            "currency",
            True,
        ),
        ScaleCheck(
            "premium",
            say("yearly premium over savings"),
            _over("annual_premium", "amount", _is_seasoned),
            0,
            3,
            "number",
        ),
    ),
    "annuities": (
        ScaleCheck(
            "policy_size", say("yearly annuity a head"), _over("annuity", "policies"), 100, 100_000, "currency", True
        ),
        ScaleCheck(
            "policy_size",
            say("yearly annuity a head"),
            _over("annuity", "policies", _has_many),
            50,
            100_000,
            "currency",
        ),
        ScaleCheck("profit_share", say("profit share"), _column("profit_share"), 0.5, 1),
        ScaleCheck("charge", "charge", _column("charge"), 0.0005, 0.03),
        ScaleCheck("last_credited_rate", say("last credited rate"), _column("last_credited_rate"), 0.0005, 0.06),
        ScaleCheck("life", "reversion", _column("reversion"), 0.1, 2),
    ),
    "assets": (
        ScaleCheck(
            "market_to_book", say("impairment over book value"), _over("impairment", "book_value"), 0, 20, "number"
        ),
        ScaleCheck("setting", say("dividend yield"), _given("dividend_yield"), 0.005, 0.12, of_the_mean=True),
        ScaleCheck("setting", say("rental yield"), _given("rental_yield"), 0.005, 0.15),
        ScaleCheck("bond_terms", "margin", _margins, -0.01, 0.1),
        ScaleCheck(
            "bond_terms", say("collateral over value"), _over("collateral", "market_value", _is_mortgage), 0.2, 50
        ),
        ScaleCheck("derivative_value", "strike", _rate_strikes, -0.01, 0.1),
        ScaleCheck("derivative_value", say("strike over the index"), _put_strikes, 0.3, 1.5),
        ScaleCheck(
            "derivative_value", say("notional over the fund"), _over("nominal", "fund_size", _is_derivative), 0, 2
        ),
        ScaleCheck(
            "derivative_value", say("collateral over notional"), _over("collateral", "nominal", _is_derivative), 0, 0.6
        ),
        ScaleCheck(
            "derivative_value",
            say("collateral over value"),
            _over("collateral", "market_value", _is_derivative),
            0.02,
            20,
        ),
    ),
    "opening.subordinated_debt": (
        ScaleCheck("setting", "coupon", _column("coupon"), 0.008, 0.12),
        ScaleCheck("setting", "spread", _column("spread"), 0.003, 0.1),
        ScaleCheck("setting", say("coupon less the spread"), _rates_at_issue, -0.01, 0.07),
        ScaleCheck("setting", say("years left"), _column("years"), 0, 50, "number"),
    ),
}


def scale_doubts(closing: Closing, name: str, fund: Fund) -> Iterator[Doubt]:
    for source, rows in _tables(fund).items():
        place = closing.config.place(closing.config.fund_key(name, source))
        named: set[str] = set()
        for check in CHECKS[source]:
            for doubt in _doubts(check, rows, place, closing.config.unit_size):
                # One cause gets one message.
                if named.isdisjoint(doubt.names) and not _is_told(doubt, check, closing.intake.doubts):
                    named |= set(doubt.names)
                    yield doubt
    yield from _lapse_doubts(closing, name, fund)


def _tables(fund: Fund) -> dict[Source, Columns]:
    """Each has an `id`, and the `amount` that a row puts at stake."""
    portfolio, tables = fund.portfolio, dict[Source, Columns]()
    if savings := portfolio.policies.get("savings"):
        tables["model_points"] = savings | {"amount": savings["reserve"] + savings["unit_reserve"]}
    if annuities := portfolio.policies.get("annuities"):
        tables["annuities"] = annuities | {"amount": annuities["reserve"]}
    assets = portfolio.assets
    size = np.full(len(assets.id), assets.market_value.sum() + portfolio.units)
    tables["assets"] = assets.columns | {"amount": np.abs(assets.market_value), "fund_size": size}
    debts = fund.settings.opening.subordinated_debt
    tables["opening.subordinated_debt"] = {
        "id": np.array([debt.name for debt in debts]),
        "amount": np.array([debt.nominal for debt in debts]),
        "coupon": np.array([debt.coupon for debt in debts]),
        "spread": np.array([debt.spread or 0 for debt in debts]),
        "years": np.array([debt.years for debt in debts]),
    }
    return tables


def _doubts(check: ScaleCheck, rows: Columns, place: str, unit: float) -> Iterator[Doubt]:
    values, amounts = check.values(rows) * (unit if check.measure == "currency" else 1), rows["amount"]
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
