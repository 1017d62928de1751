"""check: read every input, compute nothing."""

from typing import Annotated

from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_summary import FundSummary, fund_summary
from scr_cli.config.mending import mended
from scr_cli.config.schema import Config
from scr_cli.errors import InputError, Mend
from scr_cli.runner.memory import require_memory
from scr_cli.runner.plan import plan
from scr_cli.store.declarations import hidden, shown
from scr_cli.store.folder import RunFolder
from scr_cli.store.summary import Summary

# One mend may uncover the need for the next: a column is found, and then its unit is wrong.
_MOST_ROUNDS = 6


class CheckSummary(Summary):
    model: Annotated[str | None, shown("Model", "text")]
    """None where every step works on the tables of the user's own model."""
    steps: Annotated[list[str], hidden("Steps that a run would take", "text")]
    fund: FundSummary | None = None
    memory_gb: Annotated[float, shown("Memory that a run would need, GB", "number")]


def check_inputs(closing: Closing, threads: int) -> CheckSummary:
    """Totals to reconcile with the accounts, and the figures that an actuary looks at first."""
    steps = [each.step for each in plan(closing, "report")]
    RunFolder(closing.config.output).require_ours()
    settings = closing.config.model
    return CheckSummary(
        model=settings.kind if settings else None,
        steps=[step.name for step in steps],
        memory_gb=require_memory(closing, steps, threads) / 1e9,
        fund=fund_summary(closing),
    )


def likely_mends(config: Config, refusal: InputError) -> tuple[list[Mend], list[str]]:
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
