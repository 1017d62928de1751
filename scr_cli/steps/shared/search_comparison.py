"""A search set beside nested: the same tail or not, the diagnostics, and the study."""

from collections.abc import Callable, Iterable, Sequence

import numpy as np

from scr_cli.capital.tail import diagnostics
from scr_cli.capital.tail.accelerator import Published
from scr_cli.capital.tail.criteria import every_ranking, forward_npv
from scr_cli.capital.tail.diagnostics import Replay, Trial
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, from_records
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
    search, oracle, scores = run.search, run.oracle, run.search.ranking.scores
    stored = run.work.earlier["nested"]
    nested = stored.table("own_funds")
    rankings = every_ranking(search.ranking, oracle, run.settings) if run.settings.study else {}
    replay = Replay(search, nested["own_funds"], rankings)
    tail = replay.true_tail
    is_found, in_tail = np.isin(tail, search.tail), oracle.outer.take(tail)
    forward = forward_npv(run.work.model, in_tail, oracle.executor)
    forward_quantiles = diagnostics.forward_quantiles(oracle.valuer, in_tail, forward)

    tables: dict[str, Columns] = {
        "ranks": {
            "scenario": oracle.outer.ids,
            "criterion_rank": ranks(scores),
            "rank": nested["rank"],
            "own_funds": nested["own_funds"],
            "path_sd": nested["path_sd"],
        },
        "true_tail": {
            "scenario": in_tail.ids,
            "own_funds": nested["own_funds"][tail],
            "forward_npv": forward,
            "forward_npv_quantile": forward_quantiles,
            "found": is_found,
        },
        "n_min_under_noise": replay.under_noise(nested["path_sd"], Stream(run.work.config.seed, "criterion noise")),
    }
    if run.settings.study:
        tables["study"] = from_records(list(trials(replay)))
    figures = ComparisonFigures(
        nested_scr=stored.read(NestedSummary).requirement.scr.value,
        same_tail=bool(is_found.all()),
        published_success=diagnostics.success_rate(published, tail),
        n_min=diagnostics.deepest_rank(scores, tail),
        crossed_pairs=diagnostics.crossed_share(scores, tail),
        forward_npv_quantile=float(np.median(forward_quantiles)),
    )
    check = Check(
        say("The tail is that of nested"),
        figures.same_tail,
        say("{count} of {other_count} missed", np.sum(~is_found), len(tail)),
    )
    return Result(figures, tables, [check])
