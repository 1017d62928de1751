"""The figures that the page, the workbook and the console lead with."""

import math
from collections.abc import Mapping
from dataclasses import replace

from scr_cli.messages import say
from scr_cli.report.content import Change
from scr_cli.report.figures import Figure, shown_figures
from scr_cli.report.parts import Column, Grid
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.steps.summaries.figures import Cover, MethodFigures, best_method, read_methods
from scr_cli.steps.summaries.report import FiledHeadline, Headline
from scr_cli.store.declarations import WithError, WithInterval
from scr_cli.store.results import Stored
from scr_cli.store.snapshot import Snapshot

FORMULA = "standard-formula"
_FILED = ("regulatory_ratio", "eligible_own_funds", "regulatory_scr", "mcr_ratio")
_APPROVED = {
    "ratio_after_risk_margin": say("Ratio by the internal model"),
    "own_funds_after_risk_margin": say("Economic own funds less the risk margin"),
    "scr": say("SCR by the internal model"),
    "mcr_ratio": say("Cover of the minimum capital"),
}
_OWN_VIEW = {
    "scr": say("Own view: simulated SCR"),
    "scr_across_calibrations": say("  across the calibration's uncertainty"),
    "own_funds": say("  economic own funds"),
    "solvency_ratio": say("  ratio, before the risk margin"),
    "ratio_after_risk_margin": say("  ratio, after the risk margin"),
}
_METHODS = {
    "adaptive": say("A proxy, corrected in the tail"),
    "nested": say("Every scenario valued in full"),
    "accelerate": say("The worst scenarios, by a search"),
    "anneal": say("The worst scenarios, by annealing"),
    "lsmc": say("A proxy alone"),
    FORMULA: say("The standard formula"),
}


def headline(methods: Mapping[str, MethodFigures], leads: str) -> Headline | None:
    """The figures of the best method that gave an SCR, on the user's own outer scenarios if there are any.

    With no SCR, they are the best method's own funds. The risk margin is always the standard formula's.
    """
    if not methods:
        return None
    method = best_method(methods)
    best = methods[method]
    formula, after_margin = methods.get(FORMULA, MethodFigures()), None
    net_of_margin = None
    if formula.risk_margin and best.own_funds and best.cover:
        # A simulation holds none of the business that is given from outside.
        left_out = 0 if method == FORMULA else formula.outside_risk_margin or 0
        error = math.hypot(best.own_funds.se or 0, formula.risk_margin.se or 0)
        net_of_margin = WithError(best.own_funds.value - formula.risk_margin.value + left_out, error)
        after_margin = _ratio(net_of_margin.value, best.cover)
    return Headline(
        method=method,
        leads=leads,
        regulatory_ratio=formula.regulatory_ratio,
        filed=_filed(formula),
        own_funds_after_risk_margin=net_of_margin,
        own_funds=best.own_funds,
        cover=best.cover,
        scr_across_calibrations=best.scr_across_calibrations,
        ratio_after_risk_margin=after_margin,
    )


def _filed(formula: MethodFigures) -> FiledHeadline | None:
    """None with no standard formula, or with that of release 0.1."""
    eligible, mcr, mcr_ratio = formula.eligible_own_funds, formula.mcr, formula.mcr_ratio
    if not (formula.cover and eligible and mcr and mcr_ratio):
        return None
    return FiledHeadline(eligible_own_funds=eligible, regulatory_scr=formula.cover.scr, mcr=mcr, mcr_ratio=mcr_ratio)


def _ratio(eligible: float, cover: Cover) -> WithInterval | None:
    """None if the SCR may be nil."""
    interval = cover.scr.interval
    if not interval or min(interval) <= 0:
        return None
    return WithInterval(eligible / cover.scr.value, sorted(eligible / bound for bound in interval))


def lead_figures(lead: Headline | None) -> tuple[list[Figure], list[Figure]]:
    """Those that come first, and those of the other view."""
    figures = {figure.key: figure for figure in shown_figures(lead)} if lead else {}

    def picked(labels: Mapping[str, str]) -> list[Figure]:
        return [replace(figures[key], label=label) for key, label in labels.items() if key in figures]

    if lead is None or lead.filed is None:
        return [figure for figure in figures.values() if figure.key != "scr_across_calibrations"], []
    filed = [figures[key] for key in _FILED]
    if lead.method == FORMULA:
        return filed, []
    if lead.leads == "internal_model":
        beside = [replace(each, label=say("Standard formula: {label}", each.label)) for each in filed[:-1]]
        return picked(_APPROVED), beside
    return filed, picked(_OWN_VIEW)


def headline_figures(lead: Headline | None) -> list[Figure]:
    first, others = lead_figures(lead)
    return first + others


def methods_grid(methods: Mapping[str, MethodFigures], steps: Mapping[str, Stored]) -> Grid:
    """A row for each method that gave an SCR. The page shows it only if there are several."""
    covers = {name: figures.cover for name, figures in methods.items() if figures.cover}
    intervals = [cover.scr.interval for cover in covers.values()]
    ratios = [cover.solvency_ratio for cover in covers.values()]
    columns = [
        Column("Method", "text", list(covers)),
        Column("What it rests on", "text", [_METHODS[name] for name in covers]),
        Column("SCR", "amount", [cover.scr.value for cover in covers.values()]),
        Column("95% from", "amount", [ends[0] if ends else None for ends in intervals]),
        Column("95% to", "amount", [ends[1] if ends else None for ends in intervals]),
        Column("Ratio before the risk margin", "ratio", [ratio.value if ratio else None for ratio in ratios]),
        Column("Paths", "count", [methods[name].paths for name in covers]),
        Column("Run time, s", "number", [steps[name].seconds for name in covers]),
    ]
    return Grid("The SCR by each method", columns, on_page=len(covers) > 1)


def change_since(previous: Snapshot, lead: Headline | None) -> Change:
    """How the figures that both headlines have moved, and words for the earlier run."""
    before = headline(read_methods(previous.summaries), "standard_formula")
    date = previous.config.get("valuation_date")
    since = say("the run of {date}", date) if date else say("the earlier run")
    earlier = {figure.key: figure.value for figure in shown_figures(before)} if before else {}
    if lead and lead.cover and not (before and before.cover):
        since = say("{since}, which holds no current SCR", since)
    elif before and lead and before.method != lead.method:
        if lead.filed and lead.leads != "internal_model":
            earlier = {key: value for key, value in earlier.items() if key in _FILED}
        else:
            since = say("{since}, whose figures are by {method}", since, before.method)
    amounts = {each.key: each.value - earlier[each.key] for each in headline_figures(lead) if each.key in earlier}
    return Change(since, amounts)


def change_explained(stored: Stored) -> Change:
    """The same for the filed figures, from the analysis of change."""
    summary = stored.read(ChangeSummary)
    then, now = summary.previous, summary.today
    amounts = {
        "regulatory_ratio": now.regulatory_ratio.value - then.regulatory_ratio.value,
        "eligible_own_funds": now.eligible_own_funds.value - then.eligible_own_funds.value,
        "regulatory_scr": now.scr.value - then.scr.value,
    }
    return Change(say("the closing of {previous_date}", summary.previous_date), amounts)
