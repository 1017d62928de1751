import gc
import json
import sys
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import pyarrow.parquet as pq
import pytest
import typer.main
from hypothesis import HealthCheck, settings
from matplotlib.figure import Figure

from scr_cli.cli.app import main
from scr_cli.report import page as report_page
from tests.inputs.small_fund import FILES

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=40, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")
# Hundreds of runs share this process and its large heap, which the collector would otherwise scan again and again.
gc.set_threshold(100_000)
# Typer would build every command from its signature again for each of them, which is a tenth of a small run.
typer.main.get_command = cache(typer.main.get_command)

ROOT = Path(__file__).parent.parent
SMALL_CLOSING = f"""\
valuation_date: 2025-12-31
market:
  curve: {{ file: {ROOT}/sample_data/swap_rates.csv }}
scenarios: {{ paths: 256, real_world: 400 }}
model:
  model_points: {ROOT}/sample_data/model_points.csv
  assets: {ROOT}/sample_data/assets.csv
  mortality: {ROOT}/sample_data/mortality.csv
  horizon: 12
  opening: {{ ppb: [100e6, 100e6], capitalisation_reserve: 75e6, shareholders_equity: 300e6 }}
nested: {{ outer: 400, inner: 16 }}
"""
ADJUSTED_CURVE = {"volatility_adjustment": True, "adjustment": 0.0014}


@dataclass
class Outcome:
    code: int
    out: str
    err: str

    @property
    def summary(self):
        assert self.code in (0, 3, 5), self.err
        return json.loads(self.out)


@pytest.fixture
def quick_charts(request, monkeypatch):
    """Fitting a chart's margins draws it twice. Only the report's own tests, and the closings of .ci/, pay for that."""
    if request.path.parent.name != "report":
        monkeypatch.setattr(report_page, "Figure", lambda figsize, layout: Figure(figsize))


@pytest.fixture
def scr(monkeypatch, capsys, tmp_path, quick_charts):
    """Runs the command in this process, from a new folder. `nested__outer=9` stands for `--set nested.outer=9`."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments, **changes):
        for key, value in changes.items():
            text = str(value) if isinstance(value, str | Path) else json.dumps(value)
            arguments += ("--set", f"{key.replace('__', '.')}={text}")
        monkeypatch.setattr(sys, "argv", ["scr", *map(str, arguments)])
        with pytest.raises(SystemExit) as stopped:
            main()
        return Outcome(stopped.value.code or 0, *capsys.readouterr())

    return run


@pytest.fixture
def closing(tmp_path):
    """The sample insurer on few paths and a short horizon. Its run folder is out/closing."""
    path = tmp_path / "closing.yaml"
    path.write_text(SMALL_CLOSING)
    return path


@pytest.fixture
def stored(tmp_path):
    """Reads a table as a user would, from "step/name"."""

    def read(name, out="out/closing"):
        table = pq.read_table(tmp_path / out / f"{name}.parquet")
        return {column: table[column].to_numpy() for column in table.column_names}

    return read


@pytest.fixture
def shipped():
    return lambda name: ROOT / "configs" / f"{name}.yaml"


def _shared(name):
    path = ROOT.parent / "shared" / name
    if not path.is_dir():
        pytest.skip(f"the test files of {name}/ are not beside this checkout")
    return path


@pytest.fixture
def cases():
    """Small closings in the shapes that real exports have."""
    return _shared("cases")


@pytest.fixture
def public_data():
    return _shared("data")


@pytest.fixture
def fund(scr, tmp_path):
    """Runs a command on the small fund, with some of its files replaced: `fund({"points.csv": text})`."""

    def run(files=None, *flags, command="check", **changes):
        for name, content in (FILES | (files or {})).items():
            (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return scr(command, "fund.yaml", *flags, **changes)

    return run


@pytest.fixture
def read(fund):
    """What `check --json` says of it."""
    return lambda files=None, **changes: fund(files, "--json", **changes).summary
