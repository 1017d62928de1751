"""Which steps a command needs, in which order, and the fingerprint of what each depends on."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from threadpoolctl import threadpool_limits

from scr_cli.closing.closing import Closing
from scr_cli.config.paths import by_content, paths_in
from scr_cli.inputs.problems import all_of
from scr_cli.runner import provenance
from scr_cli.runner.solvency import limits_on
from scr_cli.steps.catalogue import COMPUTING
from scr_cli.steps.report.step import REPORT
from scr_cli.steps.step import Step
from scr_cli.store.files import hash_value
from scr_cli.store.summary import Summary

STEPS: dict[str, Step[Summary]] = {step.name: step for step in (*COMPUTING, REPORT)}


@dataclass(frozen=True)
class Planned:
    step: Step[Summary]
    fingerprint: str
    basis: str
    """The fingerprint without the step's extras, which is what later steps depend on."""
    files: dict[str, str]
    earlier: dict[str, str]
    """The bases of the steps that it needs, directly or not."""


def plan(closing: Closing, target: str) -> list[Planned]:
    """The target and all that it needs, in order. Every input is read and checked here."""
    steps: dict[str, Step[Summary]] = {}

    def add(step: Step[Summary]) -> None:
        for name in step.needs(closing):
            add(STEPS[name])
        steps.setdefault(step.name, step)

    add(STEPS[target])
    with threadpool_limits(1):
        _read_shared_files(closing, calibrating="calibrate" in steps)
        inputs = all_of({name: partial(step.inputs, closing) for name, step in steps.items()})
    digests = closing.intake.digests
    planned: dict[str, Planned] = {}
    for name, step in steps.items():
        earlier: dict[str, str] = {}
        files: dict[str, str] = {}
        for needed in map(planned.__getitem__, step.needs(closing)):
            earlier |= needed.earlier | {needed.step.name: needed.basis}
            files |= needed.files
        files |= {str(path): digest for path in paths_in(inputs[name]) if (digest := digests.of(path))}
        # Files count by their content as it was parsed, so moving a closing's folder makes nothing stale.
        basis = hash_value([by_content(inputs[name], digests), earlier, provenance.versions()])
        fingerprint = hash_value([basis, step.extras(closing), limits_on(closing, step.ratios)])
        planned[name] = Planned(step, fingerprint, basis, files, earlier)
    return list(planned.values())


def _read_shared_files(closing: Closing, calibrating: bool) -> None:
    """Many steps use these, so they are read first, and a bad one only once."""
    readers: dict[str, Callable[[], object]] = {"model": lambda: closing.model} if closing.config.model else {}
    if calibrating and closing.config.market:
        readers |= {"swaptions": lambda: closing.swaptions, "equity_options": lambda: closing.equity_options}
    all_of(readers)
