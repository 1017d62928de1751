"""check: read every input, compute nothing."""

from scr_cli.closing.closing import Closing
from scr_cli.closing.fund_summary import fund_summary
from scr_cli.config.mending import mended
from scr_cli.config.schema import Config
from scr_cli.errors import InputError, Mend
from scr_cli.runner.memory import require_memory
from scr_cli.runner.plan import plan
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Summary

# One mend may uncover the need for the next: a column is found, and then its unit is wrong.
_MOST_ROUNDS = 6


def check_inputs(closing: Closing, threads: int) -> Summary:
    """Totals to reconcile with the accounts, and the figures that an actuary looks at first."""
    steps = plan(closing, "report")
    RunFolder(closing.config.output).require_ours()
    settings = closing.config.model
    summary: Summary = {"model": settings and settings.kind, "steps": [each.step.name for each in steps]}
    summary["memory_gb"] = require_memory(closing, summary["steps"], threads) / 1e9
    return summary | fund_summary(closing)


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
