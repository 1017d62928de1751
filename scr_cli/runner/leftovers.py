"""Before a run: which of the folder's stored steps are no results of this config."""

import logging
from collections.abc import Sequence

from scr_cli.closing.closing import Closing
from scr_cli.errors import InputError
from scr_cli.runner.plan import STEPS, Planned, plan
from scr_cli.steps.report.step import REPORT
from scr_cli.store import staleness
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Stored

log = logging.getLogger(__name__)


def mark_stale_steps(closing: Closing, folder: RunFolder, steps: Sequence[Planned]) -> None:
    """The run's own steps too, in case it is interrupted. Publishing a step takes its mark away."""
    planned = {each.step.name: each.fingerprint for each in steps}
    is_whole_closing = REPORT.name in planned
    newly_marked = []
    for name, record in folder.records().items():
        if name not in STEPS:
            continue
        stored = Stored(folder.path / name)
        before = staleness.marked_reason(stored)
        if name not in planned and (is_whole_closing or before == staleness.LEFT_OVER):
            reason = staleness.LEFT_OVER
        elif record.get("fingerprint") != (planned.get(name) or _fingerprint(closing, name)):
            reason = staleness.CHANGED
        else:
            staleness.unmark(stored)
            continue
        if reason != before:
            staleness.mark(stored, reason)
            if name not in planned:
                newly_marked.append(name)
    if newly_marked:
        log.warning("in %s, these are now marked as out of date: %s", folder.path, ", ".join(newly_marked))


def _fingerprint(closing: Closing, step: str) -> str | None:
    """None if this config cannot run that step."""
    try:
        return plan(closing, step)[-1].fingerprint
    except InputError:
        return None
