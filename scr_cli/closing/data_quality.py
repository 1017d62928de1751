"""The review of one closing's inputs: every doubt about its files and settings, and what is done about them."""

import logging
from collections.abc import Iterator
from dataclasses import replace

from scr_cli.closing.closing import Closing
from scr_cli.closing.filing_doubts import filing_doubts
from scr_cli.closing.fund_doubts import FundReview, amounts_of
from scr_cli.closing.idle_doubts import idle_doubts
from scr_cli.closing.law_doubts import law_doubts
from scr_cli.closing.left_out_doubts import left_out_doubts
from scr_cli.closing.scale_doubts import scale_doubts
from scr_cli.config.schema import Config
from scr_cli.config.usual import Base, unusual_settings
from scr_cli.errors import InputError
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import WHOLE_FUND_KINDS, Doubt
from scr_cli.messages import join, say
from scr_cli.names import name_key

log = logging.getLogger(__name__)

_SMALLEST_USUAL_ADJUSTMENT = 0.001


def review(closing: Closing) -> list[Doubt]:
    """Once the files have been read. Those that are not accepted come first, and the largest of them before all."""
    config, reserves = closing.config, None
    with closing.intake.opened():
        for each in (*_dropped_options(config), *idle_doubts(closing)):
            intake.doubt(each)
        if closing.has_fund:
            amounts = amounts_of(closing.company.funds.values())
            reserves = amounts["reserves"]
            # All are found before any is added, as some give way to those of the readers.
            for each in list(_company_doubts(closing, amounts)):
                intake.doubt(each)
    doubts = [
        replace(each, at_stake=reserves) if each.at_stake is None and each.kind in WHOLE_FUND_KINDS else each
        for each in closing.intake.doubts
    ]
    return sorted(doubts, key=lambda each: (each.accepted, -(each.at_stake or 0)))


def announce(doubts: list[Doubt], notes: list[str]) -> None:
    for text in notes:
        log.info("%s", text)
    for each in doubts:
        if each.accepted:
            log.info("accepted doubt: %s", each.text())
        else:
            log.warning("doubt: %s", each.text())


def require_no_open_doubt(config: Config, doubts: list[Doubt]) -> None:
    open_doubts = [each for each in doubts if not each.accepted]
    if config.data_quality == "strict" and open_doubts:
        lines = [f"doubt: {each.text()}" for each in open_doubts]
        lines.append(f"{config.place('data_quality')}: found strict, so each doubt above must be mended or accepted")
        raise InputError("\n".join(lines))


def idle_acceptances(closing: Closing, doubts: list[Doubt]) -> list[str]:
    """Notes on the accepted doubts that did not arise, which would hide the next slip of their kind."""
    raised: set[str] = {each.kind for each in doubts}
    raised |= {name_key(f"{each.kind}:{subject}") for each in doubts for subject in each.subjects}
    idle = [name for name in closing.config.accepted_doubts if name_key(name) not in raised]
    return [say("accepted_doubts: there is no doubt {name}, so it can be taken off the list", name) for name in idle]


def _dropped_options(config: Config) -> Iterator[Doubt]:
    for key, options in config.document.dropped.items():
        name = ".".join(map(str, key))
        found = say("a table in place of an inherited one, without its options {options}", join(options))
        advice = say("Setting {name}.file alone keeps the options of a single table", name)
        yield Doubt("unused_option", config.place(name), found, say("to keep or restate them"), None, (name,), advice)


def _company_doubts(closing: Closing, amounts: dict[Base, float]) -> Iterator[Doubt]:
    config, company = closing.config, closing.company
    yield from unusual_settings(config, amounts)
    yield from _unit_doubts(closing, amounts["assets"])
    reviews = {name: FundReview(config, name, fund) for name, fund in company.funds.items()}
    for name, fund_review in reviews.items():
        yield from fund_review.doubts()
        yield from scale_doubts(closing, name)
    if with_rules := [name for name, fund in config.funds.items() if fund.rules.model_dump(exclude_none=True)]:
        closing.compile()
        alone = company.each_fund()
        for name in with_rules:
            yield from reviews[name].rule_doubts(alone[name])
    yield from law_doubts(closing)
    yield from filing_doubts(closing, amounts["reserves"])
    yield from left_out_doubts(closing)
    yield from _adjustment_doubts(closing, amounts["equity"])


def _unit_doubts(closing: Closing, assets: float) -> Iterator[Doubt]:
    config = closing.config
    floor = closing.regime_in_force.mcr.absolute_floor
    # An SCR is a few percent of assets, so with under ten floors of assets the floor exceeds it.
    if assets < 10 * floor:
        found = say(
            "assets of {assets:,.0f} in {amount_unit}, beside an MCR that is never under {floor:,.10g}",
            assets,
            config.amount_unit,
            floor,
        )
        advice = (
            say("If every amount is in thousands or millions, say so with amount_unit") if config.unit_size == 1 else ""
        )
        usual = say("assets of over ten times that floor")
        yield Doubt("amount_unit", config.place("amount_unit"), found, usual, floor, advice=advice)


def _adjustment_doubts(closing: Closing, equity: float) -> Iterator[Doubt]:
    key, value = "standard_formula.symmetric_adjustment", closing.config.standard_formula.symmetric_adjustment
    bound = closing.regime_in_force.equity.adjustment_bound
    if value and not _SMALLEST_USUAL_ADJUSTMENT <= abs(value) <= bound:
        found = say("{value:g}", value)
        if abs(value) > bound:
            found += say(", which is clipped to ±{bound:.0%}", bound)
        usual = say(
            "{least:.1%} to the regime's bound of {bound:.0%}, of either sign", _SMALLEST_USUAL_ADJUSTMENT, bound
        )
        yield closing.config.doubt(key, found, usual, equity)
