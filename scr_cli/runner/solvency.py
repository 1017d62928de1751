"""What every step that gives a ratio says of it: a requirement that is not covered, or a limit that is broken."""

from scr_cli.closing.closing import Closing
from scr_cli.store.results import Check, Result, Summary

_NAMES = {"regulatory_ratio": "regulatory ratio", "mcr_ratio": "MCR ratio", "solvency_ratio": "solvency ratio"}
_NORMAL_95 = 1.96


def limits_on(closing: Closing, ratios: tuple[str, ...]) -> dict[str, float]:
    return {key: limit for key, limit in closing.config.limits if key in ratios and limit is not None}


def judge_solvency(closing: Closing, ratios: tuple[str, ...], summary: Summary) -> Result:
    """`ratios` are the keys of the summary that the step declares as such."""
    limits = limits_on(closing, ratios)
    checks = [_limit_check(key, limit, summary) for key, limit in limits.items() if "scr" in summary]
    # A reference contract is no insurer, and may have no capital at all.
    is_insurer = closing.has_fund or closing.config.model is None
    return Result({}, checks=checks, warnings=_shortfalls(summary) if is_insurer and ratios else [])


def _shortfalls(summary: Summary) -> list[str]:
    if "regulatory_ratio" in summary:
        covers = {"SCR": summary["regulatory_ratio"], "MCR": summary["mcr_ratio"]}
        return [
            f"The {name} is not covered: own funds after the risk margin are {cover:.0%} of it."
            for name, cover in covers.items()
            if cover < 1 and summary[name.lower()] > 0
        ]
    ratio = summary.get("solvency_ratio")
    if ratio is not None and ratio < 1:
        return [f"This SCR is not covered: own funds before the risk margin are {ratio:.0%} of it."]
    return []


def _limit_check(key: str, limit: float, summary: Summary) -> Check:
    name, ratio = f"The {_NAMES[key]} meets its limit", summary[key]
    if ratio is None or (key != "mcr_ratio" and summary["scr"] <= 0):
        return Check(name, summary["own_funds"] >= 0, "the SCR is not positive, so only own funds count")
    error = _NORMAL_95 * summary.get(f"{key}_se", 0)
    lowest = min(summary.get(f"{key}_interval") or [ratio - error])
    check = Check(name, ratio >= limit, f"{ratio:.1%}, against {limit:.1%}")
    return check.unless_unsure(lowest < limit, f"use more paths: the ratio may be as low as {lowest:.1%}")
