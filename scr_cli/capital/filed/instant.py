"""The filed ratio after instant moves of the real-world factors: many of them at once, and roughly."""

import math
from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.filed.amounts import Amounts, StateAmounts
from scr_cli.capital.filed.filing import COVERAGE_FIGURES, Coverage, Filing, PlanDate
from scr_cli.capital.filed.quick import RATIO, Filed
from scr_cli.capital.filed.state_stresses import lapse_groups
from scr_cli.capital.small_model import FEWEST_PATHS, small_model_for
from scr_cli.capital.standard_formula.assembler.modules import RATE_SCENARIOS
from scr_cli.capital.standard_formula.calculation import CommonPaths, Formula, Situation
from scr_cli.capital.standard_formula.class_tests import Effort
from scr_cli.capital.standard_formula.scenarios import lapse_stresses
from scr_cli.models.stress import regulated
from scr_cli.numerics.arrays import Floats
from scr_cli.numerics.executor import Executor, split

_PATHS, _COARSE_PATHS, _MOST_PATHS = 128, 32, 1_024
_MOVES_PER_BLOCK = 16


def corrections_of(closing: Filed, quick: Formula) -> list[float]:
    """For each field of a Coverage: the closing's own figure, less that of a quick calculation of the same."""
    return [closing[name].value - quick.figures[name].value for name in COVERAGE_FIGURES]


@dataclass(frozen=True)
class Branches:
    """The cover on each side of the jump that the SCR makes where the worse rate scenario changes. Each is smooth."""

    up: Coverage
    down: Coverage
    rate_gap: Floats
    """Positive where the rise is kept."""

    @property
    def cover(self) -> Coverage:
        kept = (
            np.where(self.rate_gap >= 0, up, down)
            for up, down in zip(vars(self.up).values(), vars(self.down).values(), strict=True)
        )
        return Coverage(*kept)


@dataclass(frozen=True)
class InstantCover:
    """Each block of moves is valued on a few paths, beside no move. The differences are added to today's amounts."""

    filing: Filing
    few: CommonPaths

    @classmethod
    def of(
        cls,
        today: Situation,
        closing: Filed,
        quick: Formula,
        common: CommonPaths,
        executor: Executor,
        noise: float = math.inf,
    ) -> "InstantCover":
        """It takes more paths where the ratio on the usual few would have a larger standard error than `noise`."""
        small = small_model_for(today.model, FEWEST_PATHS, today.settings.small_model).small
        model = regulated(small) if small else today.model
        paths, stress = (common.paths(model).table, common.sample), lapse_stresses(today.regime.life)["lapse_mass"]
        groups = lapse_groups(model, model, 0.0, stress, paths, executor, Effort.quick(today.settings))
        amounts = StateAmounts.of(today, quick, model, groups)
        filing = Filing.of(amounts, quick, common, corrections_of(closing, quick))
        needed = len(common.sample) * (quick.figures[RATIO].se / noise) ** 2
        count = 2 ** round(math.log2(np.clip(needed, _PATHS, _MOST_PATHS)))
        return cls(filing, replace(common.first(count), common=False))

    def after(self, factors: Floats, executor: Executor, is_smooth: bool, is_coarse: bool = False) -> Branches:
        """From [move, factor]. If it `is_smooth` all blocks have the same paths; if not, their errors average out."""
        valuer = replace(self, few=self.few.first(_COARSE_PATHS)) if is_coarse else self
        # Two blocks at least, so that two threads have work.
        blocks = split(np.arange(len(factors)), 1, min(_MOVES_PER_BLOCK, math.ceil(len(factors) / 2)))
        numbered = [(0 if is_smooth else number, factors[rows]) for number, rows in enumerate(blocks)]
        parts = executor.map("moves", valuer, numbered)
        known = {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
        up, down = (self.filing.cover(known, PlanDate(), scenario) for scenario in RATE_SCENARIOS)
        return Branches(up, down, self.filing.rate_gap(known))

    def __call__(self, block: tuple[int, Floats]) -> Amounts:
        (number, factors), model = block, self.filing.amounts.model
        factors = np.vstack([np.zeros(factors.shape[1]), factors])
        states = model.reopened(model.shock(model.today().repeated(len(factors)), factors))
        paths = replace(self.few.paths(model, np.array([number])), common=True)
        values, _ = self.filing.amounts.value(states, paths, self.few.sample.weights)
        today = self.filing.known_today()
        return {name: today[name] + own[1:] - own[0] for name, own in (values | self.filing.variables(states)).items()}
