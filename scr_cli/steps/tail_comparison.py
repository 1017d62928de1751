"""A search set beside nested: the same tail or not, the diagnostics, and the study."""

from collections.abc import Callable, Iterable, Sequence
from typing import get_args

import numpy as np

from scr_cli.capital.tail import diagnostics
from scr_cli.capital.tail.accelerator import Published
from scr_cli.capital.tail.criteria import Norm, Ranking, Valuation, forward_npv, rank_scenarios
from scr_cli.capital.tail.diagnostics import Replay, Trial
from scr_cli.capital.tail.settings import CriterionName
from scr_cli.numerics.arrays import Columns, Ints, from_rows
from scr_cli.numerics.quantiles import ranks
from scr_cli.numerics.streams import Stream
from scr_cli.steps.tail_search import ModelSearch
from scr_cli.store.results import Check, Result


def compare_with_nested(
    run: ModelSearch, published: Sequence[Published], trials: Callable[[Replay], Iterable[Trial]]
) -> Result:
    """The paths that this uses are no part of the search, and are not counted with its own."""
    if not run.settings.compare:
        return Result({})
    search, outer, executor = run.search, run.oracle.outer, run.work.executor
    stored = run.work.earlier["nested"]
    nested = stored.table("own_funds")
    own_funds, scores = nested["own_funds"], search.ranking.scores
    replay = Replay(search, own_funds, _rankings(run) if run.settings.study else {})
    tail = replay.true_tail
    missed = len(set(tail) - set(search.tail))

    forward = forward_npv(run.work.model, outer.take(tail), executor)
    quantiles = diagnostics.forward_quantiles(run.oracle.valuer, outer.take(tail), forward)
    noises = {"one_path": float(np.sqrt(np.mean(nested["path_sd"] ** 2)))}
    if search.ranking.is_value:
        noises["criterion"] = float(np.std(scores - own_funds))
    stream = Stream(run.work.config.seed, "criterion noise")
    tables: dict[str, Columns] = {
        "ranks": {"scenario": outer.ids, "criterion_rank": ranks(scores)}
        | {name: nested[name] for name in ("rank", "own_funds", "path_sd")},
        "true_tail": {"scenario": outer.ids[tail], "own_funds": own_funds[tail], "forward_npv": forward}
        | {"forward_npv_quantile": quantiles, "found": np.isin(tail, search.tail)},
        "n_min_under_noise": {
            name: diagnostics.deepest_ranks_under_noise(own_funds, tail, size, stream) for name, size in noises.items()
        },
    }
    if run.settings.study:
        tables["study"] = _study(trials(replay), tail)
    summary = {
        "nested_scr": stored.summary["scr"],
        "same_tail": not missed,
        "published_success": float(np.mean([each.found(tail) for each in published])),
        "n_min": diagnostics.deepest_rank(scores, tail),
        "crossed_pairs": diagnostics.crossed_share(scores, tail),
        "forward_npv_quantile": float(np.median(quantiles)),
    }
    return Result(summary, tables, [Check("The tail is that of nested", not missed, f"{missed} of {len(tail)} missed")])


def _rankings(run: ModelSearch) -> dict[CriterionName, Ranking]:
    settings, oracle = run.settings, run.oracle
    rankings: dict[CriterionName, Ranking] = {
        name: run.search.ranking
        if name == settings.ranked_by
        else rank_scenarios(name, oracle.outer, oracle.valuer, settings.few_paths, oracle.executor)
        for name in (*get_args(Norm), *get_args(Valuation))
    }
    return rankings | {"learned": rankings[settings.learn_from]}


def _study(trials: Iterable[Trial], tail: Ints) -> Columns:
    rows = []
    for trial in trials:
        counts = [run.valuations for run in trial.runs]
        low, high = np.quantile(counts, [0.025, 0.975])
        success = np.mean([run.found(tail) for run in trial.runs])
        rows.append((trial.criterion, trial.setting, len(counts), np.mean(counts), low, high, success))
    names = ("criterion", "setting", "repeats", "mean_valuations", "low", "high", "success")
    return from_rows(names, rows)
