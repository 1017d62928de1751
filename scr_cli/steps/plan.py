"""Chains the steps: runs what is missing or stale, and reuses what is current."""

import logging
import time
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from typing import Any

from threadpoolctl import threadpool_limits

from scr_cli.errors import InputError
from scr_cli.numerics.executor import Executor
from scr_cli.steps import (
    accelerate,
    adaptive,
    aggregate,
    anneal,
    calibrate,
    calibration_study,
    generate_scenarios,
    lsmc,
    nested,
    orsa,
    provenance,
    report,
    run_alm,
    standard_formula,
)
from scr_cli.steps.closing import Closing
from scr_cli.steps.step import Step, Work
from scr_cli.store.folder import RunFolder
from scr_cli.store.results import Stored

log = logging.getLogger(__name__)

_COMPUTING = (
    calibrate.STEP,
    generate_scenarios.STEP,
    run_alm.STEP,
    nested.STEP,
    accelerate.STEP,
    anneal.STEP,
    lsmc.STEP,
    adaptive.STEP,
    aggregate.STEP,
    standard_formula.STEP,
    orsa.STEP,
    calibration_study.STEP,
)


def configured_steps(closing: Closing) -> tuple[str, ...]:
    names = tuple(step.name for step in _COMPUTING if any(map(closing.config.has, step.sections)))
    if not names:
        raise InputError("the config has nothing to run; expected a section such as model")
    return names


STEPS = {step.name: step for step in (*_COMPUTING, replace(report.STEP, needs=configured_steps))}


@dataclass(frozen=True)
class Planned:
    step: Step
    fingerprint: str
    files: dict[str, str]
    earlier: tuple[str, ...]
    """The steps that it needs, directly or not."""


def plan(closing: Closing, target: str) -> list[Planned]:
    """The target and all that it needs, in order. Every input is read and checked here."""
    planned: dict[str, Planned] = {}

    def add(step: Step) -> Planned:
        if step.name not in planned:
            inputs = step.inputs(closing)
            earlier = [add(STEPS[name]) for name in step.needs(closing)]
            files = {path: digest for each in earlier for path, digest in each.files.items()}
            fingerprint = provenance.fingerprint(inputs, {each.step.name: each.fingerprint for each in earlier})
            before = {name for each in earlier for name in (*each.earlier, each.step.name)}
            files |= provenance.file_hashes(inputs)
            planned[step.name] = Planned(step, fingerprint, files, tuple(name for name in planned if name in before))
        return planned[step.name]

    with threadpool_limits(1):
        add(STEPS[target])
    return list(planned.values())


def execute(closing: Closing, steps: Sequence[Planned], executor: Executor, forced: Sequence[str]) -> Iterator[Stored]:
    """Yield each step's results as it ends. BLAS gets one thread, so that its sums keep one order."""
    folder = RunFolder(closing.config.output)
    with folder.held(), threadpool_limits(1):
        current = {each.step.name: folder.current(each.step.name, each.fingerprint) for each in steps}
        current |= dict.fromkeys(forced)
        for name in (name for name, stored in current.items() if stored is None):
            folder.require_replaceable(name)
        done: dict[str, Stored] = {}
        for each in steps:
            name = each.step.name
            if stored := current[name]:
                log.info("%s: up to date", name)
            done[name] = stored or _run(
                each, Work(closing, {other: done[other] for other in each.earlier}, executor), folder
            )
            folder.write_manifest(_provenance(closing, steps[-1]))
            yield done[name]
            if done[name].summary.get("waiting"):
                return


def _run(planned: Planned, work: Work, folder: RunFolder) -> Stored:
    step = planned.step
    if step.projects:
        work.closing.compile()
    log.info("%s: started", step.name)
    started = time.perf_counter()
    result = step.run(work)
    seconds = time.perf_counter() - started
    finished = datetime.now(UTC).isoformat(timespec="seconds")
    record = {"fingerprint": planned.fingerprint, "finished": finished, **_provenance(work.closing, planned)}
    stored = folder.publish(step.name, result, seconds, record)
    log.info("%s: done in %.1f s", step.name, seconds)
    return stored


def _provenance(closing: Closing, planned: Planned) -> dict[str, Any]:
    config = closing.config
    return {
        "seed": config.seed,
        "config": config.model_dump(mode="json"),
        "inputs": planned.files,
        "versions": provenance.versions(),
    }
