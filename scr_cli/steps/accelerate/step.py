"""What the step depends on, and how it runs."""

from typing import Any

from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.diagnostics import Replay
from scr_cli.closing.closing import Closing
from scr_cli.steps.accelerate import external
from scr_cli.steps.accelerate.section import section
from scr_cli.steps.shared.nested import nested_memory
from scr_cli.steps.shared.search import ModelSearch, search_inputs, search_needs
from scr_cli.steps.shared.search_comparison import compare_with_nested
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.accelerate import AccelerateSummary
from scr_cli.steps.summaries.figures import Waiting
from scr_cli.store.results import Result


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.accelerate
    if settings.external:
        return external.inputs(settings, closing.external_scenarios)
    return search_inputs(closing, settings, "accelerate")


def _needs(closing: Closing) -> tuple[str, ...]:
    return () if closing.config.accelerate.external else search_needs(closing.config.accelerate)


def _run(work: Work) -> Result[AccelerateSummary | Waiting]:
    settings = work.config.accelerate
    if settings.external:
        return external.run(settings, work.closing.external_scenarios)
    run = ModelSearch.start(work, settings, "accelerate")
    published = accelerate(run.search, settings)
    found = run.result()
    comparison = compare_with_nested(run, [published], Replay.accelerator_trials)
    summary = AccelerateSummary(
        found=found.summary,
        published_valuations=published.valuations,
        paths=run.paths,
        comparison=comparison.summary,
    )
    return Result(summary).including(found, comparison)


ACCELERATE = Step(
    name="accelerate",
    sections=("accelerate",),
    summary=AccelerateSummary,
    run=_run,
    inputs=_inputs,
    needs=_needs,
    chapter=section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
