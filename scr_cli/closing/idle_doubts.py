"""Settings that are written and have no effect, and the doubts that they raise. `idle_rules` says when that is so."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from scr_cli.closing.closing import Closing
from scr_cli.closing.idle_rules import IDLE, Idle, is_as_init_wrote_it
from scr_cli.closing.uses import Path, Use, uses_of, written_values
from scr_cli.config.document import Key
from scr_cli.inputs import intake
from scr_cli.inputs.doubts import Doubt
from scr_cli.messages import join, say


@dataclass(frozen=True)
class _Finding:
    name: str
    """The key to name: the value's own, or that of a whole mapping that is idle."""
    reason: str
    is_meant: bool


def idle_doubts(closing: Closing) -> Iterator[Doubt]:
    """One for each key that is named, at the line of its first idle value. What is meant gets a note a reason."""
    origins: dict[_Finding, str] = {}
    for key, value in written_values(closing.config):
        if finding := _finding(closing, key, value):
            origins.setdefault(finding, closing.config.document.origin(key))
    meant: dict[str, list[str]] = {}
    for finding, origin in origins.items():
        if finding.is_meant:
            meant.setdefault(finding.reason, []).append(finding.name)
        else:
            place = say("{origin}, {finding}", origin, finding.name)
            found = say("a setting that has no effect, as {reason}", finding.reason)
            yield Doubt("unused_option", place, found, say("to leave it out"), subjects=(finding.name,))
    for reason, names in meant.items():
        intake.note("{names}: no effect, as {reason}", join(names), reason)


def _finding(closing: Closing, key: Path, value: Any) -> _Finding | None:
    """None if the value acts anywhere."""
    config = closing.config

    def came_later(switches: list[Key]) -> bool:
        return any(config.document.is_later(switch, key) for switch in switches)

    uses = uses_of(closing, key, value)
    if not uses:
        own_keys: list[Key] = [("model", "funds", name, *key[1:]) for name in config.funds]
        return _Finding(".".join(key), say("every fund has its own"), came_later(own_keys))
    # Who writes 0 asks for nothing, and gets it.
    if not value and value is not False:
        return None
    rules = [rule for use in uses if (rule := idle_rule(use))]
    if len(rules) < len(uses):
        return None
    is_meant = any(
        is_as_init_wrote_it(use, rule) or (rule.switch and came_later(use.spellings(tuple(rule.switch.split(".")))))
        for use, rule in zip(uses, rules, strict=True)
    )
    return _Finding(_name(key, uses, rules), rules[0].reason, bool(is_meant))


def _name(key: Path, uses: list[Use], rules: list[Idle]) -> str:
    """That of the rule's mapping, unless a fund or a product has replaced this value and may follow the others."""
    use = uses[0]
    is_the_companys = use.fund_name and key[1] != "funds"
    by_a_fund = is_the_companys and len(uses) < len(use.config.funds)
    by_a_product = use.fund_name and not use.product and not all(map(use.reaches, use.settings.products))
    if by_a_fund or by_a_product:
        return ".".join(key)
    below = len(use.key) - max(len(rule.covering(use.key) or ()) for rule in rules)
    return ".".join(key[: len(key) - below])


def idle_rule(use: Use) -> Idle | None:
    """The first by which it does nothing. A reference contract uses all its keys."""
    if use.key[0] == "model" and not use.fund_name:
        return None
    return next((rule for rule in IDLE if rule.covering(use.key) and rule.holds(use)), None)
