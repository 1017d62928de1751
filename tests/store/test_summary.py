"""Typed summaries, and their form in summary.json."""

import json
from collections.abc import Mapping
from dataclasses import FrozenInstanceError
from typing import Annotated

import pytest

from scr_cli.runner.plan import STEPS
from scr_cli.store.declarations import Embedded, WithError, WithInterval, hidden, shown
from scr_cli.store.summary import MissingFigureError, Summary
from tests.conftest import ROOT


class Fit(Summary):
    terms: Annotated[int, shown("Terms", "count")]
    gap: Annotated[WithError, shown("Gap")]


class Example(Summary):
    scr: Annotated[WithInterval, shown("SCR")]
    bias: Annotated[WithError | None, shown("Bias")]
    note: Annotated[str | None, hidden("Note", "text")] = None
    first: Annotated[Fit | None, Embedded(key="{}_first")] = None
    funds: Annotated[Mapping[str, Fit], shown("By fund")]


FIT = Fit(terms=3, gap=WithError(1.0, 0.1))
EXAMPLE = Example(scr=WithInterval(5.0, [4.0, 6.0]), bias=None, first=FIT, funds={"a": FIT})
STORED = {
    "scr": 5.0,
    "scr_interval": [4.0, 6.0],
    "bias": None,
    "bias_se": None,
    "terms_first": 3,
    "gap_first": 1.0,
    "gap_first_se": 0.1,
    "funds": {"a": {"terms": 3, "gap": 1.0, "gap_se": 0.1}},
}


def test_a_null_figure_is_stored_and_an_optional_one_is_left_out():
    assert EXAMPLE.as_json() == STORED
    assert Example.read(STORED | {"seconds": 1}) == EXAMPLE


def test_a_summary_cannot_be_built_without_a_figure_or_changed():
    with pytest.raises(TypeError, match="gap"):
        Fit(terms=3)
    with pytest.raises(MissingFigureError, match="gap"):
        Fit(terms=3, gap=None)
    with pytest.raises(FrozenInstanceError):
        FIT.terms = 4


@pytest.mark.parametrize("key", STORED)
def test_a_stored_summary_that_lacks_a_key_is_an_error(key):
    with pytest.raises(MissingFigureError, match=f"figure {key} is missing"):
        Example.read({name: value for name, value in STORED.items() if name != key})


def test_an_optional_part_may_be_absent_as_a_whole():
    assert Example.read({key: value for key, value in STORED.items() if "first" not in key}).first is None


def test_a_figure_is_declared_exactly_once():
    with pytest.raises(TypeError, match="expected Annotated"):

        class Undeclared(Summary):
            scr: float

    with pytest.raises(TypeError, match="terms is declared twice"):

        class Twice(Summary):
            terms: Annotated[int, shown("Terms")]
            fit: Fit


def test_every_key_of_the_baseline_is_declared_by_its_step():
    for step, stored in json.loads((ROOT / ".ci/baseline.json").read_text())["summaries"].items():
        figures = {key: value for key, value in stored.items() if key not in ("checks", "warnings")}
        assert STEPS[step].summary.read(stored).as_json() == figures
