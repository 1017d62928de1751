"""What was read, what is doubted in it, and what was left out."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from scr_cli.closing.fund_summary import ByFund, FundFigures
from scr_cli.messages import join, say
from scr_cli.report.parts import Column, Grid, Section
from scr_cli.store.summary import Summary

_AMONG_THE_CHECKS = 3


class CheckedFigures(Summary):
    """Of the figures that `scr check` prints, those that the report repeats."""

    total: FundFigures
    funds: ByFund = None


@dataclass(frozen=True)
class DataQuality:
    """Files go by their names alone, so that the report reads the same wherever the closing's folder lies."""

    fund: CheckedFigures | None
    """None where the model is no fund."""
    doubts: Sequence[Mapping[str, Any]]
    """The records that `scr check --json` lists."""
    notes: Sequence[str]

    @property
    def open_doubts(self) -> list[Mapping[str, Any]]:
        return [each for each in self.doubts if not each["accepted"]]

    def warnings(self) -> list[str]:
        """For the list of checks: the largest few."""
        lines = [
            say("{where}: found {found}.", each["where"], each["found"])
            for each in self.open_doubts[:_AMONG_THE_CHECKS]
        ]
        if (others := len(self.open_doubts) - len(lines)) > 0:
            lines.append(say("{others} more under Data quality.", others))
        return lines


def section(quality: DataQuality) -> Section:
    """The doubts and the notes, each as a table."""
    count, still_open = len(quality.doubts), len(quality.open_doubts)
    outcome = say("{still_open} open and {count} accepted", still_open, count - still_open) if count else say("none")
    lead = say(
        "A doubt is input that can be read but is probably not what was meant. This closing has {outcome}.", outcome
    )
    grids = []
    if quality.doubts:
        grids.append(_doubts(quality.doubts))
    if quality.notes:
        grids.append(Grid("Left out, or read in a particular way", [Column("", "text", quality.notes)]))
    return Section("Data quality", lead, grids=grids)


def _doubts(doubts: Sequence[Mapping[str, Any]]) -> Grid:
    columns = [
        Column("State", "text", [say("Accepted") if each["accepted"] else say("Open") for each in doubts]),
        Column("Where", "text", [each["where"] for each in doubts]),
        Column("What", "text", [_finding(each) for each in doubts]),
        Column("At stake", "amount", [each["at_stake"] for each in doubts]),
    ]
    return Grid("Doubts", columns)


def _finding(doubt: Mapping[str, Any]) -> str:
    found = say("Found {found}. Usual is {usual}.", doubt["found"], doubt["usual"])
    return join([found, doubt["advice"]], " ") if doubt["advice"] else found
