"""Today's economic balance sheet, from one table of risk-neutral paths."""

from dataclasses import dataclass
from functools import partial

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.protocol import Model, Paths, PathValues
from scr_cli.numerics.arrays import Floats, Ints, require_finite
from scr_cli.numerics.estimates import Estimate, Sample, error_between_units
from scr_cli.numerics.executor import Executor, split

_VALUED_PATHS = 1_024
# A ledger holds some 100 accounts for each fund, year and path.
_LEDGER_PATHS = 256
_MOST_BATCHES = 256
_ROUNDING_PATHS = 256


@dataclass(frozen=True)
class MeanAccounts:
    means: dict[str, Floats]
    """[year]"""
    errors: dict[str, Floats]
    book_gap: float | None
    """The largest gap between book assets and liabilities on any path, if the model keeps books."""

    def at_horizon(self, account: str) -> tuple[float, float]:
        """Its mean and standard error."""
        return float(self.means[account][-1]), float(self.errors[account][-1])


def value_today(
    model: Model, table: ScenarioTable, executor: Executor, label: str = "today's paths", guarantees: bool = False
) -> PathValues:
    """Each path's present values, as [1, path]."""
    blocks = split(np.arange(len(table)), paths_per_block=_VALUED_PATHS)
    return PathValues.joined(executor.map(label, partial(_value_block, model, table, guarantees), blocks))


def value_forward(model: Model) -> PathValues:
    return model.value(model.today(), Paths(model.generator.forward_table()))


def rounding_effect(rounded: Model, finer: Model, table: ScenarioTable, sample: Sample, executor: Executor) -> Estimate:
    """Own funds with the policies' terms rounded, less those with finer steps. Few common paths measure that well."""
    paths = np.arange(min(_ROUNDING_PATHS, len(table)))
    few, weights = table.take(paths), sample.weights[paths]
    with_rounding = value_today(rounded, few, executor, "rounding").shareholders[0]
    with_finer_steps = value_today(finer, few, executor, "rounding").shareholders[0]
    return Sample(weights / weights.sum(), paths).estimate(with_rounding - with_finer_steps)


def mean_accounts(model: Model, table: ScenarioTable, sample: Sample, executor: Executor) -> MeanAccounts:
    """Undiscounted means by year. Units are pooled into a bounded number of batches, to bound memory."""
    batches = Sample(sample.weights, sample.units * min(sample.unit_count, _MOST_BATCHES) // sample.unit_count)
    blocks = split(np.arange(len(table)), paths_per_block=_LEDGER_PATHS)
    parts = executor.map("accounts by year", partial(_sum_block, model, table, batches), blocks)
    totals = {name: np.zeros((len(part), batches.unit_count)) for name, part in parts[0][0].items()}
    for block, (sums, _) in zip(blocks, parts, strict=True):
        first = batches.units[block[0]]
        for name, part in sums.items():
            totals[name][:, first : first + part.shape[1]] += part
    return MeanAccounts(
        {name: total.sum(axis=1) for name, total in totals.items()},
        {name: error_between_units(total, batches.unit_weights) for name, total in totals.items()},
        max((gap for _, gap in parts if gap is not None), default=None),
    )


def _value_block(model: Model, table: ScenarioTable, guarantees: bool, paths: Ints) -> PathValues:
    return model.value(model.today(), Paths(table.take(paths)), guarantees)


def _sum_block(
    model: Model, table: ScenarioTable, batches: Sample, paths: Ints
) -> tuple[dict[str, Floats], float | None]:
    ledger = model.ledger(table.take(paths))
    for name, account in ledger.items():
        require_finite(account, f"the account {name}")
    block = Sample(batches.weights[paths], batches.units[paths])
    gap = float(np.abs(ledger["book_assets"] - ledger["book_liabilities"]).max()) if "book_assets" in ledger else None
    return {name: block.unit_totals(account) for name, account in ledger.items()}, gap
