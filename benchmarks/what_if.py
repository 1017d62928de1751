"""what-if against full valuations, on random joint moves inside its range.

Run `scr lsmc configs/quarter_end.yaml`, then `python -m benchmarks.what_if out/quarter_end`.
"""

import sys
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from benchmarks.sample import sample
from scr_cli.errors import InputError
from scr_cli.models.protocol import Model, Paths
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.streams import Stream
from scr_cli.what_if.answer import Question, what_if

_MOVES = 50
_PATHS = 4_096
FAMILIES = {
    "equity and rates": ("equity", "rate_level"),
    "four market factors": ("equity", "rate_level", "property", "spread"),
    "any two or three factors": None,
    "all factors": (),
}


@dataclass(frozen=True)
class Trial:
    gaps: np.ndarray
    errors: np.ndarray
    """As what-if states them."""

    @property
    def held(self) -> int:
        return int(np.sum(np.abs(self.gaps) <= 2 * self.errors))


def try_moves(run: Path, model: Model, moved: tuple[str, ...] | None, seed: int, paths: int = _PATHS) -> Trial:
    """Each factor is even from −4 to 4 standard deviations. A move that what-if refuses is drawn again."""
    random, law, generator = np.random.default_rng(seed), model.factors, model.generator
    draws = Sampling("sobol", paths).draw(Stream(seed, "full valuations"), generator.horizon, generator.drivers)
    table, gaps, errors = Paths(generator.table(draws)), [], []
    while len(gaps) < _MOVES:
        names = random.choice(law.names, random.integers(2, 4), replace=False) if moved is None else moved or law.names
        factors = random.uniform(-4, 4, len(law)) * np.isin(law.names, names)
        moves = {
            name: float(law.units[name].move(value, years=0)) for name, value in zip(law.names, factors, strict=True)
        }
        try:
            answer = what_if(Question(run, moves, None, None, None, None, {}, False, False))
        except InputError:
            continue
        full = model.value(model.shock(model.today(), factors[None]), table).shareholders.mean()
        gaps.append(answer.own.own_funds.value - full)
        errors.append(answer.own.own_funds.se)
    return Trial(np.array(gaps), np.array(errors))


def main() -> None:
    model = sample().model
    print("| Moved | Within two stated errors | Root-mean-square gap | Mean stated error |\n|---|---|---|---|")
    for seed, (name, moved) in enumerate(FAMILIES.items(), 1):
        trial = try_moves(Path(sys.argv[1]), model, moved, seed)
        gap, error = np.sqrt(np.mean(trial.gaps**2)) / 1e6, trial.errors.mean() / 1e6
        print(f"| {name.capitalize()} | {trial.held} of {_MOVES} | {gap:.1f} | {error:.1f} |")


if __name__ == "__main__":
    main()
