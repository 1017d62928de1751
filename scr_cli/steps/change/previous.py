"""The closing that a move is explained from."""

from dataclasses import dataclass
from pathlib import Path
from weakref import WeakKeyDictionary

from scr_cli.capital.filed.quick import Filed
from scr_cli.closing.closing import Closing
from scr_cli.closing.kept_inputs import closing_at
from scr_cli.errors import InputError
from scr_cli.steps.shared.filed import FORMULA, stored_figures
from scr_cli.steps.shared.formula import formula_inputs
from scr_cli.store.earlier import closing_before
from scr_cli.store.folder import RunFolder
from scr_cli.store.staleness import why_stale


@dataclass(frozen=True)
class Previous:
    closing: Closing
    as_stored: Filed | None
    """The figures that its run folder holds, if it is given as one and they are current."""
    versions: dict[str, str] | None
    """Of the code that found those."""


_OPENED: WeakKeyDictionary[Closing, Previous] = WeakKeyDictionary()


def previous_of(closing: Closing) -> Previous:
    """Its files are read once, and refused as this closing's would be."""
    place = closing.config.place("change.previous")
    if closing not in _OPENED:
        try:
            _OPENED[closing] = _opened(closing)
        except InputError as error:
            raise InputError("\n".join(f"{place}: {line}" for line in str(error).splitlines())) from None
    return _OPENED[closing]


def _opened(closing: Closing) -> Previous:
    path = _path(closing)
    previous = closing_at(path)
    formula_inputs(previous, "change")
    previous.require_fresh_paths("change")
    if previous.config.has("calibrate"):
        _ = previous.swaptions, previous.equity_options
    then, now = ((each.currency, each.config.amount_unit) for each in (previous, closing))
    if then != now:
        raise InputError(f"found amounts in {' '.join(then)}, expected this closing's {' '.join(now)}")
    stored = RunFolder(path).stored(FORMULA) if path.is_dir() else None
    if stored is None or why_stale(RunFolder(path), stored):
        return Previous(previous, None, None)
    return Previous(previous, stored_figures(stored), stored.record.get("versions"))


def _path(closing: Closing) -> Path:
    path = closing.config.change.previous
    if path is None:
        raise InputError("found nothing, expected the run folder or the config of an earlier closing")
    if path != closing.config.output:
        return path
    if (earlier := closing_before(path, closing.date.isoformat())) is None:
        raise InputError(f"found this closing's own folder, expected it to hold one from before {closing.date}")
    return earlier
