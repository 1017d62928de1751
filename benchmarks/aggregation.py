"""The sample insurer on 100 aggregated paths, beside 100 random ones and 100 Sobol ones, over 30 seeds."""

from collections import defaultdict

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sample import sample
from scr_cli.capital.balance_sheet import value_today
from scr_cli.market.aggregation import AggregationSettings, CellAggregator
from scr_cli.market.table import ScenarioTable
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream

PATHS, SEEDS = 100, range(1_001, 1_031)


def main() -> None:
    closing = sample()
    model, generator = closing.model, closing.model.generator

    def draws(sampling: Sampling, seed: int, purpose: str) -> np.ndarray:
        return sampling.draw(Stream(seed, purpose), generator.horizon, generator.drivers)

    def means(table: ScenarioTable) -> np.ndarray:
        """Every table here has equal weights."""
        values = value_today(model, table, Threads())
        return np.concatenate([values.best_estimate, values.shareholders, values.leakage / values.assets]).mean(axis=1)

    def aggregated(normals: np.ndarray) -> ScenarioTable:
        return CellAggregator.of(generator, normals, AggregationSettings())(PATHS, [0])[0].table

    found = defaultdict(list)
    for seed in SEEDS:
        full = draws(closing.config.scenarios.sampling, seed, "today")
        found["full"].append(means(generator.table(full)))
        tables = {
            "aggregated from Sobol paths, the default": aggregated(full),
            "aggregated from random paths": aggregated(draws(Sampling("random", full.shape[-1]), seed, "today")),
            "plain random": generator.table(draws(Sampling("random", PATHS), seed, "plain")),
            "plain Sobol": generator.table(draws(Sampling("sobol", PATHS, 1), seed, "plain")),
        }
        for name, table in tables.items():
            found[name].append(means(table))
    truth = np.mean(found.pop("full"), axis=0)
    print(f"Best estimate {truth[0] / 1e6:,.1f} million, own funds {truth[1] / 1e6:,.1f} million")
    print(f"| {PATHS} paths | Best estimate | Own funds | Mean leakage |\n|---|---|---|---|")
    for name, rows in found.items():
        errors, leakage = np.sqrt(np.mean((rows - truth) ** 2, axis=0)) / 1e6, np.array(rows)[:, 2]
        noise = leakage.std(ddof=1) / np.sqrt(len(leakage))
        print(f"| {name} | {errors[0]:.1f} | {errors[1]:.1f} | {leakage.mean():+.3%} ± {noise:.3%} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
