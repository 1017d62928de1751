"""The remarks on the board's first page. They name no command and no method, and round as a director would."""

import re
from collections.abc import Iterator, Mapping

from scr_cli.config.schema import Limits
from scr_cli.messages import say
from scr_cli.report.content import Remark
from scr_cli.report.parts import Unit
from scr_cli.steps.report.topics import filed_plan
from scr_cli.steps.summaries.report import Headline
from scr_cli.store.results import Stored

# These checks have remarks of their own, and to fail one casts no doubt on the figures.
_TOLD_APART = re.compile("The (regulatory|MCR) ratio meets its limit")


def remarks(
    lead: Headline | None, steps: Mapping[str, Stored], limits: Limits, open_doubts: int, unit: Unit
) -> Iterator[Remark]:
    if lead:
        yield from _cover(lead, limits, unit)
    # A ratio that is comfortable today may not hold over the plan, which the first page must not hide.
    plan = filed_plan(steps)
    if plan and plan.capital_to_add.value > 0:
        amount = unit.in_words(plan.capital_to_add.value)
        yield "doubt", say("To hold its target over the business plan, the company needs {amount} more.", amount)
    yield from _reliability(steps, open_doubts)


def _cover(lead: Headline, limits: Limits, unit: Unit) -> Iterator[Remark]:
    filed = lead.filed
    if not (filed and lead.regulatory_ratio):
        yield "doubt", say("These figures are the company's own view. The ratio that is filed was not computed.")
        return
    if lead.leads == "internal_model":
        yield (
            "doubt",
            say("The model's figures leave out operational risk, ring-fencing, the tiers and outside business."),
        )
    surplus = filed.eligible_own_funds.value - filed.regulatory_scr.value
    amount = unit.in_words(abs(surplus))
    if surplus >= 0:
        yield "good", say("Eligible own funds exceed the standard formula's capital requirement by {amount}.", amount)
    else:
        yield (
            "breach",
            say("The capital requirement is not covered: eligible own funds fall short of it by {amount}.", amount),
        )
    if filed.mcr_ratio.value < 1:
        yield "breach", say("The minimum capital requirement is not covered.")
    if surplus < 0 or filed.mcr_ratio.value < 1:
        # Articles 138 and 139 of Directive 2009/138/EC.
        yield "breach", say("The supervisor must be told at once, and be given a plan to restore the cover.")
    for name, ratio, limit in (
        (say("The regulatory ratio"), lead.regulatory_ratio.value, limits.regulatory_ratio),
        (say("The cover of the minimum capital"), filed.mcr_ratio.value, limits.mcr_ratio),
    ):
        if limit and ratio < limit:
            yield "breach", say("{name} is under the company's own limit of {limit:.0%}.", name, limit)
        elif limit:
            yield "good", say("{name} is above the company's own limit of {limit:.0%}.", name, limit)


def _reliability(steps: Mapping[str, Stored], open_doubts: int) -> Iterator[Remark]:
    checks = [check for stored in steps.values() for check in stored.checks]
    warnings = sum(len(stored.warnings) for stored in steps.values())
    failed = sum(not each.passed for each in checks if not _TOLD_APART.fullmatch(each.name))
    unsure, count = sum(each.inconclusive for each in checks), len(checks)
    if failed:
        yield (
            "breach",
            say(
                "Checks that failed: {failed} of {count}. Ask the actuary before relying on the figures.", failed, count
            ),
        )
    if open_doubts:
        yield (
            "doubt",
            say(
                "Doubts about the data that nobody has answered: {open_doubts}. See the chapter on data quality.",
                open_doubts,
            ),
        )
    if unsure or warnings:
        yield (
            "doubt",
            say(
                "Warnings: {warnings}. Checks that are not settled: {unsure} of {count}. See the chapter on checks.",
                warnings,
                unsure,
                count,
            ),
        )
    if all(each.passed for each in checks) and not (unsure or warnings or open_doubts):
        yield "good", say("Every check passed, and there is no doubt about the data.")
