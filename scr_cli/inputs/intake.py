"""What reading one closing's files brings to light, beside the data: doubts, notes and the files' hashes.

Readers call `doubt` and `note` as they would log a line, and the intake that is open collects them.
"""

import logging
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import replace

from scr_cli.inputs.digests import Digests
from scr_cli.inputs.doubts import Doubt
from scr_cli.inputs.usage import Usage, unused
from scr_cli.messages import say
from scr_cli.names import name_key

log = logging.getLogger(__name__)

_OPEN: ContextVar["Intake | None"] = ContextVar("intake", default=None)


class Intake:
    def __init__(self, accepted: Iterable[str] = ()) -> None:
        self.doubts: list[Doubt] = []
        self.notes: list[str] = []
        self.accepted = {name_key(name) for name in accepted}
        self.digests = Digests()
        self._usages: list[Usage] = []

    @contextmanager
    def opened(self) -> Iterator[None]:
        """Around one or more readers. If they end well, the columns and options that none used are named."""
        outer_usages, self._usages = self._usages, []
        token = _OPEN.set(self)
        try:
            with self.digests.recording():
                yield
            doubts, notes = unused(self._usages)
            for each in doubts:
                doubt(each)
            for text in notes:
                note(text)
        finally:
            _OPEN.reset(token)
            self._usages = outer_usages


def accepts(kind: str, subject: str) -> bool:
    """Whether the user has accepted that kind of doubt, on this subject or on all."""
    intake = _OPEN.get()
    return intake is not None and not intake.accepted.isdisjoint({kind, name_key(f"{kind}:{subject}")})


def doubt(found: Doubt) -> None:
    if (intake := _OPEN.get()) is None:
        log.warning("doubt: %s", found.text())
        return
    found = replace(found, accepted=all(accepts(found.kind, subject) for subject in found.subjects or [""]))
    if found not in intake.doubts:
        intake.doubts.append(found)


def note(template: str, *values: object) -> None:
    """Something that was left out or read in a particular way, and that is no cause for doubt. As `say` takes it."""
    text = say(template, *values)
    if (intake := _OPEN.get()) is None:
        log.info("%s", text)
    elif text not in intake.notes:
        intake.notes.append(text)


def usages() -> list[Usage]:
    """Of the tables that have been read since the intake was last opened."""
    return intake._usages if (intake := _OPEN.get()) else []


def watch(usage: Usage) -> None:
    if intake := _OPEN.get():
        intake._usages.append(usage)
