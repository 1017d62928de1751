import datetime
import json
import re
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

from docs.generate import config_reference, generated_files
from scr_cli.config.document import parse
from scr_cli.config.load import load_config
from scr_cli.errors import InputError

CLIQUET = "model: {kind: cliquet_contract}\n"


@pytest.fixture
def load(tmp_path):
    def from_text(text, *changes, encoding="utf-8"):
        (tmp_path / "c.yaml").write_bytes(text.encode(encoding))
        return load_config(tmp_path / "c.yaml", changes)

    return from_text


def test_scalars_mean_what_people_mean():
    values = parse("[1e-3, 010, NO, 2.5%, 20bp, '010', 1_000, true]", "test", Path()).values
    assert values == [0.001, 10, "NO", 0.025, 0.002, "010", 1000, True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "cp1252"])
def test_a_config_saved_on_windows(load, tmp_path, encoding):
    config = load(CLIQUET + "name: Clôture\r\nvaluation_date: 31/12/2025\r\noutput: runs\\q4\r\n", encoding=encoding)
    assert (config.name, config.valuation_date, config.output) == (
        "Clôture",
        datetime.date(2025, 12, 31),
        tmp_path / "runs/q4",
    )


def test_paths_are_relative_to_where_they_are_written(load, tmp_path, monkeypatch):
    (tmp_path / "base").mkdir()
    (tmp_path / "base/b.yaml").write_text(CLIQUET + "output: there\nnested: {outer: 300, inner: 8}\nanneal:\n")
    config = load("extends: base/b.yaml\nnested: {inner: 4}\nanneal: false\nlsmc:\n")
    assert (config.output, config.nested.outer, config.nested.inner) == (tmp_path / "base/there", 300, 4)
    assert (config.has("anneal"), config.has("lsmc")) == (False, True)
    monkeypatch.chdir(tmp_path / "base")
    assert load(CLIQUET, "output=here").output == tmp_path / "base/here"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("nested:\n  outter: 5", "line 3, nested.outter: unknown key; the nearest known key is nested.outer"),
        ("seed: 1\nseed: 2", "line 3, seed: this key is repeated"),
        ("nested:\n  inner: 0", "line 3, nested.inner: found 0"),
        ("nested: {inner: true}", "line 2, nested: found inner: true"),
        ("name: !!python/object/apply:os.getcwd []", "line 2, name: found the tag"),
        ("a: [", "not valid YAML"),
        ("extends: c.yaml", "extends itself"),
        ("a: " + "[" * 50 + "]" * 50, "limit"),
        ("a: &a [1, *a]", "limit"),
        ("".join(f"k{n}: &k{n} [{', '.join([f'*k{n - 1}' if n else '1'] * 9)}]\n" for n in range(9)), "limit"),
        ("lsmc: {terms: ['__import__(1)']}", "line 2, lsmc.terms.*should be made of"),
        (
            "market: {curve: c.csv, correlations: {rates_equity: 0.9, rates_property: 0.9, equity_property: -0.9}}",
            "positive definite",
        ),
        ("market: {curve: c.csv, rates: {model: g2, volatilty: 1}}", "nearest known key is market.rates.volatility"),
    ],
)
def test_an_error_gives_the_line_and_the_key(load, text, message):
    with pytest.raises(InputError, match=f"c.yaml.*{message}"):
        load(CLIQUET + text)


@given(st.text("abn: []{},-&*!|>'\"#%\n\t?.01\x00é", max_size=25))
def test_any_text_is_loaded_or_refused_by_name(tmp_path_factory, text):
    (path := tmp_path_factory.mktemp("config") / "c.yaml").write_text(text)
    try:
        assert load_config(path).model is None
    except InputError as error:
        assert "c.yaml" in str(error)


def test_a_run_too_large_for_the_machine_is_refused_before_it_starts(scr, closing, tmp_path):
    outcome = scr("nested", closing, "--threads", 1_000, nested__inner=100_000, model__horizon=100)
    assert (outcome.code, "Lower nested.inner" in outcome.err) == (2, True)
    assert not (tmp_path / "out").exists()


def test_the_generated_reference_and_schema_are_up_to_date():
    for path, text in generated_files().items():
        assert path.read_text("utf-8") == text, "run make docs"


def test_every_row_of_the_reference_gives_a_meaning():
    rows = [line.split(" | ") for line in config_reference().splitlines() if line.startswith("| `")]
    says_nothing = r"(`\w+` only\.|For this product alone\.|Usual: .*|[ |])*"
    assert len(rows) > 500
    assert [row[0] for row in rows if re.fullmatch(says_nothing, row[-1]) or "the next" in row[-1]] == []


def test_the_schema_knows_the_contracts_keys():
    schema = json.loads(next(text for path, text in generated_files().items() if path.suffix == ".json"))
    assert {"extends", "seed", "standard_formula"} <= set(schema["properties"])
    assert schema["$defs"]["NestedSection"]["additionalProperties"] is False
