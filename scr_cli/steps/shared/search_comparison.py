"""A search set beside nested: the same tail or not, the diagnostics, and the study."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from scr_cli.capital.tail.accelerator import Published
from scr_cli.capital.tail.comparison import compare_tails, every_ranking, study_trials, success_rate
from scr_cli.capital.tail.diagnostics import Replay, Trial
from scr_cli.numerics.arrays import Columns
from scr_cli.numerics.quantiles import ranks
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.search import ModelSearch
from scr_cli.steps.summaries.accelerate import ComparisonFigures
from scr_cli.steps.summaries.nested import NestedSummary
from scr_cli.store.results import Check, Result


def compare_with_nested(
    run: ModelSearch, published: Sequence[Published], trials: Callable[[Replay], Iterable[Trial]]
) -> Result[ComparisonFigures | None]:
    """Empty unless the settings ask for it. The paths that this uses are not counted with the search's own."""
    if not run.settings.compare:
        return Result(None)
    search, ids = run.search, run.oracle.outer.ids
    stored = run.work.earlier["nested"]
    nested = stored.table("own_funds")
    rankings = every_ranking(search, run.settings, run.oracle) if run.settings.study else {}
    replay = Replay(search, nested["own_funds"], rankings)
    stream = Stream(run.work.config.seed, "criterion noise")
    found = compare_tails(run.work.model, run.oracle, replay, nested["path_sd"], stream)

    tables: dict[str, Columns] = {
        "ranks": {
            "scenario": ids,
            "criterion_rank": ranks(search.ranking.scores),
            "rank": nested["rank"],
            "own_funds": nested["own_funds"],
            "path_sd": nested["path_sd"],
        },
        "true_tail": {
            "scenario": ids[found.tail],
            "own_funds": nested["own_funds"][found.tail],
            "forward_npv": found.forward_npv,
            "forward_npv_quantile": found.forward_quantiles,
            "found": np.isin(found.tail, search.tail),
        },
        "n_min_under_noise": found.deepest_ranks_under_noise,
    }
    if run.settings.study:
        tables["study"] = study_trials(trials(replay), found.tail)
    figures = ComparisonFigures(
        nested_scr=stored.read(NestedSummary).requirement.scr.value,
        same_tail=not found.missed,
        published_success=success_rate(published, found.tail),
        n_min=found.deepest_rank,
        crossed_pairs=found.crossed_share,
        forward_npv_quantile=found.median_forward_quantile,
    )
    check = Check("The tail is that of nested", figures.same_tail, f"{found.missed} of {len(found.tail)} missed")
    return Result(figures, tables, [check])
