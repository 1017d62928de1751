"""The plan on paths where a low ratio triggers actions."""

from dataclasses import dataclass

import numpy as np

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Actions, Taken, acted
from scr_cli.capital.orsa.need import Solvency
from scr_cli.capital.orsa.plan import PATHS_AT_A_TIME, Plan, Progress
from scr_cli.capital.orsa.proxies import YearProxies, by_proxy
from scr_cli.market.real_world import Moves
from scr_cli.numerics.arrays import Ints
from scr_cli.numerics.executor import Executor, split
from scr_cli.numerics.streams import Stream


def managed_year(
    plan: Plan, actions: Actions, last: Progress, cover: Coverage, before: Taken, moves: Moves
) -> tuple[Progress, Taken]:
    """The year after one that ended on that cover, with the actions that are taken as it opens."""
    taken = before.next(actions, cover, last.dividend)
    return plan.year_on(acted(plan.model, last, actions, before, taken), moves), taken


@dataclass(frozen=True)
class Managed:
    solvency: Solvency
    taken: Taken
    """Each as [year − 1, path]."""


@dataclass(frozen=True)
class Manager:
    """Decides on the ratio that the proxies give."""

    plan: Plan
    actions: Actions
    today: Coverage
    stream: Stream
    proxies: list[YearProxies]
    gap: Solvency | None
    """The small model's mean one."""

    def follow(self, ids: Ints, executor: Executor) -> Managed:
        blocks = executor.map("with actions", self, split(ids, 1, PATHS_AT_A_TIME))
        solvency = Solvency(*map(np.hstack, zip(*(vars(each.solvency).values() for each in blocks), strict=True)))
        return Managed(
            solvency, Taken(*map(np.hstack, zip(*(vars(each.taken).values() for each in blocks), strict=True)))
        )

    def __call__(self, ids: Ints) -> Managed:
        progress, cover, taken = self.plan.start(len(ids)), self.today, Taken.none(len(ids))
        years = []
        for year in range(1, self.plan.settings.years + 1):
            moves = self.plan.drawn(self.stream, year, ids)
            progress, taken = managed_year(self.plan, self.actions, progress, cover, taken, moves)
            cover = self._cover(progress)
            years.append((cover, progress.deflator, taken))
        covers, deflators, by_year = zip(*years, strict=True)
        by_action = zip(*(vars(each).values() for each in by_year), strict=True)
        return Managed(Solvency.by_year(covers, deflators), Taken(*map(np.stack, by_action)))

    def _cover(self, progress: Progress) -> Coverage:
        number = progress.states.year
        cover = self.plan.measure.cover(number, by_proxy(self.proxies[number - 1], self.plan.described(progress)))
        if self.gap is None:
            return cover
        return Coverage(
            **{name: amounts + getattr(self.gap, name)[number - 1] for name, amounts in vars(cover).items()}
        )
