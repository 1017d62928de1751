"""Annuities, with their reserves set against the tariff."""

import datetime

import numpy as np

from scr_cli.inputs.doubts import DoubtKind
from scr_cli.inputs.lots import repeated
from scr_cli.inputs.numbers import outside
from scr_cli.inputs.plausibility.model_points import doubt_small_amounts
from scr_cli.inputs.plausibility.row_doubts import RowDoubts, remark_on
from scr_cli.inputs.policies import Lives, column_readers, in_fixed_order, open_policies
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.source import TableSource
from scr_cli.messages import say
from scr_cli.models.company.products.annuities.lives import COLUMNS, annuity_factors
from scr_cli.numerics.arrays import Columns

# A reserve may hold a loading for costs, and count age in months.
_USUAL_GAP = 0.1
_USUAL_RATES: dict[str, tuple[DoubtKind, float, float, str]] = {
    "technical_rate": ("guaranteed_rate", 0.0005, 0.045, say("{low:.2%} to {high:.1%}, or 0")),
    "payment_charge": ("charge", 0.001, 0.05, say("{low:.1%} to {high:.0%}, or 0")),
}


def read_annuities(source: TableSource, lives: Lives | None, today: datetime.date, unit: float = 1.0) -> Columns:
    """In order of id. Without `lives`, because a table could not be read, neither ages nor reserves are checked.

    `unit` is what an amount of 1 stands for in the currency.
    """
    table = open_policies(source, COLUMNS)
    rows = all_of(column_readers(table, COLUMNS, lives, today))
    table.require("reserve", (rows["reserve"] > 0) | (rows["annuity"] == 0), "a positive reserve for an annuity")
    doubts = RowDoubts(table, rows["id"], rows["reserve"])
    doubts.add("repeated_id", "id", repeated(rows["id"]), say("one row for each id"))
    for column, (kind, low, high, usual) in _USUAL_RATES.items():
        rates = rows[column]
        doubts.add(kind, column, (rates != 0) & outside(rates, low, high), say(usual, low, high))
    doubt_small_amounts(table, "annuity", unit * rows["annuity"], rows["policies"])
    second_life = table.filled("second_age") | table.filled("second_birth_date")
    doubts.add("life", "reversion", second_life & ~table.filled("reversion"), say("a reversion beside a second life"))
    if lives and lives.tariff:
        factors = annuity_factors(rows, lives.tariff.death_rates)
        expected = f"an annuity that starts while {lives.tariff.name} still has survivors"
        table.require("reserve", (factors > 0) | (rows["reserve"] == 0), f"no reserve, or {expected}")
        recomputed = rows["annuity"] * factors
        gaps = np.abs(rows["reserve"] - recomputed)
        suspect = gaps > _USUAL_GAP * recomputed
        usual = say("within {gap:.0%} of the annuity's value on {table}", _USUAL_GAP, lives.tariff.name)
        remark = remark_on("against {value:,.0f}", recomputed)
        advice = say("The annuity is the row's total for a whole year, unless the option per_policy lists it")
        RowDoubts(table, rows["id"], gaps).add("annuity_reserve", "reserve", suspect, usual, remark, advice)
    return in_fixed_order(rows)
