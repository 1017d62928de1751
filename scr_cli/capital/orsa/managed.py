"""The plan on paths where a low ratio triggers actions."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.filed.filing import Coverage
from scr_cli.capital.orsa.actions import Actions, Taken, acted
from scr_cli.capital.orsa.need import Solvency, YearProxies, by_proxy
from scr_cli.capital.orsa.plan import PATHS_AT_A_TIME, Plan, Progress
from scr_cli.market.real_world import Moves
from scr_cli.numerics.arrays import Ints
from scr_cli.numerics.executor import Executor, split
from scr_cli.numerics.streams import Stream


def managed_years(
    plan: Plan,
    actions: Actions,
    today: Coverage,
    by_year: Sequence[Moves],
    cover_of: Callable[[Progress], Coverage],
) -> Iterator[tuple[Progress, Coverage, Taken]]:
    """From year 1, each with the actions that were taken as it opened."""
    count = len(by_year[0].prices)
    progress, cover, taken = plan.start(count), today, Taken.none(count)
    for of_year in by_year:
        before, taken = taken, taken.next(actions, cover, progress.dividend)
        progress = plan.year_on(acted(plan.model, progress, actions, before, taken), of_year)
        cover = cover_of(progress)
        yield progress, cover, taken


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
        moves = [self.plan.drawn(self.stream, year, ids) for year in range(1, self.plan.settings.years + 1)]
        progress, covers, taken = zip(
            *managed_years(self.plan, self.actions, self.today, moves, self._cover), strict=True
        )
        by_action = zip(*(vars(each).values() for each in taken), strict=True)
        return Managed(Solvency.by_year(covers, [each.deflator for each in progress]), Taken(*map(np.stack, by_action)))

    def _cover(self, progress: Progress) -> Coverage:
        number = progress.states.year
        cover = self.plan.measure.cover(number, by_proxy(self.proxies[number - 1], self.plan.described(progress)))
        if self.gap is None:
            return cover
        return Coverage(
            **{name: amounts + getattr(self.gap, name)[number - 1] for name, amounts in vars(cover).items()}
        )
