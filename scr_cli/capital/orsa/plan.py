"""The company along real-world years of the business plan, and what is valued at each."""

from collections.abc import Callable, Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Annotated, Protocol

import numpy as np
from pydantic import Field

from scr_cli.capital.filed.amounts import Amounts
from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.filed.state_stresses import Shock
from scr_cli.capital.inner import InnerPaths
from scr_cli.market.real_world import Moves
from scr_cli.models.protocol import Paths, States
from scr_cli.models.stress import PlannedModel
from scr_cli.numerics.arrays import Floats, Ints
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Executor, split
from scr_cli.numerics.streams import Stream
from scr_cli.settings import Amount, Settings, Share

PATHS_AT_A_TIME = 1_024


class PlanSettings(Settings):
    years: int = Field(default=5, ge=1, le=20)
    """The length of the business plan."""
    premiums: tuple[Amount, ...] = Field(default=(0.0,), min_length=1)
    """Net of entry charges, paid as each year opens. The last amount holds for the later years."""
    payout: Share = 1.0
    """The share of a year's profit that is paid as a dividend. The rest stays in the fund."""
    shocks: Annotated[tuple[Shock, ...], Field(min_length=1)] | None = None
    """If left out, the ratio is the one that is filed. With a list, it is a narrower one: own funds before the risk
    margin, over an SCR of those shocks alone.
    """

    @property
    def premiums_by_year(self) -> tuple[float, ...]:
        return (self.premiums + self.premiums[-1:] * self.years)[: self.years]


@dataclass(frozen=True)
class PlanYear:
    """Some paths at one year. `values` and `controls` are empty unless they were valued."""

    variables: Amounts
    deflator: Floats
    injected: Floats
    """All that shareholders have had to put in, with interest."""
    values: Amounts
    controls: Amounts
    """For each value, [control, path]."""

    @classmethod
    def joined(cls, parts: Sequence["PlanYear"]) -> "PlanYear":
        """An amount that the later parts lack is that of the first paths alone."""

        def merged(name: str) -> Amounts:
            by_part = [getattr(part, name) for part in parts]
            return {key: np.concatenate([own[key] for own in by_part if key in own], axis=-1) for key in by_part[0]}

        deflator, injected = (
            np.concatenate([getattr(part, name) for part in parts]) for name in ("deflator", "injected")
        )
        return cls(merged("variables"), deflator, injected, merged("values"), merged("controls"))

    def take(self, paths: Ints) -> "PlanYear":
        variables, values, controls = (
            {key: own[..., paths] for key, own in each.items()} for each in (self.variables, self.values, self.controls)
        )
        return PlanYear(variables, self.deflator[paths], self.injected[paths], values, controls)


class Measure(Protocol):
    """Which ratio the plan follows."""

    @property
    def valuations(self) -> int:
        """That one state needs."""

    def variables(self, states: States) -> Amounts:
        """What is known of them with no valuation."""

    def regressors(self, amount: str, variables: Mapping[str, Floats]) -> list[str]:
        """Those of the variables on which that amount's proxy is fitted."""

    def value(
        self, states: States, paths: Paths, weights: Floats, spared: Collection[str] = ()
    ) -> tuple[Amounts, Amounts]:
        """The means of its amounts [state], and of each one's control variates. It may leave out those `spared`."""

    def cover(self, number: int, year: PlanYear) -> Coverage:
        """In that year, from 1. Own funds are net of injections, which would otherwise hide the losses."""


@dataclass(frozen=True)
class Progress:
    """Some paths at a year's end. Amounts are [path]."""

    states: States
    deflator: Floats
    injected: Floats
    dividend: Floats
    """The one that has just been paid."""


Policy = Callable[[Progress, Ints], Progress]
"""What management does on those paths before a year opens."""


@dataclass(frozen=True)
class Plan:
    model: PlannedModel
    settings: PlanSettings
    measure: Measure
    first_dividend: float = 0.0
    """Paid at once."""
    coupons: float = 0.0
    """Of subordinated debt, each year."""

    @property
    def valuations(self) -> int:
        """Along one real-world path."""
        return self.settings.years * self.measure.valuations

    def start(self, count: int) -> Progress:
        dividend = np.full(count, self.first_dividend)
        states = self.model.pay_in(self.model.today().repeated(count), -dividend)
        return Progress(states, np.ones(count), np.zeros(count), dividend)

    def year_on(self, last: Progress, moves: Moves) -> Progress:
        model, premiums = self.model, self.settings.premiums_by_year[last.states.year]
        discount = model.curves(last.states)[:, 1]
        states, flows = model.advance_by(model.sell(last.states, premiums), moves)
        flows = flows + (1 - model.tax_rate) * (model.acquisition_result(premiums) / discount - self.coupons)
        profit, payout = np.maximum(flows, 0), self.settings.payout
        injected = last.injected / discount + np.maximum(-flows, 0)
        return Progress(
            model.pay_in(states, (1 - payout) * profit), last.deflator * discount, injected, payout * profit
        )

    def drawn(self, stream: Stream, year: int, ids: Ints) -> Moves:
        """Those of that year, from 1."""
        law = self.model.factors
        return self.model.year_moves(law.confined(law.draw(stream.sub(f"year {year}"), ids)))

    def years(self, stream: Stream, ids: Ints, policy: Policy | None = None) -> Iterator[Progress]:
        """From year 1."""
        progress = self.start(len(ids))
        for year in range(1, self.settings.years + 1):
            progress = self.year_on(policy(progress, ids) if policy else progress, self.drawn(stream, year, ids))
            yield progress

    def described(self, progress: Progress) -> PlanYear:
        return PlanYear(self.measure.variables(progress.states), progress.deflator, progress.injected, {}, {})


@dataclass(frozen=True)
class Walker:
    """Runs blocks of real-world paths through the plan, valuing each year if it has inner paths."""

    plan: Plan
    stream: Stream
    sampling: Sampling | None = None
    policy: Policy | None = None
    spared: Mapping[int, Collection[str]] = field(default_factory=dict)
    """By year: amounts that need no value."""

    def walk(self, ids: Ints, executor: Executor, label: str) -> list[PlanYear]:
        blocks = split(ids, self.sampling.paths if self.sampling else 1, PATHS_AT_A_TIME)
        return [PlanYear.joined(parts) for parts in zip(*executor.map(label, self, blocks), strict=True)]

    def __call__(self, ids: Ints) -> list[PlanYear]:
        return [self.valued(progress, ids) for progress in self.plan.years(self.stream, ids, self.policy)]

    def valued_in(self, year: int, ids: Ints) -> PlanYear:
        """In that year alone, from 1."""
        return self.valued(next(islice(self.plan.years(self.stream, ids, self.policy), year - 1, None)), ids)

    def valued(self, progress: Progress, ids: Ints) -> PlanYear:
        year, states = self.plan.described(progress), progress.states
        if self.sampling is None:
            return year
        inner = InnerPaths(self.sampling, self.stream.sub(f"inner {states.year}"), states.year, common=False)
        paths, spared = inner.paths(self.plan.model, ids), self.spared.get(states.year, ())
        valued = self.plan.measure.value(states, paths, self.sampling.sample.weights, spared)
        return PlanYear(year.variables, year.deflator, year.injected, *valued)

    def paths(self, count: int) -> int:
        """Inner paths that so many real-world paths need."""
        return count * self.plan.valuations * (self.sampling.paths if self.sampling else 0)
