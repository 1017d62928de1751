"""accelerate for insurers who keep their own ALM model.

The search is replayed from its start on every call, with the values given so far, until it needs one that is missing.
"""

import csv
import io
from typing import Any

import numpy as np

from scr_cli.capital.requirement import LEVEL, requirement
from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.criteria import Ranking, standard_norm
from scr_cli.capital.tail.search import Search
from scr_cli.config.schema import AcceleratorSection
from scr_cli.inputs.external_search import ExternalScenarios
from scr_cli.numerics.arrays import Floats, Ints, Texts
from scr_cli.numerics.quantiles import lower_quantile
from scr_cli.steps.summaries import given_today, quantile_warnings, requirement_summary
from scr_cli.steps.tail_search import search_result
from scr_cli.store.results import Result

NEXT_BATCH = "next_batch.csv"


class _MissingValuesError(Exception):
    def __init__(self, places: Ints) -> None:
        self.places = places


def inputs(settings: AcceleratorSection, scenarios: ExternalScenarios) -> dict[str, Any]:
    _start(settings, scenarios)
    return {"accelerate": settings}


def run(settings: AcceleratorSection, scenarios: ExternalScenarios) -> Result:
    assert settings.external
    search = _start(settings, scenarios)
    given = np.flatnonzero(np.isfinite(scenarios.own_funds))
    try:
        published = accelerate(search, settings)
        # Values that the search never asked for still count.
        search.value(given, "given")
        if settings.stop == "sure":
            search.make_sure()
    except _MissingValuesError as missing:
        summary = {"waiting": len(missing.places), "valuations": len(given), "next_batch": NEXT_BATCH}
        return Result(summary, files={NEXT_BATCH: _batch_file(scenarios.ids[missing.places])})
    quantile = lower_quantile(search.completed(), LEVEL)
    summary = requirement_summary(requirement(given_today(settings.external), quantile), paths=None) | {
        "quantile": quantile.value,
        "quantile_scenario": str(scenarios.ids[quantile.index]),
        "outer": len(scenarios.ids),
        "published_valuations": published.valuations,
    }
    warnings = [*quantile_warnings(quantile), "The interval leaves out the inner noise of your own model."]
    return Result(summary, warnings=warnings) | search_result(search, settings, scenarios.ids, scenarios.law.names)


def _start(settings: AcceleratorSection, scenarios: ExternalScenarios) -> Search:
    factors = scenarios.factors

    def oracle(places: Ints) -> Floats:
        if len(missing := places[np.isinf(scenarios.own_funds[places])]):
            raise _MissingValuesError(missing)
        return scenarios.own_funds[places]

    if scenarios.criterion is None:
        ranking = standard_norm(scenarios.law, (factors - factors.mean(axis=0)) / factors.std(axis=0))
    else:
        ranking = Ranking(scenarios.criterion, is_value=True)
    return Search(factors, ranking, oracle, settings.excluded(scenarios.law.columns(factors), "accelerate"))


def _batch_file(ids: Texts) -> bytes:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows([("scenario", "own_funds"), *((each, "") for each in ids)])
    return text.getvalue().encode()
