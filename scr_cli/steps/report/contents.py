"""Everything that the report says, gathered from the stored steps."""

from collections.abc import Iterable, Mapping
from typing import Any

from scr_cli.config.schema import Config
from scr_cli.messages import say
from scr_cli.report.content import Board, Chapter, Content
from scr_cli.report.parts import Page, Unit
from scr_cli.settings import UNIT_SIZES
from scr_cli.steps.catalogue import COMPUTING, METHODS, RESULTS, STUDIES
from scr_cli.steps.report import basis, data_quality, headline, own_funds
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.report.remarks import remarks
from scr_cli.steps.report.topics import topics
from scr_cli.steps.step import Step
from scr_cli.steps.summaries.figures import MethodFigures, read_methods
from scr_cli.steps.summaries.report import Headline
from scr_cli.store.results import Stored
from scr_cli.store.snapshot import Snapshot
from scr_cli.store.summary import Summary


def gather(
    config: Config,
    settings: Mapping[str, Any],
    steps: Mapping[str, Stored],
    quality: data_quality.DataQuality,
    previous: Snapshot | None,
) -> tuple[Headline | None, Content]:
    """The headline, and the whole report. `settings` are those of the config that are in force, as JSON has them."""
    methods = read_methods({name: stored.document for name, stored in steps.items()})
    lead = headline.headline(methods, config.report.lead)
    unit = _unit(config.report.unit, config.currency, _size_of_own_funds(lead, methods.values()), config.unit_size)
    page = Page(unit, lead.cover.scr.value if lead and lead.cover and lead.method != FORMULA else None)

    def chapters(chosen: Iterable[Step[Summary]]) -> list[Chapter]:
        return [
            Chapter.of(step.name, own_funds.without_bridge(step.read(stored)), step.chapter(stored, page))
            for step in chosen
            if step.chapter and (stored := steps.get(step.name))
        ]

    for_the_actuary = [Chapter.of("own-funds", None, own_funds.section(steps))] if FORMULA in steps else []
    for_the_actuary += chapters(RESULTS)
    for_the_actuary += [Chapter.of("data-quality", quality.fund, data_quality.section(quality)), *chapters(STUDIES)]
    others = [step for step in COMPUTING if step not in (*RESULTS, *STUDIES, *METHODS)]
    change = headline.change_since(previous, lead) if previous else None
    if "change" in steps:
        change = headline.change_explained(steps["change"])
    board = Board(
        cards=headline.lead_figures(lead)[0],
        remarks=list(remarks(lead, steps, config.limits, len(quality.open_doubts), unit)),
        topics=list(topics(lead, steps, change, unit)) if lead and FORMULA in steps else [],
    )
    return lead, Content(
        name=config.name,
        valuation_date=settings["valuation_date"],
        currency=Unit(1, config.currency, config.amount_unit).label,
        unit=unit,
        headline=headline.headline_figures(lead),
        change=change,
        board=board,
        for_the_actuary=for_the_actuary + chapters(others),
        methods=headline.methods_grid(methods, steps),
        checks=[(name, check) for name, stored in steps.items() for check in stored.checks],
        warnings=[(say("data quality"), text) for text in quality.warnings()]
        + [(name, warning) for name, stored in steps.items() for warning in stored.warnings],
        for_the_validator=[*chapters(METHODS), Chapter.of("inputs", None, basis.section(steps, settings))],
    )


def _size_of_own_funds(lead: Headline | None, methods: Iterable[MethodFigures]) -> float:
    """The headline's or, if those are nil, another method's."""
    candidates = [lead.own_funds if lead else None, *(each.own_funds for each in methods)]
    return next((abs(each.value) for each in candidates if each and each.value), 0)


def _unit(name: str, currency: str, own_funds: float, stored_unit: float) -> Unit:
    if name == "auto":
        in_currency = own_funds * stored_unit
        name = "units"
        if in_currency >= 1e7:
            name = "millions"
        elif in_currency >= 1e5:
            name = "thousands"
    return Unit(UNIT_SIZES[name] / stored_unit, currency, name)
