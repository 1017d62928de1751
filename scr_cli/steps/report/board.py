"""The board's two pages. They name no command and no method, and round as a director would."""

import re
from collections.abc import Iterator, Mapping, Sequence

from scr_cli.config.limits import Limits
from scr_cli.messages import say
from scr_cli.report.content import Board, Change, Remark
from scr_cli.report.parts import Unit
from scr_cli.steps.report import topics
from scr_cli.steps.report.headline import FORMULA, lead_figures
from scr_cli.steps.summaries.report import Headline
from scr_cli.store.results import Check, Stored

_FEWEST_CHARTS_OF_TWO_PAGES = 4
# These checks have remarks of their own, and to fail one casts no doubt on the figures.
_TOLD_APART = re.compile("The (regulatory|MCR) ratio meets its limit")


def board(
    lead: Headline | None,
    steps: Mapping[str, Stored],
    limits: Limits,
    open_doubts: int,
    change: Change | None,
    unit: Unit,
) -> Board:
    found = []
    if lead and FORMULA in steps:
        found += [topics.why_it_moved(steps, change, unit), *topics.what_would_move_it(steps)]
        found += [topics.largest_risks(steps[FORMULA], unit), *topics.the_plan(steps, unit)]
        found += topics.other_view(lead, steps, unit)
    checks = [check for stored in steps.values() for check in stored.checks]
    warnings = sum(len(stored.warnings) for stored in steps.values())
    remarks = [*(_cover(lead, limits, unit) if lead else ()), *_outlook(steps, unit)]
    remarks += _doubts(checks, warnings, open_doubts)
    charts = sum(topic.chart is not None for topic in found)
    return Board(lead_figures(lead)[0], remarks, found, charts >= _FEWEST_CHARTS_OF_TWO_PAGES)


def _cover(lead: Headline, limits: Limits, unit: Unit) -> Iterator[Remark]:
    filed = lead.filed
    if not (filed and lead.regulatory_ratio):
        yield Remark(
            "doubt", say("These figures are the company's own view. The ratio that is filed was not computed.")
        )
        return
    if lead.leads == "internal_model":
        yield Remark(
            "doubt",
            say("The model's figures leave out operational risk, ring-fencing, the tiers and outside business."),
        )
    surplus = filed.eligible_own_funds.value - filed.regulatory_scr.value
    amount = unit.in_words(abs(surplus))
    if surplus >= 0:
        yield Remark(
            "good", say("Eligible own funds exceed the standard formula's capital requirement by {amount}.", amount)
        )
    else:
        yield Remark(
            "breach",
            say("The capital requirement is not covered: eligible own funds fall short of it by {amount}.", amount),
        )
    if filed.mcr_ratio.value < 1:
        yield Remark("breach", say("The minimum capital requirement is not covered."))
    if surplus < 0 or filed.mcr_ratio.value < 1:
        # Articles 138 and 139 of Directive 2009/138/EC.
        yield Remark("breach", say("The supervisor must be told at once, and be given a plan to restore the cover."))
    for name, ratio, limit in (
        (say("The regulatory ratio"), lead.regulatory_ratio.value, limits.regulatory_ratio),
        (say("The cover of the minimum capital"), filed.mcr_ratio.value, limits.mcr_ratio),
    ):
        if limit and ratio < limit:
            yield Remark("breach", say("{name} is under the company's own limit of {limit:.0%}.", name, limit))
        elif limit:
            yield Remark("good", say("{name} is above the company's own limit of {limit:.0%}.", name, limit))


def _outlook(steps: Mapping[str, Stored], unit: Unit) -> Iterator[Remark]:
    """A ratio that is comfortable today may not hold over the plan, which the first page must not hide."""
    plan = topics.filed_plan(steps)
    if plan and plan.capital_to_add.value > 0:
        amount = unit.in_words(plan.capital_to_add.value)
        yield Remark(
            "doubt", say("To hold its target over the business plan, the company needs {amount} more.", amount)
        )


def _doubts(checks: Sequence[Check], warnings: int, open_doubts: int) -> Iterator[Remark]:
    failed = sum(not each.passed for each in checks if not _TOLD_APART.fullmatch(each.name))
    unsure = sum(each.inconclusive for each in checks)
    if failed:
        yield Remark(
            "breach",
            say(
                "Checks that failed: {failed} of {count}. Ask the actuary before relying on the figures.",
                failed,
                len(checks),
            ),
        )
    if open_doubts:
        yield Remark(
            "doubt",
            say(
                "Doubts about the data that nobody has answered: {open_doubts}. See the chapter on data quality.",
                open_doubts,
            ),
        )
    if unsure or warnings:
        yield Remark(
            "doubt",
            say(
                "Warnings: {warnings}. Checks that are not settled: {unsure} of {count}. See the chapter on checks.",
                warnings,
                unsure,
                len(checks),
            ),
        )
    if all(each.passed for each in checks) and not (unsure or warnings or open_doubts):
        yield Remark("good", say("Every check passed, and there is no doubt about the data."))
