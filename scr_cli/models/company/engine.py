"""The kernel as Python calls it: lays out a fund's memory, runs the jobs, and returns fields by name."""

import threading
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from scr_cli.market.table import ScenarioTable
from scr_cli.models.company.holdings.catalogue import Holdings
from scr_cli.models.company.holdings.holding import Holding
from scr_cli.models.company.kernel import records
from scr_cli.models.company.kernel.markets import Market
from scr_cli.models.company.kernel.memory import LANES, SHADOW, Block, Layout, Memory, Role, dense, joined_rows
from scr_cli.models.company.kernel.records import Policies, Terms, Workspace
from scr_cli.models.company.part import Basis
from scr_cli.models.company.products.catalogue import Products
from scr_cli.models.company.products.product import Product
from scr_cli.models.company.projection import Jobs, KernelFund, Outputs, Rows, project
from scr_cli.models.company.rules.programs import FundRules, registers
from scr_cli.models.company.states import Arrays
from scr_cli.models.protocol import Paths, States
from scr_cli.numerics.arrays import Floats, Ints


@dataclass(frozen=True)
class Projection:
    """Fields of the kernel's memory, by name. A job is one state on one path: the first state's paths come first."""

    at_end: Arrays
    """[job], or [job, record]"""
    each_year: Arrays
    """[year, job], or [year, job, record], from the states' own date."""


@dataclass(frozen=True)
class Course:
    """What a fund's states are projected along."""

    paths: Paths
    rebasing: Floats
    """a(t) as [state, t]."""
    last_year: int | None = None
    """The calendar year to stop at. None for the fund's horizon."""
    sharing_transfers: Floats | None = None
    """[years after the start, job]: what pooling adds to its account of profit sharing."""


@dataclass(frozen=True)
class Engine:
    basis: Basis
    terms: Terms
    products: Mapping[str, Product]
    holdings: Mapping[str, Holding]
    layout: Layout
    rules: FundRules
    has_shadow: bool
    """Whether the layout has one, so that the totals include the guaranteed best estimate."""

    def run(self, state: States, course: Course, at_end: Sequence[str], each_year: Sequence[str]) -> Projection:
        """Project a fund's states, and return the fields that are named."""
        layout, table = self.layout, course.paths.table
        jobs, count = self._jobs(state, course)
        rows = _rows(layout, tuple(at_end), tuple(each_year))
        outputs = Outputs(
            at_end=np.empty((len(rows.copied_at_end), jobs.state_of.size)),
            each_year=np.empty((len(rows.copied_each_year), jobs.years + 1, jobs.state_of.size)),
        )
        memory, workspace = _KEPT.memory(layout, self.has_shadow)
        memory.rows.fill(0)
        products = self._products(memory, table)
        shadow_products = self._products(memory.shadow(), table) if self.has_shadow else products
        fund = KernelFund(self.terms, self.rules.for_kernel(), products, shadow_products, self._holdings(memory, table))
        project(fund, _market(table), jobs, workspace, rows, outputs)
        self.rules.require_no_fault(fund.rules.fault, self.terms)
        return Projection(
            _by_name(outputs.at_end[..., :count], at_end, layout.rows),
            _by_name(outputs.each_year[..., :count], each_year, layout.rows),
        )

    def _jobs(self, state: States, course: Course) -> tuple[Jobs, int]:
        """The jobs in whole blocks, and how many of them are not spare."""
        paths, years = course.paths, (course.last_year or self.terms.horizon) - state.year
        rebasing = course.rebasing[:, : self.basis.last_year + 1 - state.year]
        self._require_reach(paths.table, rebasing, state.year, years)
        paths_each = paths.per_state(len(state))
        count = len(state) * paths_each
        job, *places = _lanes(count, paths_each, paths.common)
        transfers = np.zeros((0, 0)) if course.sharing_transfers is None else course.sharing_transfers[:, job]
        return Jobs(state.year, years, self._packed(state), dense(rebasing), dense(transfers), *places), count

    def _require_reach(self, table: ScenarioTable, rebasing: Floats, start: int, years: int) -> None:
        """The kernel checks no index, so a short table must be caught here."""
        terms = self.terms
        reach = max(terms.longest_maturity - start, self.basis.yearly_reach)
        if table.years < years or table.maturities < reach or start + years > terms.horizon:
            raise ValueError(f"{years} years from year {start}, with {reach} maturities, exceed the table or horizon")
        if rebasing.shape[1] != self.basis.last_year + 1 - start:
            raise ValueError("the rebasing factors should reach the fund's last year")

    def _packed(self, state: States) -> Floats:
        """[state, row], in the order of the rows that the kernel loads."""
        count, arrays = len(state), state.arrays
        return dense(np.concatenate([arrays[name].reshape(count, size) for name, size in _loaded(self.layout)], axis=1))

    def _products(self, memory: Memory, table: ScenarioTable) -> Products:
        for_kernel, first_class = {}, 0
        for name, product in self.products.items():
            for_kernel[name] = product.for_kernel(memory, table, first_class)
            first_class += product.class_count
        return Products(**for_kernel)

    def _holdings(self, memory: Memory, table: ScenarioTable) -> Holdings:
        return Holdings(**{name: holding.for_kernel(memory, table) for name, holding in self.holdings.items()})


def lay_out(
    basis: Basis, terms: Terms, products: Mapping[str, Product], holdings: Mapping[str, Holding], has_shadow: bool
) -> Layout:
    """The memory of a fund: its own records, a class for each of its products', and a position for each holding."""
    blocks = [
        Block("totals", records.Totals),
        Block("year", records.Year),
        Block("books", records.Books),
        Block("scratch", records.Scratch),
        Block("observed", records.Observed),
        Block("gain_weights", records.GainWeights),
        Block("ppb", records.Vintage, basis.settings.ppb_years),
        Block("cash", records.Gains),
        Block("curve", records.Maturity, basis.last_year + 1),
        Block("cohorts", records.Cohort, len(terms.cohorts)),
        registers(basis.settings),
    ]
    unheld: list[Block] = []
    for name, holding in holdings.items():
        own = [Block(name, records.Position), Block(name, records.Gains), *holding.blocks()]
        own.append(Block(name, records.Bucket, len(holding.buckets or ())))
        if holding.is_held:
            blocks += own
        else:
            unheld += [Block(name, block.record, 0) for block in own]
    of_policies = [Block("flows", records.Flows, len(terms.segments))]
    has_incoming = any(product.has_incoming for product in products.values())
    for name, product in products.items():
        of_policies.append(Block(name, records.PolicyClass, product.class_count))
        of_policies.append(Block(name, records.Incoming, product.class_count if has_incoming else 0))
        of_policies += product.blocks()
    shadow = [replace(block, owner=block.owner + SHADOW) for block in of_policies] if has_shadow else []
    return _layout_of(tuple(blocks + unheld + of_policies + shadow))


# A fund under a shock has the layout that it had without.
_layout_of = lru_cache(maxsize=16)(Layout)


@lru_cache(maxsize=8)
def _lanes(count: int, paths_each: int, paths_are_common: bool) -> tuple[Ints, Ints, Ints, Ints]:
    """Each lane's job, and the `state_of`, `path_of` and `order` of Jobs."""
    spare_lanes = -count % LANES
    job = np.minimum(np.arange(count + spare_lanes), count - 1).reshape(-1, LANES)
    path_of = job % paths_each if paths_are_common else job
    return job.ravel(), job // paths_each, path_of, np.argsort(path_of[:, 0], kind="stable")


@lru_cache(maxsize=16)
def _loaded(layout: Layout) -> list[tuple[str, int]]:
    """The arrays of a state that the kernel loads, each with its number of rows."""
    arrays = []
    for role in (Role.BALANCE, Role.GIVEN):
        for name, rows in layout.by_role[role].items():
            if rows.size:
                owner, field = name.split("/")
                arrays.append((f"{owner.removesuffix(SHADOW)}/{field}" if role is Role.BALANCE else field, rows.size))
    return arrays


@lru_cache(maxsize=32)
def _rows(layout: Layout, at_end: tuple[str, ...], each_year: tuple[str, ...]) -> Rows:
    return Rows(
        loaded=np.concatenate([layout.all_rows[Role.BALANCE], layout.all_rows[Role.GIVEN]]),
        cleared_at_start=np.sort(layout.all_rows[Role.TOTAL]),
        cleared_each_year=np.sort(layout.all_rows[Role.ACCOUNT]),
        copied_at_end=joined_rows(layout.rows[name] for name in at_end),
        copied_each_year=joined_rows(layout.rows[name] for name in each_year),
    )


class _KeptByThread(threading.local):
    """Laying out a memory costs as much as a few dozen paths, so each thread keeps its latest."""

    def __init__(self) -> None:
        self.memory = lru_cache(maxsize=8)(self._new_memory)

    @staticmethod
    def _new_memory(layout: Layout, has_shadow: bool) -> tuple[Memory, Workspace]:
        memory = Memory(layout)
        return memory, _workspace(memory, has_shadow)


_KEPT = _KeptByThread()


def _market(table: ScenarioTable) -> Market:
    inflation = table.drivers.get("inflation")
    price_level = dense(inflation.relative_levels) if inflation else np.zeros((0, 0))
    return Market(dense(table.deflator), dense(table.zero_coupon), price_level, table.is_forward)


def _policies(memory: Memory, is_shadow: bool) -> Policies:
    kinds = (records.PolicyClass, records.Incoming, records.Flows)
    classes, incoming, flows = map(memory.records, kinds)
    return Policies(classes, incoming, flows, is_shadow)


def _workspace(memory: Memory, has_shadow: bool) -> Workspace:
    policies = _policies(memory, is_shadow=False)
    return Workspace(
        rows=memory.rows,
        totals=memory.records(records.Totals),
        year=memory.records(records.Year),
        books=memory.records(records.Books),
        scratch=memory.records(records.Scratch),
        observed=memory.records(records.Observed),
        gain_weights=memory.records(records.GainWeights),
        vintages=memory.records(records.Vintage),
        classes=policies.classes,
        cohorts=memory.records(records.Cohort),
        policies=policies,
        shadow=_policies(memory.shadow(), is_shadow=True) if has_shadow else policies,
        positions=memory.records(records.Position),
        buckets=memory.records(records.Bucket),
        gains=memory.records(records.Gains),
        maturities=memory.records(records.Maturity, "curve"),
    )


def _by_name(output: Floats, names: Sequence[str], rows: Mapping[str, Ints]) -> Arrays:
    """Views of the kernel's output [row, ..., job], whose rows are those of the named fields in turn."""
    fields, first = {}, 0
    for name in names:
        own = output[first : first + rows[name].size]
        fields[name] = own[0] if rows[name].ndim == 0 else np.moveaxis(own, 0, -1)
        first += rows[name].size
    return fields
