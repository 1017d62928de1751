"""Which steps a command needs, in which order, and the fingerprint of what each depends on."""

from dataclasses import dataclass, replace
from functools import partial

from threadpoolctl import threadpool_limits

from scr_cli.errors import InputError
from scr_cli.inputs.problems import all_of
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
from scr_cli.steps.step import Step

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
    earlier: dict[str, str]
    """The fingerprints of the steps that it needs, directly or not."""


def plan(closing: Closing, target: str) -> list[Planned]:
    """The target and all that it needs, in order. Every input is read and checked here."""
    steps: dict[str, Step] = {}

    def add(step: Step) -> None:
        for name in step.needs(closing):
            add(STEPS[name])
        steps.setdefault(step.name, step)

    add(STEPS[target])
    with threadpool_limits(1):
        if closing.config.model:
            # Nearly every step reads the model's files, so they come first, and once.
            all_of({"model": lambda: closing.model})
        inputs = all_of({name: partial(step.inputs, closing) for name, step in steps.items()})
    planned: dict[str, Planned] = {}
    for name, step in steps.items():
        needed = [planned[other] for other in step.needs(closing)]
        earlier = {
            key: value for each in needed for key, value in (each.earlier | {each.step.name: each.fingerprint}).items()
        }
        files = {path: digest for each in needed for path, digest in each.files.items()} | provenance.file_hashes(
            inputs[name]
        )
        planned[name] = Planned(step, provenance.fingerprint(inputs[name], earlier), files, earlier)
    return list(planned.values())
