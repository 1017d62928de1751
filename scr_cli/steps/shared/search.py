"""What accelerate and anneal share: setting a search up on the model, reporting it, and setting it beside nested."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.nested import estimate_scr, near_quantile
from scr_cli.capital.requirement import Today
from scr_cli.capital.tail import diagnostics
from scr_cli.capital.tail.accelerator import Published
from scr_cli.capital.tail.criteria import every_ranking, forward_npv, rank_scenarios
from scr_cli.capital.tail.diagnostics import Replay, Trial
from scr_cli.capital.tail.search import ModelOracle, Search
from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.closing.closing import Closing
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, Floats, Ints, Texts, from_records, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.numerics.streams import Stream
from scr_cli.steps.shared.nested import nested_inputs, nested_valuer, nested_warnings
from scr_cli.steps.shared.simulated_scr import fund_losses, read_today
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.figures import RequirementFigures
from scr_cli.steps.summaries.nested import ComparisonFigures, InnerFigures, NestedSummary, SearchedScr, SearchFigures
from scr_cli.store.declarations import WithBoth
from scr_cli.store.results import Check, Result


def search_inputs(closing: Closing, settings: SearchSettings, section: str) -> dict[str, Any]:
    """What a search depends on. A non-execution region that cannot be applied is refused here."""
    outer = closing.outer
    settings.excluded(outer.law.columns(outer.factors), section)
    return nested_inputs(closing) | {section: settings}


def search_needs(settings: SearchSettings) -> tuple[str, ...]:
    """The steps that run before a search."""
    return ("run-alm", "nested") if settings.compare else ("run-alm",)


@dataclass(frozen=True)
class ModelSearch:
    """A search among the outer scenarios of nested, valued by the closing's own model."""

    work: Work
    settings: SearchSettings
    oracle: ModelOracle
    search: Search
    today: Today

    @classmethod
    def start(cls, work: Work, settings: SearchSettings, section: str) -> "ModelSearch":
        """Ranks the scenarios, and values none in full yet."""
        outer = work.closing.outer
        oracle = ModelOracle(nested_valuer(work), outer, work.executor)
        ranking = rank_scenarios(settings.ranked_by, oracle, settings)
        excluded = settings.excluded(outer.law.columns(outer.factors), section)
        search = Search(outer.factors, ranking, oracle, excluded)
        return cls(work, settings, oracle, search, read_today(work, work.config.nested.view))

    @property
    def paths(self) -> int:
        """All that the search has needed so far, today's valuation included."""
        in_full = len(self.search.valued) * self.work.config.nested.inner
        return self.today.paths + self.search.ranking.paths + in_full

    def result(self) -> Result[SearchedScr]:
        """The SCR from the scenarios valued so far, with the search's tables and its check."""
        outer = self.oracle.outer
        valuations = self.oracle.valuations(self.search)
        nested = estimate_scr(valuations, self.oracle.valuer.inner.common, self.today)
        searched = search_result(self.search, self.settings, outer.ids, outer.law.names, valuations.se)
        figures = SearchedScr(
            own_funds=WithBoth.of(self.today.own_funds),
            requirement=RequirementFigures.of(nested.requirement, len(outer)),
            quantile_scenario=int(outer.ids[nested.quantile.index]),
            valuation=InnerFigures.of(nested, outer, self.work.config.nested),
            search=searched.summary,
            funds=fund_losses(self.work, outer.take(near_quantile(valuations.own_funds))),
        )
        return Result(figures, warnings=nested_warnings(nested)).including(searched)


def search_result(
    search: Search, settings: SearchSettings, ids: Ints | Texts, factors: tuple[str, ...], errors: Floats | None = None
) -> Result[SearchFigures]:
    """What was valued and in which round, and whether the tail is sure. `ids` and `errors` are by scenario."""
    valued = search.worst_first
    doubtful = len(search.doubtful())
    round_of = np.zeros(len(ids), np.int64)
    for number, each in enumerate(search.rounds, 1):
        round_of[each.valued] = number
    scenarios: Columns = {
        "scenario": ids[valued],
        **{name: column[valued] for name, column in zip(factors, search.factors.T, strict=True)},
        "own_funds": search.own_funds[valued],
        "own_funds_se": nulls(len(valued)) if errors is None else errors[valued],
        "in_tail": np.arange(len(valued)) < search.tail_size,
        "criterion": search.ranking.scores[valued],
        "criterion_rank": ranks(search.ranking.scores)[valued],
        "round": round_of[valued],
    }
    rounds: Columns = {
        "round": np.arange(1, len(search.rounds) + 1),
        "stage": np.array([each.stage for each in search.rounds]),
        "valuations": search.ranking.valuations + np.cumsum([len(each.valued) for each in search.rounds]),
        "quantile": np.ma.masked_invalid([each.quantile for each in search.rounds]),
    }
    summary = SearchFigures(
        criterion=settings.criterion,
        valuations=len(valued) + search.ranking.valuations,
        criterion_valuations=search.ranking.valuations,
        criterion_paths=search.ranking.paths,
        small_classes=search.ranking.small_classes,
        tail_size=search.tail_size,
        tail_sure=not doubtful,
    )
    detail = say(
        "{doubtful:,} of the {others:,} unvalued scenarios could still be in the tail", doubtful, len(ids) - len(valued)
    )
    tables = {"valued": scenarios, "rounds": rounds}
    return Result(summary, tables, [Check(say("The tail is sure"), not doubtful, detail)])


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
    detail = say("{missed} of {tail_size} missed", np.sum(~is_found), len(tail))
    return Result(figures, tables, [Check(say("The tail is that of nested"), figures.same_tail, detail)])
