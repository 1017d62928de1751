"""The model points of savings, with the doubts that their terms raise."""

import datetime
from functools import partial

import numpy as np

from scr_cli.inputs.mortality import OLDEST
from scr_cli.inputs.plausibility.model_points import doubt_endless_premiums, doubt_model_points
from scr_cli.inputs.policies import Lives, column_readers, in_fixed_order, open_policies, years_or_date
from scr_cli.inputs.problems import all_of
from scr_cli.inputs.source import TableSource
from scr_cli.inputs.table import Table
from scr_cli.models.company.products.savings.points import COLUMNS, ModelPoints
from scr_cli.numerics.arrays import Ints


def read_model_points(
    source: TableSource,
    lives: Lives | None,
    today: datetime.date,
    unit: float = 1.0,
    is_new: bool = False,
    is_per: bool = False,
) -> ModelPoints:
    """Without `lives`, because a table could not be read, ages are not checked against them.

    `unit` is what an amount of 1 stands for in the currency, such as 1,000. New business needs no seniority, and
    the premiums of a PER need no end, as retirement is one.
    """
    table = open_policies(source, COLUMNS)
    readers = dict(column_readers(table, COLUMNS, lives, today))
    if is_new:
        readers["seniority"] = partial(_no_seniority, table)
    columns = all_of(readers)
    if is_new and not (columns["reserve"] + columns["unit_reserve"]).any():
        table.refuse("found no positive reserve, expected the premiums of each row, which set the mix of sales")
    age_column = years_or_date(table, "age", "birth_date")
    seniority_column = years_or_date(table, "seniority", "issue_date")
    doubt_model_points(table, ModelPoints(**columns), age_column, seniority_column, unit, is_new)
    if not is_per:
        doubt_endless_premiums(table, ModelPoints(**columns))
    return ModelPoints(**in_fixed_order(columns))


def _no_seniority(table: Table) -> Ints:
    years = table.numbers("seniority", 0, OLDEST, needed=False)
    table.require("seniority", years == 0, "0 or nothing, as these contracts are yet to be sold")
    return years.astype(np.int64)
