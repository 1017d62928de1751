"""Everything that the report says. The page and the workbook each lay it out."""

from dataclasses import dataclass
from typing import Self

from scr_cli.report.figures import Breakdown, Figure, breakdowns, shown_figures
from scr_cli.report.parts import Grid, Section, Unit
from scr_cli.store.results import Check
from scr_cli.store.summary import Summary


@dataclass(frozen=True)
class Chapter:
    step: str
    figures: list[Figure]
    breakdowns: list[Breakdown]
    section: Section

    @classmethod
    def of(cls, step: str, summary: Summary | None, section: Section) -> Self:
        """`step` names the chapter's anchor on the page and its sheet in the workbook."""
        if summary is None:
            return cls(step, [], [], section)
        return cls(step, shown_figures(summary), breakdowns(summary), section)


@dataclass(frozen=True)
class Change:
    """Of the headline figures, since an earlier run."""

    since: str
    amounts: dict[str, float]


@dataclass(frozen=True)
class Content:
    name: str
    valuation_date: str | None
    currency: str
    """With the unit that the stored amounts are counted in."""
    unit: Unit
    method: str
    headline: list[Figure]
    change: Change | None
    methods: Grid
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    chapters: list[Chapter]
