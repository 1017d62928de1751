"""The model points of savings, with the doubts that their terms raise."""

import datetime
from functools import partial

import numpy as np

from scr_cli.inputs.mortality import OLDEST
from scr_cli.inputs.plausibility.model_points import doubt_endless_premiums, doubt_model_points
from scr_cli.inputs.policies import Lives, column_readers, in_fixed_order, open_policies
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.columns import Flag
from scr_cli.models.company.products.savings.points import COLUMNS, ModelPoints
from scr_cli.models.company.settings.fund import Assumptions
from scr_cli.numerics.arrays import Bools, Floats, Ints

_WITHIN_BOUNDARY = "premiums_within_boundary"
_COLUMNS = COLUMNS | {_WITHIN_BOUNDARY: Flag("primes_dans_frontiere frontiere_contrat")}


def read_model_points(
    source: TableSource,
    lives: Lives | None,
    today: datetime.date,
    settings: Assumptions = Assumptions(),  # noqa: B008 (it is frozen)
    unit: float = 1.0,
    is_new: bool = False,
) -> ModelPoints:
    """Without `lives`, because a table could not be read, ages are not checked against them.

    `unit` is what an amount of 1 stands for in the currency, such as 1,000. New business needs no seniority, and
    the premiums of a PER need no end, as retirement is one.
    """
    table = open_policies(source, _COLUMNS)
    readers = dict(column_readers(table, _COLUMNS, lives, today))
    if is_new:
        readers["seniority"] = partial(_no_seniority, table)
    columns = all_of(readers)
    is_claimed = columns.pop(_WITHIN_BOUNDARY)
    if is_new and not (columns["reserve"] + columns["unit_reserve"]).any():
        table.refuse("found no positive reserve, expected the premiums of each row, which set the mix of sales")
    doubt_model_points(table, ModelPoints(**columns), unit, is_new)
    columns["annual_premium"] = _premiums_within_boundary(table, ModelPoints(**columns), is_claimed, settings)
    if settings.per is None:
        doubt_endless_premiums(table, ModelPoints(**columns))
    return ModelPoints(**in_fixed_order(columns))


def _premiums_within_boundary(table: Table, points: ModelPoints, is_claimed: Bools, settings: Assumptions) -> Floats:
    """Article 18(5): later premiums are no part of a contract that has no guarantee and covers no event."""
    has_floor = (points.floor > 0) & settings.units.floor_covers(points.age)
    buys_euros = points.unit_premium < points.premium
    is_within = points.has_euros | buys_euros | has_floor | is_claimed | (settings.converted_share > 0)
    if (left_out := points.premium[~is_within]).any():
        table.note(
            "{file}: premiums of {total:,.0f} a year are left out, in {count:,} of the rows. They buy units alone "
            "with no floor, which is beyond the contract's boundary (article 18(5)). If you can compel them, or "
            "the contract has a guarantee, say yes in a column {within_boundary}",
            left_out.sum(),
            np.count_nonzero(left_out),
            _WITHIN_BOUNDARY,
        )
    return np.where(is_within, points.annual_premium, 0.0)


def _no_seniority(table: Table) -> Ints:
    years = table.numbers("seniority", 0, OLDEST, needed=False)
    table.require("seniority", years == 0, "0 or nothing, as these contracts are yet to be sold")
    return years.astype(np.int64)
