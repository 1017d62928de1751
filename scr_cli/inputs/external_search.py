"""Scenarios and own funds from an insurer's own ALM model."""

from dataclasses import dataclass

import numpy as np
from pydantic import Field

from scr_cli.inputs import digests
from scr_cli.inputs.reader import read_table
from scr_cli.inputs.source import TableSource
from scr_cli.market.correlation import RiskFactors, require_correlation
from scr_cli.numerics.arrays import Floats, Texts
from scr_cli.numerics.quantiles import FEWEST_SCENARIOS
from scr_cli.settings import Amount, Settings

_LARGEST = 1e18


class OwnFundsToday(Settings):
    """Today's figures from your own model."""

    own_funds: float
    """Today's, before the risk margin."""
    own_funds_se: Amount = 0.0
    one_year_discount: float = Field(gt=0.7, le=1.1)
    """P(0, 1)."""


class ExternalSearch(OwnFundsToday):
    """Search with your own ALM model, in place of `model`."""

    scenarios: TableSource
    """Columns `scenario`, `criterion` (low is adverse) and the factors."""
    factors: tuple[str, ...] | None = Field(default=None, min_length=1)
    """The factors' columns. If left out, all the others."""
    results: TableSource
    """Columns `scenario` and `own_funds`, in one year. It need not exist at first."""


@dataclass(frozen=True)
class ExternalScenarios:
    ids: Texts
    factors: Floats
    law: RiskFactors
    """The factors' names and sample correlation."""
    criterion: Floats | None
    own_funds: Floats
    """Infinite where the results file has none yet."""


def read_external(settings: ExternalSearch, needs_criterion: bool) -> ExternalScenarios:
    table = read_table(settings.scenarios)
    table = table.sorted_by("scenario", table.texts("scenario"))
    if len(table) < FEWEST_SCENARIOS:
        table.refuse(f"found {len(table)} scenarios, expected at least {FEWEST_SCENARIOS}")
    names = settings.factors or tuple(
        name for name in table.cells if name not in ("scenario", "criterion", "own_funds")
    )
    if not names:
        table.refuse("found no column of factors, expected at least one")
    factors = np.column_stack([table.numbers(name, -_LARGEST, _LARGEST) for name in names])
    for name, column in zip(names, factors.T, strict=True):
        if np.ptp(column) == 0:
            table.refuse(f"the factor {name} is the same in every scenario, expected it to vary")
    correlation = np.atleast_2d(np.corrcoef(factors.T))
    try:
        require_correlation(correlation)
    except ValueError:
        table.refuse(f"one of the factors {', '.join(names)} is a combination of the others, expected none to be")
    criterion = table.numbers("criterion", -_LARGEST, _LARGEST) if needs_criterion else None
    ids = table.texts("scenario")
    return ExternalScenarios(ids, factors, RiskFactors(names, correlation), criterion, _own_funds(settings, ids))


def _own_funds(settings: ExternalSearch, ids: Texts) -> Floats:
    own_funds = np.full(len(ids), np.inf)
    if not settings.results.file.exists():
        digests.record(settings.results.file, None)
        return own_funds
    table = read_table(settings.results, may_be_empty=True)
    table = table.take(np.flatnonzero(table.filled("own_funds", needed="own_funds" not in table)))
    table = table.sorted_by("scenario", table.texts("scenario"))
    table.require("scenario", np.isin(table.texts("scenario"), ids), f"a scenario of {settings.scenarios.file}")
    own_funds[np.searchsorted(ids, table.texts("scenario"))] = table.numbers("own_funds", -_LARGEST, _LARGEST)
    return own_funds
