"""The report's first screen."""

from collections.abc import Mapping
from typing import Any

from scr_cli.report.figures import figures
from scr_cli.report.parts import Column, Grid
from scr_cli.store.results import Summary

_PREFERENCE = ("adaptive", "nested", "accelerate", "anneal", "lsmc", "standard-formula", "run-alm")
_KEYS = ("own_funds", "scr", "solvency_ratio")


def headline(summaries: Mapping[str, Summary]) -> Summary:
    """The figures of the best method that ran, on the user's own outer scenarios if there are any.

    The risk margin is always the standard formula's.
    """
    candidates = [name for name in _PREFERENCE if name in summaries]
    candidates.sort(key=lambda name: not summaries[name].get("own_scenarios"))
    if not candidates:
        return {}
    method = next((name for name in candidates if "scr" in summaries[name]), candidates[0])
    found: dict[str, Any] = {"method": method}
    found |= {
        key: value
        for key, value in summaries[method].items()
        if key.removesuffix("_se").removesuffix("_interval") in _KEYS
    }
    if "standard-formula" in summaries and min(found["scr_interval"]) > 0:
        eligible = found["own_funds"] - summaries["standard-formula"]["risk_margin"]
        found["ratio_after_risk_margin"] = eligible / found["scr"]
        found["ratio_after_risk_margin_interval"] = sorted(eligible / bound for bound in found["scr_interval"])
    return found


def methods(summaries: Mapping[str, Summary]) -> Grid:
    found = {name: summaries[name] for name in _PREFERENCE if "scr" in summaries.get(name, ())}
    columns = [
        Column("Method", "text", list(found)),
        Column("SCR", "amount", [summary["scr"] for summary in found.values()]),
        *(
            Column(title, "amount", [summary["scr_interval"][side] for summary in found.values()])
            for side, title in enumerate(("95% from", "95% to"))
        ),
        Column("Ratio before the risk margin", "ratio", [summary["solvency_ratio"] for summary in found.values()]),
        Column("Paths", "count", [summary["paths"] for summary in found.values()]),
        Column("Seconds", "number", [summary["seconds"] for summary in found.values()]),
    ]
    return Grid("The SCR by each method", columns, on_page=len(found) > 1)


def changes(now: Summary, before: Summary) -> dict[str, float]:
    """By key, for the figures that both runs have."""
    return {
        each.key: each.value - before[each.key]
        for each in figures("headline", now)
        if each.kind != "text" and before.get(each.key) is not None
    }
