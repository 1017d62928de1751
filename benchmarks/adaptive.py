"""The adaptive estimator over many seeds: its error against known answers, and how often its interval holds them.

python -m benchmarks.adaptive CASE...
"""

import sys
from contextlib import nullcontext
from typing import NamedTuple
from unittest.mock import patch

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sample import shipped
from scr_cli.capital import small_model
from scr_cli.capital.adaptive.estimator import run_adaptive
from scr_cli.capital.inner import Simulation
from scr_cli.numerics.executor import Threads, available_cores
from scr_cli.numerics.streams import Stream
from tests.models.reference.cliquet_truth import WithPoorSmallModel, exact_scr

FIRST_SEED = 1_001


class Case(NamedTuple):
    config: str
    budget: int
    seeds: int
    changes: tuple[str, ...] = ()
    has_poor_small_model: bool = False


_OTHER_TERMS = ("model.asset_volatility=0.25", "model.rate=0.02", "model.term=6", "model.participation=0.6")
CASES = {
    "participating": Case("participating_contract", 500_000, 30),
    "cliquet": Case("cliquet_contract", 400_000, 200),
    "cliquet_small": Case("cliquet_contract", 20_000, 200),
    "cliquet_other": Case("cliquet_contract", 100_000, 200, _OTHER_TERMS),
    "cliquet_precision": Case("cliquet_contract", 1_000_000, 200, ("adaptive.precision=0.003",)),
    "cliquet_poor": Case("cliquet_contract", 100_000, 200, has_poor_small_model=True),
    "cliquet_student": Case("cliquet_contract", 100_000, 200, ("model.asset_degrees=4",)),
    "participating_linear": Case("participating_contract", 500_000, 20, ("adaptive.degree=1",)),
}


def study(name: str, case: Case) -> str:
    closing = shipped(case.config, *case.changes, f"adaptive.budget={case.budget}")
    model, rows = WithPoorSmallModel(closing.config.model) if case.has_poor_small_model else closing.model, []
    for seed in range(FIRST_SEED, FIRST_SEED + case.seeds):
        # The trial would turn a poor small model down.
        with patch.object(small_model, "_LARGEST_GAP", np.inf) if case.has_poor_small_model else nullcontext():
            simulation = Simulation(model, Stream(seed, "adaptive"), Threads(available_cores()))
            found, _ = run_adaptive(simulation, closing.config.adaptive)
        rows.append((found.standing.requirement.scr, *found.standing.requirement.interval, bool(found.doubts)))
    scr, low, high, doubted = np.array(rows).T
    truth = 1246.3 if case.config == "participating_contract" else exact_scr(closing.config.model)
    error = np.sqrt(np.mean((scr - truth) ** 2))
    held = np.sum((low <= truth) & (truth <= high))
    cells = (f"{case.budget:,}", f"{scr.mean():,.6g}", f"{error:,.3g}", f"{np.mean(high - low) / 2:,.3g}")
    return f"| {name} | {' | '.join(cells)} | {held} of {case.seeds} | {doubted.sum():.0f} |"


if __name__ == "__main__":
    print("| Case | Budget | Mean SCR | RMS error | Mean half-width | Held | Doubted |\n" + "|---" * 7 + "|")
    with threadpool_limits(1):
        for chosen in sys.argv[1:] or CASES:
            print(study(chosen, CASES[chosen]), flush=True)
