"""What every step that gives a ratio says of it: a requirement that is not covered, or a limit that is broken."""

from scr_cli.closing.closing import Closing
from scr_cli.messages import say
from scr_cli.steps.summaries.figures import RATIO_NAMES, Cover, MethodFigures, RegulatoryCover
from scr_cli.store.declarations import Simulated
from scr_cli.store.results import Check, Result
from scr_cli.store.summary import Summary

_NORMAL_95 = 1.96


def limits_on(closing: Closing, ratios: tuple[str, ...]) -> dict[str, float]:
    """The limits that the config sets on these ratios, by key."""
    return {key: limit for key, limit in closing.config.limits if key in ratios and limit is not None}


def judge_solvency(closing: Closing, ratios: tuple[str, ...], summary: Summary) -> Result[None]:
    """A check for each limit, and a warning for each requirement that is not covered. `ratios` are the step's."""
    if not ratios:
        return Result(None)
    stored = summary.as_json()
    method = MethodFigures.read(stored)
    if method.cover is None or method.own_funds is None:
        return Result(None)
    cover = method.cover
    regulatory = RegulatoryCover.read(stored) if "regulatory_ratio" in ratios else None
    figures: dict[str, Simulated | None] = {"solvency_ratio": cover.solvency_ratio}
    if regulatory:
        figures |= {"regulatory_ratio": regulatory.regulatory_ratio, "mcr_ratio": regulatory.mcr_ratio}

    checks = []
    for key, limit in limits_on(closing, ratios).items():
        name, ratio = say("The {ratio_names} meets its limit", RATIO_NAMES[key]), figures[key]
        if ratio is None or (key != "mcr_ratio" and cover.scr.value <= 0):
            checks.append(
                Check(name, method.own_funds.value >= 0, say("the SCR is not positive, so only own funds count"))
            )
        else:
            checks.append(_limit_check(name, ratio, limit))
    is_insurer = closing.config.model is None or closing.model.holds_capital
    return Result(None, checks=checks, warnings=_shortfalls(cover, regulatory) if is_insurer else [])


def _shortfalls(cover: Cover, regulatory: RegulatoryCover | None) -> list[str]:
    if regulatory:
        requirements = [
            (say("SCR"), cover.scr.value, regulatory.regulatory_ratio.value),
            (say("MCR"), regulatory.mcr.value, regulatory.mcr_ratio.value),
        ]
        return [
            say("The {name} is not covered: eligible own funds are {ratio:.0%} of it.", name, ratio)
            for name, amount, ratio in requirements
            if ratio < 1 and amount > 0
        ]
    if cover.solvency_ratio and cover.solvency_ratio.value < 1:
        return [
            say(
                "This SCR is not covered: economic own funds are {solvency_ratio:.0%} of it.",
                cover.solvency_ratio.value,
            )
        ]
    return []


def _limit_check(name: str, ratio: Simulated, limit: float) -> Check:
    lowest = min(ratio.interval) if ratio.interval else ratio.value - _NORMAL_95 * (ratio.se or 0)
    check = Check(name, ratio.value >= limit, say("{ratio:.1%}, against {limit:.1%}", ratio.value, limit))
    return check.unless_unsure(lowest < limit, say("use more paths: the ratio may be as low as {lowest:.1%}", lowest))
