"""check reads every input. It shows totals and doubts, or the problems and the YAML that may mend them."""

import sys
from contextlib import suppress
from typing import Annotated

from scr_cli.cli import console
from scr_cli.cli.flags import Flags
from scr_cli.cli.running import open_closing
from scr_cli.closing import data_quality
from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_summary import FundSummary, fund_summary
from scr_cli.config.mending import mended, mends_as_yaml
from scr_cli.config.schema import Config
from scr_cli.errors import InputError, Mend
from scr_cli.inputs.doubts import Doubt
from scr_cli.numerics.executor import available_cores
from scr_cli.report.figures import write
from scr_cli.runner.memory import require_memory
from scr_cli.runner.plan import plan
from scr_cli.store.declarations import hidden, shown
from scr_cli.store.files import to_json
from scr_cli.store.folder import RunFolder
from scr_cli.store.summary import Summary

_PROBLEMS_LEFT_SHOWN = 5
# One mend may uncover the need for the next: a column is found, and then its unit is wrong.
_MOST_ROUNDS = 6


class CheckSummary(Summary):
    model: Annotated[str | None, shown("Model", "text")]
    """None where every step works on the tables of the user's own model."""
    steps: Annotated[list[str], hidden("Steps that a run would take", "text")]
    fund: FundSummary | None = None
    memory_gb: Annotated[float, shown("Memory that a run would need, GB", "number")]


def check_closing(flags: Flags) -> int:
    """Returns the exit code."""
    closing = open_closing(flags)
    try:
        summary = _read_inputs(closing)
    except InputError as refusal:
        if not (flags.as_json or flags.quiet or refusal.mends):
            # The files may be sound, and only a step refused.
            with suppress(InputError):
                if fund := fund_summary(closing):
                    console.show_summary("check", fund)
        # What was doubted before the refusal often explains it.
        data_quality.announce(closing.intake.doubts, closing.intake.notes)
        console.show_error(str(refusal))
        _offer_mends(closing, refusal, flags)
        return refusal.exit_code

    doubts = data_quality.review(closing)
    notes = closing.intake.notes + data_quality.idle_acceptances(closing, doubts)
    still_open = [each for each in doubts if not each.accepted]
    stops = bool(still_open) and closing.config.data_quality == "strict"
    if flags.as_json:
        records = [each.record() for each in doubts]
        sys.stdout.write(to_json(summary.as_json() | {"doubts": records, "notes": notes}))
    elif not flags.quiet:
        console.show_summary("check", summary)
        _show_doubts(doubts)
    data_quality.announce([each for each in doubts if each.accepted or not stops], notes)
    data_quality.require_no_open_doubt(closing.config, doubts)
    if not (flags.as_json or flags.quiet):
        state = "can be read, but see the doubts above" if still_open else "are in order"
        console.say(f"\n{flags.config} and its files {state}. Steps: {', '.join(summary.steps)}")
    return 0


def _read_inputs(closing: Closing) -> CheckSummary:
    """Totals to reconcile with the accounts, and the figures that an actuary looks at first."""
    steps = [each.step for each in plan(closing, "report")]
    RunFolder(closing.config.output).require_ours()
    settings = closing.config.model
    return CheckSummary(
        model=settings.kind if settings else None,
        steps=[step.name for step in steps],
        memory_gb=require_memory(closing, steps, available_cores()) / 1e9,
        fund=fund_summary(closing),
    )


def _show_doubts(doubts: list[Doubt]) -> None:
    rows = [
        (", ".join(each.names), write(each.at_stake, "amount"), "accepted" if each.accepted else "open")
        for each in doubts
    ]
    if rows:
        console.show_table(("doubt", "at stake", ""), rows)
        console.say("")


def _offer_mends(closing: Closing, refusal: InputError, flags: Flags) -> None:
    """All of it is YAML, so that it can be pasted, or redirected to a file, as it is."""
    mends, problems_left = _likely_mends(closing.config, refusal)
    lines = mends_as_yaml(closing.config, mends, flags.config.parent).splitlines()
    if not lines:
        return
    lines.insert(0, f"# Check these lines, then put them in {flags.config.name}, in place of the same keys.")
    if any(mend.needs_user for mend in mends):
        lines.append("# A line that starts with # needs your choice: take the # off it, and off the key above it.")
    if not problems_left:
        lines.append("# With them, every file is read.")
    elif uncovered := [each for each in problems_left if each not in str(refusal).splitlines()]:
        lines += ["# With them, this is refused next:", *(f"#   {each}" for each in uncovered[:_PROBLEMS_LEFT_SHOWN])]
    write_out = console.complain if flags.as_json else console.say
    write_out("\n".join(lines))


def _likely_mends(config: Config, refusal: InputError) -> tuple[list[Mend], list[str]]:
    """The mends of a refusal, and of those that follow once they are tried; and the problems then left."""
    mends: list[Mend] = []
    for _ in range(_MOST_ROUNDS):
        tried = {(mend.file, mend.option) for mend in mends}
        new = [mend for mend in refusal.mends if not mend.needs_user and (mend.file, mend.option) not in tried]
        if not new:
            break
        mends += new
        try:
            plan(Closing(mended(config, mends)), "report")
        except InputError as error:
            refusal = error
        else:
            return mends, []
    return mends + [mend for mend in refusal.mends if mend.needs_user], str(refusal).splitlines()
