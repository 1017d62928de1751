"""The run folder: one subfolder a step, published whole or not at all, and a manifest of them."""

import json
import re
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import asdict
from itertools import count
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from scr_cli.errors import FolderBusyError, InputError
from scr_cli.messages import encoded
from scr_cli.store.files import hash_file, hash_value, rename, replace_bytes, to_json, write_bytes, write_table
from scr_cli.store.journal import Journal
from scr_cli.store.results import MESSAGES, RECORD, STALE, SUMMARY, Result, Stored
from scr_cli.store.summary import Summary

FORMAT_VERSION = 2
"""Version 2 adds the kept inputs, and changes nothing else."""
MANIFEST = "manifest.json"
LOG = "scr.log"
_LOCK = ".scr.lock"
_WORK = ".scr-work"
DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError)
EARLIER = "earlier"
# What file browsers, Excel and LibreOffice leave in any folder that they open; and our own unfinished writes.
_LITTER = re.compile(r"(?i)\.DS_Store|\._.*|Thumbs\.db|desktop\.ini|\.directory|~\$.*|\.~lock\..*#|\..*\.draft")


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self.work = path / _WORK

    @contextmanager
    def held(self) -> Iterator[None]:
        """Take the folder for one run. The system frees the lock of a run that dies."""
        self.require_ours()
        lock = FileLock(self.path / _LOCK)
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            lock.acquire(timeout=0)
        except Timeout:
            raise FolderBusyError(f"{self.path}: another run is using this folder") from None
        except (PermissionError, NotADirectoryError, FileNotFoundError) as error:
            raise InputError(f"output: cannot write to {self.path} ({error.strerror})") from None
        try:
            self._restore_interrupted()
            yield
        finally:
            with suppress(OSError):
                self._restore_interrupted()
            lock.release()

    def require_ours(self) -> None:
        if self.path.exists() and not self.path.is_dir():
            raise InputError(f"output: {self.path} is a file, expected a folder")
        require_known_format(self.path / MANIFEST, self._format_version() or 0)
        if self._format_version() is None and self.path.is_dir() and not self._was_run_in():
            found = sorted(entry.name for entry in _entries(self.path) if entry.name != _LOCK)
            if found:
                raise InputError(
                    f"output: {self.path} holds {found[0]!r}, which scr did not write. "
                    "Expected a new or empty folder, or an earlier run's"
                )

    def require_no_input_in(self, step: str, inputs: Iterable[Path]) -> None:
        if used := [path for path in inputs if path.is_relative_to((self.path / step).resolve())]:
            raise InputError(f"{used[0]}: this run reads this file, and would replace its folder. Copy it elsewhere")

    def require_replaceable(self, step: str) -> None:
        """Replacing a step's folder must not take anything of the user's with it."""
        folder, ours = self.path / step, self._own_files(step)
        if not folder.exists() or (ours is None and (folder / RECORD).exists()):
            return
        strangers = [folder]
        if folder.is_dir():
            strangers = sorted(each for each in _entries(folder) if each.name not in (ours or ()))
        if strangers:
            raise InputError(
                f"{strangers[0]}: scr did not write this, and {step} has to be replaced. Move it elsewhere"
            )

    def records(self) -> dict[str, dict[str, Any]]:
        """Of each stored step. Where its own is damaged or lost, the manifest's copy stands in."""
        copies: dict[str, dict[str, Any]] = {}
        with suppress(*DAMAGE):
            copies = dict(self.manifest()["steps"])
        found = {}
        for step in sorted({*copies, *(path.parent.name for path in self.path.glob(f"*/{RECORD}"))}):
            own = None
            with suppress(*DAMAGE):
                own = Stored(self.path / step).record
            record = next(filter(_is_record, (own, copies.get(step))), None)
            # A manifest from elsewhere must not point outside the folder.
            if record and re.fullmatch(r"[a-z-]+", step) and (self.path / step).is_dir():
                found[step] = record
        return found

    def dates(self) -> dict[str, str | None]:
        """Each stored step's valuation date, as ISO text. A reference contract has none."""
        dates = {step: record["config"].get("valuation_date") for step, record in self.records().items()}
        return {step: date if re.fullmatch(r"\d{4}-\d\d-\d\d", str(date)) else None for step, date in dates.items()}

    def current(self, step: str, fingerprint: str) -> Stored | None:
        """The step's results, if they come from these very inputs and are undamaged."""
        with suppress(*DAMAGE):
            own = Stored(self.path / step).record
            if _is_record(own) and own["fingerprint"] == fingerprint:
                return self.stored(step)
        return None

    def stored(self, step: str) -> Stored | None:
        """The step's results, whatever they come from, if they are undamaged."""
        require_known_format(self.path / MANIFEST, self._format_version() or 0)
        with suppress(*DAMAGE):
            stored = Stored(self.path / step, self.records()[step])
            if all(_hash_output(stored.path / name) == digest for name, digest in stored.record["outputs"].items()):
                return stored
        return None

    def publish(self, step: str, result: Result[Summary], seconds: float, record: dict[str, Any]) -> Stored:
        draft, old, final = self.work / f"{step}.draft", self.work / f"{step}.old", self.path / step
        draft.mkdir()
        for name, columns in result.tables.items():
            write_table(draft / f"{name}.parquet", columns)
        for name, content in result.files.items():
            write_bytes(draft / name, content)
        checks = [asdict(check) | {"passed": bool(check.passed)} for check in result.checks]
        summary = result.summary.as_json()
        summary |= {"checks": checks, "warnings": list(result.warnings), "seconds": round(seconds, 3)}
        summary[MESSAGES] = encoded({key: summary[key] for key in ("checks", "warnings", "doubts") if key in summary})
        write_bytes(draft / SUMMARY, to_json(summary).encode())
        outputs = {path.name: _hash_output(path) for path in sorted(draft.iterdir())}
        write_bytes(draft / RECORD, to_json(record | {"outputs": outputs}).encode())

        self.require_replaceable(step)
        if final.exists():
            # With no record of which files are ours, none can be deleted.
            is_damaged = self._own_files(step) is None
            rename(final, free_place(self.path / EARLIER, f"damaged-{step}") if is_damaged else old)
        rename(draft, final)
        shutil.rmtree(old, ignore_errors=True)
        for journal in self.work.glob(f"{step}.*.blocks"):
            journal.unlink()
        return Stored(final)

    def journal(self, step: str, fingerprint: str) -> Journal:
        """The blocks that earlier runs of this step finished, on these very inputs."""
        path = self.work / f"{step}.{fingerprint[:32]}.blocks"
        for other in set(self.work.glob(f"{step}.*.blocks")) - {path}:
            other.unlink()
        return Journal(path)

    def write_manifest(self, run: Mapping[str, Any]) -> None:
        """The latest run, and each stored step's own record, which may be from an earlier one."""
        manifest = {"format_version": FORMAT_VERSION, **run, "steps": self.records()}
        replace_bytes(self.path / MANIFEST, to_json(manifest).encode())

    def manifest(self) -> dict[str, Any]:
        return dict(json.loads((self.path / MANIFEST).read_bytes()))

    def _was_run_in(self) -> bool:
        """For a folder whose manifest is damaged or lost."""
        return self.work.is_dir() or (self.path / LOG).is_file() or bool(self.records())

    def _own_files(self, step: str) -> set[str] | None:
        """None if no record of them is left."""
        record = self.records().get(step)
        return {RECORD, SUMMARY, STALE, *record["outputs"]} if record else None

    def _format_version(self) -> int | None:
        with suppress(*DAMAGE):
            return int(self.manifest()["format_version"])
        return None

    def _restore_interrupted(self) -> None:
        """Put back a result that an interrupted run had moved aside, and clear its drafts."""
        for old in self.work.glob("*.old"):
            if not (self.path / old.stem).exists():
                rename(old, self.path / old.stem)
        for leftover in (*self.work.glob("*.old"), *self.work.glob("*.draft")):
            shutil.rmtree(leftover)


def free_place(parent: Path, name: str) -> Path:
    """NAME, or NAME.2 and so on, so that nothing is ever overwritten."""
    parent.mkdir(exist_ok=True)
    places = (parent / (name if number == 1 else f"{name}.{number}") for number in count(1))
    return next(place for place in places if not place.exists())


def _entries(folder: Path) -> list[Path]:
    return [entry for entry in folder.iterdir() if not _LITTER.fullmatch(entry.name)]


def _is_record(value: Any) -> bool:
    return isinstance(value, dict) and all(isinstance(value.get(key), dict) for key in ("config", "outputs", "earlier"))


def require_known_format(path: Path, version: int) -> None:
    if version > FORMAT_VERSION:
        raise InputError(
            f"{path}: found format version {version}, and this release of scr reads up to {FORMAT_VERSION}. "
            "Upgrade scr, or choose another folder"
        )


def _hash_output(path: Path) -> str:
    if path.name != SUMMARY:
        return hash_file(path)
    return hash_value({key: value for key, value in json.loads(path.read_bytes()).items() if key != "seconds"})
