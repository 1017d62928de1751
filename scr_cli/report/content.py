"""Everything that the report says. The page and the workbook each lay it out."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Literal, Self

from scr_cli.report.figures import Breakdown, Figure, breakdowns, shown_figures
from scr_cli.report.parts import Chart, Grid, Section, Unit
from scr_cli.store.results import Check
from scr_cli.store.summary import Summary

Remark = tuple[Literal["good", "doubt", "breach"], str]
"""For the board: its tone, and its text."""
_FEWEST_CHARTS_OF_TWO_PAGES = 4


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

        def in_words(table: Breakdown) -> Breakdown:
            rows = [replace(row, label=section.names.get(row.label, row.label)) for row in table.rows]
            return Breakdown(table.title, [section.names.get(name, name) for name in table.names], rows)

        return cls(step, shown_figures(summary), list(map(in_words, breakdowns(summary))), section)


@dataclass(frozen=True)
class Change:
    """Of the headline figures, since an earlier run."""

    since: str
    amounts: dict[str, float]


@dataclass(frozen=True)
class Topic:
    """One answer of the board's pages."""

    title: str
    sentences: Sequence[str]
    chart: Chart | None = None


@dataclass(frozen=True)
class Board:
    cards: list[Figure]
    remarks: list[Remark]
    topics: list[Topic]

    @property
    def fills_two_pages(self) -> bool:
        return sum(topic.chart is not None for topic in self.topics) >= _FEWEST_CHARTS_OF_TWO_PAGES


@dataclass(frozen=True)
class Content:
    name: str
    valuation_date: str | None
    currency: str
    """With the unit that the stored amounts are counted in."""
    unit: Unit
    headline: list[Figure]
    """The board's cards come first."""
    change: Change | None
    board: Board
    for_the_actuary: list[Chapter]
    methods: Grid
    checks: list[tuple[str, Check]]
    warnings: list[tuple[str, str]]
    for_the_validator: list[Chapter]
