"""The figures of report."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Any

from scr_cli.steps.summaries.figures import ACROSS_CALIBRATIONS, ECONOMIC_OWN_FUNDS, Cover
from scr_cli.store.declarations import Embedded, Simulated, WithInterval, hidden, shown
from scr_cli.store.summary import Summary


class FiledHeadline(Summary):
    """The standard formula's."""

    eligible_own_funds: Annotated[Simulated, shown("Eligible own funds")]
    regulatory_scr: Annotated[Simulated, shown("Capital requirement (SCR)")]
    mcr: Annotated[Simulated, shown("Minimum capital (MCR)")]
    mcr_ratio: Annotated[Simulated, shown("Cover of the minimum capital", "ratio")]


class Headline(Summary):
    """The filed figures, and those of the best method that ran."""

    method: Annotated[str, hidden("Method", "text")]
    leads: Annotated[str, hidden("Whose figures come first", "text")]
    regulatory_ratio: Annotated[Simulated | None, shown("Regulatory ratio", "ratio")] = None
    """The standard formula's, whatever the method."""
    filed: FiledHeadline | None = None
    own_funds: Annotated[Simulated | None, ECONOMIC_OWN_FUNDS] = None
    cover: Cover | None = None
    scr_across_calibrations: Annotated[WithInterval | None, ACROSS_CALIBRATIONS] = None
    own_funds_after_risk_margin: Annotated[Simulated | None, shown("Economic own funds less the risk margin")] = None
    ratio_after_risk_margin: Annotated[WithInterval | None, shown("Solvency ratio, after the risk margin", "ratio")] = (
        None
    )


class ReportSummary(Summary):
    headline: Annotated[Headline | None, Embedded(shown=False)] = None
    """The console shows it last of all, under its own title."""
    page: Annotated[str, hidden("File of the page", "text")]
    workbook: Annotated[str, hidden("File of the workbook", "text")]
    steps: Annotated[list[str], hidden("Steps in the report", "text")]
    doubts: Annotated[Sequence[Mapping[str, Any]], hidden("Doubts about the inputs", "text")]
