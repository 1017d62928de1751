"""Carries out a plan: runs what is missing or stale, and reuses what is current."""

import logging
import shlex
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from threadpoolctl import threadpool_limits

from scr_cli.closing import data_quality
from scr_cli.closing.closing import Closing
from scr_cli.closing.kept_inputs import keep_inputs
from scr_cli.errors import InputError
from scr_cli.numerics.executor import Threads, Workers
from scr_cli.runner import provenance
from scr_cli.runner.execution import ResumingExecutor, Tracker, start_workers
from scr_cli.runner.memory import require_memory
from scr_cli.runner.plan import STEPS, Planned, plan
from scr_cli.runner.solvency import judge_solvency
from scr_cli.steps.report.step import REPORT
from scr_cli.steps.run_alm.step import RUN_ALM
from scr_cli.steps.step import Work
from scr_cli.steps.summaries.figures import Waiting
from scr_cli.store import staleness
from scr_cli.store.earlier import move_other_dates_aside
from scr_cli.store.folder import LOG, RunFolder
from scr_cli.store.results import Stored

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Runner:
    closing: Closing
    threads: int
    track: Tracker

    def execute(self, steps: Sequence[Planned], forced: Sequence[str]) -> Iterator[Stored]:
        """Yield each step's results as it ends. BLAS gets one thread, so that its sums keep one order."""
        require_memory(self.closing, [each.step for each in steps], self.threads)
        doubts = data_quality.review(self.closing)
        data_quality.require_no_open_doubt(self.closing.config, doubts)
        folder = RunFolder(self.closing.config.output)
        with folder.held(), threadpool_limits(1), ExitStack() as stack:
            self._make_room(folder, steps)
            stack.enter_context(_logging_to(folder.path / LOG))
            data_quality.announce(doubts, self.closing.intake.notes)
            done = {each.step.name: folder.current(each.step.name, each.fingerprint) for each in steps}
            done |= dict.fromkeys(forced)
            stale = [each.step for each in steps if done[each.step.name] is None]
            for step in stale:
                folder.require_no_input_in(step.name, _input_files(steps))
                folder.require_replaceable(step.name)
            workers = stack.enter_context(start_workers(self.closing.config.execution, self.threads)) if stale else None
            self._mark_stale_steps(folder, steps)
            if RUN_ALM.name in done or not self.closing.config.keep_inputs:
                keep_inputs(self.closing, folder.path)
            if any(step.projects for step in stale):
                self.closing.compile()
            for each in steps:
                if (stored := done[each.step.name]) is None:
                    assert workers
                    earlier = {name: found for name, found in done.items() if found and name in each.earlier}
                    stored = done[each.step.name] = self._run(each, earlier, workers, folder)
                else:
                    log.info("%s: up to date", each.step.name)
                folder.write_manifest(
                    self._provenance(steps[-1])
                    | {"doubts": [found.record() for found in doubts], "marks_stale_steps": True}
                )
                yield stored
                if Waiting.is_in(stored.document):
                    return

    def _make_room(self, folder: RunFolder, steps: Sequence[Planned]) -> None:
        """A closing of another date moves aside, unless this run reads one of its files."""
        valuation_date = self.closing.config.valuation_date
        date = valuation_date.isoformat() if valuation_date else None
        for step, other in folder.dates().items():
            if other not in (None, date):
                folder.require_no_input_in(step, _input_files(steps))
        move_other_dates_aside(folder, date)

    def _mark_stale_steps(self, folder: RunFolder, steps: Sequence[Planned]) -> None:
        """Those that are no results of this config: the run's own too, in case it is interrupted.

        Publishing a step takes its mark away.
        """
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
            elif record.get("fingerprint") != (planned.get(name) or self._fingerprint(name)):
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

    def _fingerprint(self, step: str) -> str | None:
        """None if this config cannot run that step."""
        try:
            return plan(self.closing, step)[-1].fingerprint
        except InputError:
            return None

    def _run(self, planned: Planned, earlier: dict[str, Stored], workers: Workers, folder: RunFolder) -> Stored:
        step = planned.step
        with folder.journal(step.name, planned.fingerprint) as journal:
            resuming = f", resuming after {len(journal)} finished blocks" if journal else ""
            log.info("%s: started%s", step.name, resuming)
            started = time.perf_counter()
            executor = ResumingExecutor(workers, journal, self.track, Threads(self.threads))
            result = step.run(Work(self.closing, earlier, executor))
            result = result.including(judge_solvency(self.closing, step.ratios, result.summary))
            seconds = time.perf_counter() - started
        finished = datetime.now(UTC).isoformat(timespec="milliseconds")
        record = {
            "fingerprint": planned.fingerprint,
            "basis": planned.basis,
            "earlier": planned.earlier,
            "finished": finished,
        }
        stored = folder.publish(step.name, result, seconds, record | self._provenance(planned))
        log.info("%s: done in %.1f s", step.name, seconds)
        return stored

    def _provenance(self, planned: Planned) -> dict[str, Any]:
        config = self.closing.config
        return {
            "command": sys.argv[1:],
            "seed": config.seed,
            "config": config.model_dump(mode="json"),
            "inputs": planned.files,
            "versions": provenance.versions(),
            "machine": provenance.machine(),
        }


def _input_files(steps: Sequence[Planned]) -> list[Path]:
    return [Path(name) for each in steps for name in each.files]


class _LogFile(logging.FileHandler):
    def handleError(self, record: logging.LogRecord) -> None:
        """A full disk is reported by the write of a result, not by a traceback for each line of the log."""


@contextmanager
def _logging_to(path: Path) -> Iterator[None]:
    """Every run adds to the folder's log, from its command to how it ended."""
    package, file = logging.getLogger("scr_cli"), _LogFile(path, encoding="utf-8", errors="backslashreplace")
    file.setFormatter(logging.Formatter("%(asctime)s %(levelname)s %(message)s"))
    package.addHandler(file)
    log.debug("scr %s, version %s", shlex.join(sys.argv[1:]), provenance.versions()["scr-cli"])
    try:
        yield
        log.debug("ended")
    except BaseException as error:
        log.debug("stopped: %s %s", type(error).__name__, error)
        raise
    finally:
        package.removeHandler(file)
        with suppress(OSError):
            file.close()
