"""The kernel as Python calls it: lays out memory, runs the jobs and names what comes back."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.euro_fund.kernel import layout
from scr_cli.models.euro_fund.kernel.layout import LANES, Market, Rules, Schedule, Workspace, fields
from scr_cli.models.euro_fund.kernel.projection import Jobs, Outputs, project
from scr_cli.models.euro_fund.settings import PPB_YEARS
from scr_cli.models.protocol import Paths, States
from scr_cli.numerics.arrays import Floats

_CACHE_LINE = 64


@dataclass(frozen=True)
class Projection:
    """What the kernel returns for each job. Jobs run through the first state's paths, then the second's."""

    totals: dict[str, Floats]
    """[job]"""
    controls: Floats
    """[control, job]"""
    states: dict[str, Floats]
    """[job, ...] at the end, if asked for."""
    ledger: dict[str, Floats]
    """[year, job], if asked for."""


@dataclass(frozen=True)
class Engine:
    """States hold each field of `Fund` as [state], and those of the other records as [state, record]."""

    rules: Rules
    schedule: Schedule
    last_rung: int

    @cached_property
    def _state_records(self) -> list[tuple[type, int]]:
        classes = len(self.schedule.terms)
        return [(layout.Vintage, PPB_YEARS), (layout.PolicyClass, classes), (layout.Rung, self.last_rung + 1)]

    def ledger_names(self, detailed: bool) -> list[str]:
        names = [*fields(layout.Year), *fields(layout.Fund), *(f"ppb_{age + 1}" for age in range(PPB_YEARS))]
        classes = range(len(self.schedule.terms) if detailed else 0)
        return names + [f"class_{c}_{name}" for c in classes for name in fields(layout.PolicyClass)]

    def run(
        self,
        states: States,
        paths: Paths,
        rebasing: Floats,
        years: int,
        keep_states: bool = False,
        ledger_names: list[str] | None = None,
        guarantees: bool = False,
    ) -> Projection:
        self._require_reach(paths.table, rebasing, states.year, years)
        each = paths.per_state(len(states))
        count = len(states) * each
        job = np.minimum(np.arange(count + -count % LANES), count - 1).reshape(-1, LANES)
        path_of = job % each if paths.common else job
        jobs = Jobs(states.year, years, self._pack(states), _dense(rebasing), job // each, path_of)
        work, names, table = self._workspace(guarantees), ledger_names or [], paths.table
        outputs = Outputs(
            totals=np.empty((len(work.totals_rows), job.size)),
            states=np.empty((len(work.state) if keep_states else 0, job.size)),
            ledger=np.empty((years + 1, len(names), job.size)),
        )
        market = Market(*map(_dense, (table.deflator, table.zero_coupon, table.equity, table.real_estate)))
        project(self.rules, self.schedule, market, jobs, work, outputs)
        totals, gains = np.split(outputs.totals[:, :count], [len(fields(layout.Totals))])
        return Projection(
            dict(zip(fields(layout.Totals), totals, strict=True)),
            gains.reshape(layout.ASSET_CLASSES, -1, count)[:, : fields(layout.Gains).index("held")].reshape(-1, count),
            self._unpack(outputs.states[:, :count].T) if keep_states else {},
            {name: outputs.ledger[:, row, :count] for row, name in enumerate(names)},
        )

    def _require_reach(self, table: ScenarioTable, rebasing: Floats, start: int, years: int) -> None:
        """The kernel checks no index, so a short table must be caught here."""
        rules = self.rules
        reach = max(rules.longest_bond - start, rules.reinvestment_maturity, rules.market_maturity)
        if table.years < years or table.maturities < reach or start + years > rules.horizon:
            raise ValueError(f"{years} years from year {start}, with {reach} maturities, exceed the table or horizon")
        if rebasing.shape[1] != self.last_rung + 1 - start:
            raise ValueError("the rebasing factors should end at the ladder's last year")

    def _pack(self, states: States) -> Floats:
        columns = [states[name][:, None] for name in fields(layout.Fund)]
        for record, _ in self._state_records:
            columns.append(np.stack([states[name] for name in fields(record)], axis=-1).reshape(len(states), -1))
        return _dense(np.concatenate(columns, axis=1))

    def _unpack(self, packed: Floats) -> dict[str, Floats]:
        arrays = dict(zip(fields(layout.Fund), packed.T, strict=False))
        start = len(arrays)
        for record, count in self._state_records:
            width = len(fields(record))
            for place, name in enumerate(fields(record)):
                arrays[name] = packed[:, start + place : start + count * width : width]
            start += count * width
        return arrays

    def _workspace(self, guarantees: bool) -> Workspace:
        singles = [(layout.Totals, 1), (layout.Gains, layout.ASSET_CLASSES), (layout.Year, 1), (layout.Fund, 1)]
        records = [*singles, *self._state_records, (layout.Maturity, self.last_rung + 1)]
        records.append((layout.Guarantee, len(self.schedule.terms) if guarantees else 0))
        ends = np.cumsum([len(fields(record)) * count for record, count in records])
        memory = np.zeros(ends[-1] * LANES + _CACHE_LINE)
        offset = -memory.ctypes.data % _CACHE_LINE // memory.itemsize
        rows = memory[offset : offset + ends[-1] * LANES].reshape(-1, LANES)
        parts = np.split(rows, ends[:-1])
        views = [
            part.ravel().view(layout.lanes_dtype(record)) for part, (record, _) in zip(parts, records, strict=True)
        ]
        return Workspace(rows[: ends[1]], parts[2], rows[ends[1] : ends[5]], rows[ends[2] : ends[6]], *views)


def _dense(array: Floats) -> Floats:
    """One memory layout for every call, so that the kernel is compiled once."""
    return np.require(array, np.float64, ["C_CONTIGUOUS", "WRITEABLE", "ALIGNED"])
