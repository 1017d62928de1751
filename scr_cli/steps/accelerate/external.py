"""accelerate for insurers who keep their own ALM model.

The search is replayed from its start on every call, with the values given so far, until it needs one that is missing.
"""

import csv
import io
import math
from typing import Any

import numpy as np

from scr_cli.capital.requirement import LEVEL, Today, requirement
from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.criteria import standard_norm
from scr_cli.capital.tail.search import Ranking, Search
from scr_cli.config.schema import AcceleratorSection
from scr_cli.inputs.external import ExternalScenarios
from scr_cli.messages import say
from scr_cli.numerics.arrays import Floats, Ints, Texts
from scr_cli.numerics.estimates import Estimate
from scr_cli.numerics.quantiles import lower_quantile
from scr_cli.steps.shared.search import search_result
from scr_cli.steps.summaries.figures import RequirementFigures, Waiting, quantile_warnings
from scr_cli.steps.summaries.nested import AccelerateSummary, SearchedScr
from scr_cli.store.declarations import WithBoth
from scr_cli.store.results import Result

NEXT_BATCH = "next_batch.csv"


class _MissingValuesError(Exception):
    def __init__(self, places: Ints) -> None:
        self.places = places


def inputs(settings: AcceleratorSection, scenarios: ExternalScenarios) -> dict[str, Any]:
    """What the search depends on. Setting it up refuses what it cannot run on."""
    _start(settings, scenarios)
    return {"accelerate": settings}


def run(settings: AcceleratorSection, scenarios: ExternalScenarios) -> Result[AccelerateSummary | Waiting]:
    """The SCR or, if a value is missing, the next batch of scenarios for the user to value."""
    external = settings.external
    assert external
    search = _start(settings, scenarios)
    given = np.flatnonzero(np.isfinite(scenarios.own_funds))
    try:
        published = accelerate(search, settings)
        # Values that the search never asked for still count.
        search.value(given, "given")
        if settings.stop == "sure":
            search.make_sure()
    except _MissingValuesError as missing:
        waiting = Waiting(waiting=len(missing.places), valuations=len(given), next_batch=NEXT_BATCH)
        return Result(waiting, files={NEXT_BATCH: _batch_file(scenarios.ids[missing.places])})
    quantile = lower_quantile(search.completed(), LEVEL)
    own_funds = Estimate(external.own_funds, external.own_funds_se, degrees=math.inf)
    capital = requirement(Today(own_funds, 0, external.one_year_discount), quantile)
    searched = search_result(search, settings, scenarios.ids, scenarios.law.names)
    found = SearchedScr(
        own_funds=WithBoth.of(own_funds),
        requirement=RequirementFigures.of(capital, len(scenarios.ids)),
        quantile_scenario=str(scenarios.ids[quantile.index]),
        search=searched.summary,
    )
    summary = AccelerateSummary(found=found, published_valuations=published.valuations, paths=None)
    warnings = [*quantile_warnings(quantile), say("The interval leaves out the inner noise of your own model.")]
    return Result(summary, warnings=warnings).including(searched)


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
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("scenario", "own_funds"))
    writer.writerows((each, "") for each in ids)
    return text.getvalue().encode()
