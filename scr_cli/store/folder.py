"""The run folder: one subfolder a step, published whole or not at all, and a manifest of them."""

import json
import shutil
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from scr_cli.errors import FolderBusyError, InputError
from scr_cli.store.files import hash_file, hash_value, replace_bytes, to_json, write_bytes, write_table
from scr_cli.store.journal import Journal
from scr_cli.store.results import RECORD, SUMMARY, Result, Stored

FORMAT_VERSION = 1
MANIFEST = "manifest.json"
LOG = "scr.log"
_LOCK = ".scr.lock"
_WORK = ".scr-work"
_DAMAGE = (OSError, ValueError, KeyError, TypeError, AttributeError)


class RunFolder:
    def __init__(self, path: Path) -> None:
        self.path = path
        self._work = path / _WORK

    @contextmanager
    def held(self) -> Iterator[None]:
        """Take the folder for one run. The system frees the lock of a run that dies."""
        self.require_ours()
        lock = FileLock(self.path / _LOCK)
        try:
            self._work.mkdir(parents=True, exist_ok=True)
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
        if self._format_version() is None and self.path.is_dir() and not self._work.is_dir():
            found = sorted(entry.name for entry in self.path.iterdir() if entry.name != _LOCK)
            if found:
                raise InputError(
                    f"output: {self.path} holds {found[0]!r}, which scr did not write. "
                    "Expected a new or empty folder, or an earlier run's"
                )

    def require_replaceable(self, step: str, inputs: Iterable[Path] = ()) -> None:
        """Replacing a step's folder must not take anything of the user's with it."""
        folder = self.path / step
        if not folder.exists():
            return
        if used := [path for path in inputs if path.is_relative_to(folder.resolve())]:
            raise InputError(f"{used[0]}: this run reads this file, and would replace its folder. Copy it elsewhere")
        ours = {RECORD, SUMMARY}
        with suppress(*_DAMAGE):
            ours |= set(self._manifest()["steps"][step]["outputs"])
        with suppress(*_DAMAGE):
            ours |= set(Stored(folder).record["outputs"])
        found = sorted(each for each in folder.iterdir() if each.name not in ours) if folder.is_dir() else [folder]
        if found:
            raise InputError(f"{found[0]}: scr did not write this, and {step} has to be replaced. Move it elsewhere")

    def current(self, step: str, fingerprint: str) -> Stored | None:
        """The step's results, if they come from these very inputs and are undamaged."""
        with suppress(*_DAMAGE):
            if Stored(self.path / step).record["fingerprint"] == fingerprint:
                return self.stored(step)
        return None

    def stored(self, step: str) -> Stored | None:
        """The step's results, whatever they come from, if they are undamaged."""
        require_known_format(self.path / MANIFEST, self._format_version() or 0)
        stored = Stored(self.path / step)
        with suppress(*_DAMAGE):
            if all(_hash_output(stored.path / name) == digest for name, digest in stored.record["outputs"].items()):
                return stored
        return None

    def is_superseded(self, stored: Stored) -> bool:
        """Whether a step that it was computed from has since been run on other inputs."""
        for step, basis in stored.record["earlier"].items():
            with suppress(*_DAMAGE):
                if Stored(self.path / step).record["basis"] != basis:
                    return True
        return False

    def publish(self, step: str, result: Result, seconds: float, record: dict[str, Any]) -> Stored:
        draft, old, final = self._work / f"{step}.draft", self._work / f"{step}.old", self.path / step
        draft.mkdir()
        for name, columns in result.tables.items():
            write_table(draft / f"{name}.parquet", columns)
        for name, content in result.files.items():
            write_bytes(draft / name, content)
        checks = [asdict(check) | {"passed": bool(check.passed)} for check in result.checks]
        summary = result.summary | {"checks": checks, "warnings": list(result.warnings), "seconds": round(seconds, 3)}
        write_bytes(draft / SUMMARY, to_json(summary).encode())
        outputs = {path.name: _hash_output(path) for path in sorted(draft.iterdir())}
        write_bytes(draft / RECORD, to_json(record | {"outputs": outputs}).encode())

        self.require_replaceable(step)
        if final.exists():
            final.rename(old)
        draft.rename(final)
        shutil.rmtree(old, ignore_errors=True)
        for journal in self._work.glob(f"{step}.*.blocks"):
            journal.unlink()
        return Stored(final)

    def journal(self, step: str, fingerprint: str) -> Journal:
        """The blocks that earlier runs of this step finished, on these very inputs."""
        path = self._work / f"{step}.{fingerprint[:32]}.blocks"
        for other in set(self._work.glob(f"{step}.*.blocks")) - {path}:
            other.unlink()
        return Journal(path)

    def write_manifest(self, run: dict[str, Any]) -> None:
        """The latest run, and each stored step's own record, which may be from an earlier one."""
        steps = {}
        for path in sorted(self.path.glob(f"*/{RECORD}")):
            with suppress(*_DAMAGE):
                steps[path.parent.name] = Stored(path.parent).record
        manifest = {"format_version": FORMAT_VERSION, **run, "steps": steps}
        replace_bytes(self.path / MANIFEST, to_json(manifest).encode())

    def _manifest(self) -> dict[str, Any]:
        return dict(json.loads((self.path / MANIFEST).read_bytes()))

    def _format_version(self) -> int | None:
        with suppress(*_DAMAGE):
            return int(self._manifest()["format_version"])
        return None

    def _restore_interrupted(self) -> None:
        """Put back a result that an interrupted run had moved aside, and clear its drafts."""
        for old in self._work.glob("*.old"):
            if not (self.path / old.stem).exists():
                old.rename(self.path / old.stem)
        for leftover in (*self._work.glob("*.old"), *self._work.glob("*.draft")):
            shutil.rmtree(leftover)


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
