"""How often, and at what cost, the searches find the tail of nested.

The true tail is taken from the tenth of the scenarios that few paths rank lowest, each valued as nested would. The run
stops if the tail comes anywhere near the end of that tenth.

python -m benchmarks.tail_search CASE SEEDS
"""

import sys
from collections import defaultdict

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sample import shipped
from scr_cli.capital.nested import inner_valuer
from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.annealing import anneal
from scr_cli.capital.tail.criteria import rank_scenarios
from scr_cli.capital.tail.search import ModelOracle, Ranking, Search
from scr_cli.numerics.executor import Threads, available_cores
from scr_cli.numerics.streams import Stream

FIRST_SEED = 101
CASES = {
    "two_factor": ("two_factor", []),
    "quarter_end": ("quarter_end", []),
    "volatility": (
        "quarter_end",
        [
            "market.real_world.factors=[rate_level, equity, equity_volatility, rate_volatility]",
            "market.real_world.equity_volatility.volatility=0.4",
            "market.real_world.rate_volatility.volatility=0.4",
        ],
    ),
}


def outcomes(case: str, seed: int) -> dict[tuple[str, str], tuple[int, bool, bool]]:
    """By method and criterion: valuations, whether the SCR is that of nested, and whether the tail is."""
    name, changes = CASES[case]
    closing = shipped(name, *changes, f"seed={seed}")
    config, outer, executor = closing.config, closing.outer, Threads(available_cores())
    valuer = inner_valuer(closing.model, config.nested, seed)
    oracle = ModelOracle(valuer, outer, executor)
    rankings = {name: rank_scenarios(name, oracle, config.accelerate) for name in ("few_paths", "forward_npv")}
    own_funds = np.full(len(outer), np.inf)

    def value(places: np.ndarray) -> np.ndarray:
        if len(fresh := places[np.isinf(own_funds[places])]):
            own_funds[fresh] = valuer.value(outer.take(fresh), executor, "").own_funds
        return own_funds[places]

    screened = np.argsort(rankings["few_paths"].scores)[: len(outer) // 10]
    if np.argsort(value(screened))[: len(outer) // 200].max() > len(screened) // 2:
        raise RuntimeError("few paths rank these scenarios too badly to screen them")
    rankings["random numbers"] = Ranking(Stream(seed, "useless").generator().standard_normal(len(outer)), is_value=True)
    methods = {
        "accelerate": lambda search: accelerate(search, config.accelerate),
        "anneal": lambda search: anneal(search, config.anneal, Stream(seed, "annealing")),
    }
    results = {}
    for criterion, ranking in rankings.items():
        for method, run in methods.items():
            search = Search(outer.factors, ranking, value, np.zeros(len(outer), bool))
            run(search)
            tail = np.argsort(own_funds)[: search.tail_size]
            same_scr = search.quantile == own_funds[tail[-1]]
            results[method, criterion] = len(search.valued), same_scr, set(search.tail) == set(tail)
    return results


def main(case: str, seeds: int) -> None:
    rows = defaultdict(list)
    with threadpool_limits(1):
        for seed in range(FIRST_SEED, FIRST_SEED + seeds):
            for key, outcome in outcomes(case, seed).items():
                rows[key].append(outcome)
    print("| Case | Method | Learned from | Mean valuations | Most | SCR of nested | Its tail |\n" + "|---" * 7 + "|")
    for (method, criterion), found in rows.items():
        counts, scrs, tails = zip(*found, strict=True)
        cells = (f"{np.mean(counts):.0f}", max(counts), f"{sum(scrs)} of {seeds}", f"{sum(tails)} of {seeds}")
        print(f"| {case} | {method} | {criterion} | {' | '.join(map(str, cells))} |")


if __name__ == "__main__":
    main(sys.argv[1], int(sys.argv[2]))
