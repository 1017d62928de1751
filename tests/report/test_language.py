"""Messages, the catalogue of translations, and French numbers and dates."""

import ast
import json
import math
import pickle

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from docs import messages
from scr_cli.messages import decoded, encoded, fields, join, say
from scr_cli.numerics.arrays import from_rows
from scr_cli.report.language import CATALOGUES, catalogue, language_of
from scr_cli.report.parts import Unit, label
from scr_cli.store.files import read_table, to_json, write_table
from scr_cli.store.results import Stored

FRENCH = language_of("fr")
THIN, HARD = "\N{NARROW NO-BREAK SPACE}", "\N{NO-BREAK SPACE}"
LARGEST = "The largest: {risk} ({loss})."


def test_the_catalogue_has_each_text_of_the_source_and_no_other():
    """`python -m docs.messages fr` prints those that it lacks."""
    assert messages.missing("fr") == []
    unused = catalogue("fr").keys() - messages.ids()
    text = (CATALOGUES / "fr.po").read_text("utf-8")
    assert [each for each in unused if f'#. Made from a name.\nmsgid "{each}"' not in text] == []


# A table's own notes fill in the file.
FIELDS_SUPPLIED = {"say": 0, "intake.note": 0, "remark_on": 0, "table.note": 1, "table.note_count": 1}


def test_each_call_gives_a_value_for_each_field():
    for call in messages.calls():
        template, *values = call.args
        is_counted = values and not any(isinstance(each, ast.Starred) for each in values)
        supplied = FIELDS_SUPPLIED.get(ast.unparse(call.func))
        if supplied is not None and isinstance(template, ast.Constant) and is_counted:
            assert len(fields(template.value)) == supplied + len(values), template.value


def test_each_translation_has_its_messages_fields():
    for template, translated in catalogue("fr").items():
        assert sorted(fields(translated)) == sorted(fields(template)), template


@pytest.mark.parametrize(
    ("english", "french"),
    [
        (say("{amount:,.{decimals}f}", 1234567.84, 1), f"1{THIN}234{THIN}567,8"),
        (say("{ratio:.1%}", np.float64(-0.273)), f"-27,3{HARD}%"),
        (say("Solvency at {date}.", "2026-03-01"), "Solvabilité au 1 mars 2026."),
        (say("  risk margin"), "  marge de risque"),
        (say("Loss, {unit}", Unit(1e6, "USD", "millions").label), "Perte, millions de USD"),
        (
            say(LARGEST, say("Lapses"), Unit(1e6, "EUR", "millions").in_words(1204e6)),
            f"Principal risque{HARD}: Rachats (1{THIN}204 M€).",
        ),
        (say(LARGEST, "Lapses", "1,204.5"), f"Principal risque{HARD}: Lapses (1,204.5)."),
        ("1. " + join([say("Lapses"), "Lapses", label("premiums")]) + ".", "1. Rachats, Lapses, Primes."),
        (say("A text of {release}, with {count:,} rows", "{0}", 1000), f"A text of {{0}}, with 1{THIN}000 rows"),
        ("Own funds", "Own funds"),
    ],
)
def test_texts_are_the_same_after_json_or_a_pickle(english, french):
    for copy in (english, pickle.loads(pickle.dumps(english)), decoded(json.loads(to_json(encoded(english))))):
        assert (copy, FRENCH(copy)) == (english, french)


def test_a_number_cannot_be_added_to_a_message():
    """Matplotlib tries to, with a bar's name and its width."""
    with pytest.raises(TypeError):
        say("Lapses") + 0.8


def test_a_message_may_hold_a_number_that_json_cannot():
    assert decoded(json.loads(to_json(encoded(say("{ratio:.0%}", math.inf))))) == "inf%"


def test_a_stored_table_tells_our_labels_from_a_users(tmp_path):
    write_table(tmp_path / "t.parquet", from_rows(("label", "loss"), [(say("Lapses"), 1.0), ("Lapses", 2.0)]))
    assert list(map(FRENCH, read_table(tmp_path / "t.parquet")["label"])) == ["Rachats", "Lapses"]


def test_warnings_that_an_earlier_release_stored_as_text_are_shown(tmp_path):
    check = {"name": "Leakage", "passed": True, "detail": "0.1% of assets"}
    (tmp_path / "summary.json").write_text(to_json({"checks": [check], "warnings": ["Too few paths."]}))
    stored = Stored(tmp_path)
    assert [FRENCH(each) for each in (*stored.warnings, stored.checks[0].detail)] == ["Too few paths.", check["detail"]]


@given(st.floats(-1e12, 1e12))
def test_a_french_number_reads_back_as_the_english_one(value):
    english = language_of("en").write(value, "amount")
    assert float(FRENCH.write(value, "amount").replace(THIN, "").replace(",", ".")) == float(english.replace(",", ""))
