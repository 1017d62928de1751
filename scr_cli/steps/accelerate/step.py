"""What the step depends on, how it runs, and its chapter."""

from typing import Any

from scr_cli.capital.tail.accelerator import accelerate
from scr_cli.capital.tail.diagnostics import Replay
from scr_cli.closing.closing import Closing
from scr_cli.messages import say
from scr_cli.report.drawing import GREY, RED, Axes
from scr_cli.report.parts import Page, Section, chart
from scr_cli.steps.accelerate import external
from scr_cli.steps.shared.nested import nested_memory
from scr_cli.steps.shared.search import ModelSearch, compare_with_nested, search_inputs, search_needs
from scr_cli.steps.shared.search_section import POINTS_DRAWN, search_section
from scr_cli.steps.step import Step, Work
from scr_cli.steps.summaries.figures import Waiting
from scr_cli.steps.summaries.nested import AccelerateSummary
from scr_cli.store.results import Result, Stored


def _section(stored: Stored, page: Page) -> Section:
    """The scenarios that were valued, and the search."""
    table, unit = stored.table("valued"), page.unit

    @chart(
        "Scenarios valued",
        "A good criterion puts the tail on the left. Points far to the right are the pilot, at the factors' extremes.",
    )
    def valued(axes: Axes) -> None:
        in_tail = table["in_tail"]
        for rows, colour, name in ((~in_tail, GREY, say("Valued")), (in_tail, RED, say("In the tail"))):
            x, y = (table[column][rows][:POINTS_DRAWN] for column in ("criterion_rank", "own_funds"))
            axes.scatter(x, y / unit.size, s=12, color=colour, label=name)
        axes.set(xlabel=say("Rank by the criterion"), xscale="log")
        axes.set(ylabel=say("Own funds in one year, {unit}", unit.label))

    return search_section(say("Accelerated search"), valued, (say("Batch"), "count"), stored, unit)


def _inputs(closing: Closing) -> dict[str, Any]:
    settings = closing.config.accelerate
    if settings.external:
        return external.inputs(settings, closing.external_scenarios)
    return search_inputs(closing, settings, "accelerate")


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
    needs=lambda closing: () if closing.config.accelerate.external else search_needs(closing.config.accelerate),
    chapter=_section,
    memory=nested_memory,
    ratios=("solvency_ratio",),
)
