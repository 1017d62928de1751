"""What accelerate and anneal share: setting a search up on the model, and reporting it."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.nested import estimate_scr
from scr_cli.capital.tail.criteria import rank_scenarios
from scr_cli.capital.tail.model_oracle import ModelOracle
from scr_cli.capital.tail.search import Search
from scr_cli.capital.tail.settings import SearchSettings
from scr_cli.closing.closing import Closing
from scr_cli.numerics.arrays import Columns, Floats, Ints, Texts, nulls
from scr_cli.numerics.quantiles import ranks
from scr_cli.steps.nested import nested_inputs, nested_summary, nested_valuer, nested_warnings
from scr_cli.steps.step import Work
from scr_cli.steps.summaries import read_today
from scr_cli.store.results import Check, Result


def search_inputs(closing: Closing, settings: SearchSettings, section: str) -> dict[str, Any]:
    outer = closing.outer
    settings.excluded(outer.law.columns(outer.factors), section)
    return nested_inputs(closing) | {section: settings}


def search_needs(settings: SearchSettings) -> tuple[str, ...]:
    return ("run-alm", "nested") if settings.compare else ("run-alm",)


@dataclass(frozen=True)
class ModelSearch:
    work: Work
    settings: SearchSettings
    oracle: ModelOracle
    search: Search

    @classmethod
    def start(cls, work: Work, settings: SearchSettings, section: str) -> "ModelSearch":
        outer, valuer = work.closing.outer, nested_valuer(work)
        ranking = rank_scenarios(settings.ranked_by, outer, valuer, settings.few_paths, work.executor)
        oracle = ModelOracle(valuer, outer, work.executor)
        excluded = settings.excluded(outer.law.columns(outer.factors), section)
        return cls(work, settings, oracle, Search(outer.factors, ranking, oracle, excluded))

    def result(self) -> Result:
        search, outer, inner = self.search, self.oracle.outer, self.work.config.nested
        valuations = self.oracle.valuations(search)
        nested = estimate_scr(valuations, self.oracle.valuer.inner.common, read_today(self.work, inner.view))
        paths = search.ranking.paths + len(search.valued) * inner.inner
        found = search_result(search, self.settings, outer.ids, outer.law.names, valuations.se)
        return Result(nested_summary(nested, outer, inner, paths), warnings=nested_warnings(nested)) | found


def search_result(
    search: Search, settings: SearchSettings, ids: Ints | Texts, factors: tuple[str, ...], errors: Floats | None = None
) -> Result:
    valued, doubtful = _worst_first(search), len(search.doubtful())
    round_of = np.zeros(len(ids), np.int64)
    for number, each in enumerate(search.rounds, 1):
        round_of[each.valued] = number
    scenarios: Columns = {
        **{name: column[valued] for name, column in zip(factors, search.factors.T, strict=True)},
        "scenario": ids[valued],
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
        "quantile": np.ma.masked_invalid(
            [np.nan if each.quantile is None else each.quantile for each in search.rounds]
        ),
    }
    summary = {
        "criterion": settings.criterion,
        "valuations": len(valued) + search.ranking.valuations,
        "criterion_valuations": search.ranking.valuations,
        "criterion_paths": search.ranking.paths,
        "tail_size": search.tail_size,
        "tail_sure": not doubtful,
    }
    detail = f"{doubtful:,} of the {len(ids) - len(valued):,} unvalued scenarios could still be in the tail"
    tables = {"valued": {"scenario": scenarios["scenario"]} | scenarios, "rounds": rounds}
    return Result(summary, tables, [Check("The tail is sure", not doubtful, detail)])


def _worst_first(search: Search) -> Ints:
    return search.valued[np.argsort(search.own_funds[search.valued], kind="stable")]
