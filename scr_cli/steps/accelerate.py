"""accelerate: the SCR of nested, from the most adverse scenarios only."""

from typing import Any

from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.diagnostics import Replay
from scr_cli.closing.closing import Closing
from scr_cli.steps import accelerate_external
from scr_cli.steps.step import Step, Work
from scr_cli.steps.tail_comparison import compare_with_nested
from scr_cli.steps.tail_search import ModelSearch, search_inputs, search_needs
from scr_cli.store.results import Result


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.accelerate
    if settings.external:
        return accelerate_external.inputs(settings, closing.external_scenarios)
    return search_inputs(closing, settings, "accelerate")


def _needs(closing: Closing) -> tuple[str, ...]:
    return () if closing.config.accelerate.external else search_needs(closing.config.accelerate)


def _run(work: Work) -> Result:
    settings = work.config.accelerate
    if settings.external:
        return accelerate_external.run(settings, work.closing.external_scenarios)
    run = ModelSearch.start(work, settings, "accelerate")
    published = accelerate(run.search, settings)
    own = Result({"published_valuations": published.valuations})
    return run.result() | own | compare_with_nested(run, [published], Replay.accelerator_trials)


STEP = Step("accelerate", ("accelerate",), _run, _inputs, _needs, ratios=("solvency_ratio",))
