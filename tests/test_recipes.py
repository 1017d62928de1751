"""Each recipe of docs/architecture.md is applied, as printed, to a copy of the source, which then has to work."""

import json
import os
import re
import shutil
import subprocess
import sys

import pyarrow.parquet as pq
import pytest

from tests.conftest import ROOT
from tests.inputs.small_fund import ASSETS, FILES, edited, with_column

PAGE = (ROOT / "docs/architecture.md").read_text("utf-8")
SECTIONS = dict(re.findall(r"^### (A new [^\n]+)\n(.*?)(?=^##|\Z)", PAGE, re.M | re.S))
RECIPES = {title: text for title, text in SECTIONS.items() if "```python" in text}
# The kernel is interpreted, so its years are few.
FEW_YEARS = ("--set", "model.horizon=3", "--set", "accepted_doubts=[horizon]")


def with_hunk(source, hunk):
    lines = hunk.splitlines(keepends=True)
    old = "".join(line[1:] for line in lines if line[0] != "+")
    new = "".join(line[1:] for line in lines if line[0] != "-")
    if not old:
        assert new.startswith(("from ", "import ")), f"only an import needs no line to place it:\n{hunk}"
        return source.replace("\nfrom scr_cli", f"\n{new}from scr_cli", 1)
    assert source.count(f"\n{old}") == 1, f"these lines are not in the file once:\n{old}"
    return source.replace(f"\n{old}", f"\n{new}")


def apply(recipe, package):
    for name, code in re.findall(r"`([\w/]+\.py)`[^`]*```python\n(.*?)```", recipe, re.S):
        assert not (package / name).exists()
        (package / name).write_text(code, "utf-8")
    diffs = "".join(re.findall(r"```diff\n(.*?)```", recipe, re.S))
    for name, hunks in re.findall(r"^--- (\S+)\n(.*?)(?=^--- |\Z)", diffs, re.M | re.S):
        source = (package / name).read_text("utf-8")
        for hunk in hunks.split("@@\n"):
            source = with_hunk(source, hunk)
        (package / name).write_text(source, "utf-8")


class Copy:
    """The source with one recipe applied, beside the small fund."""

    def __init__(self, recipe, folder):
        self.folder = folder
        # With their times, so that the bytecode of the files that stay as they are still serves.
        shutil.copytree(ROOT / "scr_cli", folder / "scr_cli")
        apply(recipe, folder / "scr_cli")
        self.write(FILES)

    def write(self, files):
        for name, text in files.items():
            (self.folder / name).write_text(text)

    def scr(self, *arguments):
        command = [sys.executable, ROOT / "tests/interpreted.py", *arguments, "--json"]
        environment = os.environ | {"PYTHONPATH": str(self.folder), "SCR_CACHE_DIR": str(self.folder / "cache")}
        done = subprocess.run(command, cwd=self.folder, env=environment, capture_output=True, text=True, check=False)
        assert done.returncode in (0, 3), done.stderr
        return json.loads(done.stdout)

    def value(self, *flags):
        """The balance sheet, whose books balance and from which nothing leaks."""
        found = self.scr("run-alm", "fund.yaml", "--out", "out", *FEW_YEARS, *flags)
        assert abs(found["leakage_forward"]) < 1e-9 * found["assets"]
        assert all(check["passed"] for check in found["checks"])
        return found

    def column(self, table, name):
        return pq.read_table(self.folder / f"out/{table}.parquet")[name].to_numpy()


def a_term_bond_is_worth_what_it_guarantees(copy):
    no_expenses = ("--set", "model.expenses={per_policy: 0, on_reserves: 0}")
    without = copy.value(*no_expenses)
    copy.write(
        {
            "bonds.csv": "id,policies,reserve,guaranteed_rate,term\nT1,10,1000000,0.05,2\n",
            "assets.csv": edited(ASSETS, "12000000,12000000", "13000000,13000000"),
        }
    )
    found = copy.value("--set", "model.term_bonds=bonds.csv", *no_expenses)
    # The swap rate for two years is 2.3%, less 0.1% for credit risk.
    worth = found["guaranteed_best_estimate"] - without["guaranteed_best_estimate"]
    assert worth == pytest.approx(1e6 * (1.05 / 1.022) ** 2, rel=0.001)


def a_vineyard_counts_and_nothing_leaks_from_it(copy):
    lines = edited(ASSETS, "12000000,12000000", "8000000,8000000") + "V1,vineyard,4000000,5000000,,,,,Domaine,EUR\n"
    copy.write({"assets.csv": with_column(lines, "farm_rent", "", "", "", "", "0.02")})
    assert copy.value()["assets"] == pytest.approx(141e6 + 39e6 + 30e6 + 8e6 + 5e6)


def a_haircut_lowers_own_funds(copy):
    copy.write({"short.yaml": "extends: fund.yaml\nmodel: {horizon: 3}\nscenarios: {paths: 32}\n"})
    found = copy.scr("what-if", "short.yaml", "--full", "--move", "haircut=-1%")
    assert found["own_funds"] < found["own_funds_before"]


def the_buffer_is_own_funds_above_its_floor(copy):
    found = copy.scr("buffer", "fund.yaml", "--out", "out", "--set", "buffer.share=2%", *FEW_YEARS)
    own_funds, best_estimate = (copy.column("run-alm/paths", name) for name in ("own_funds", "best_estimate"))
    assert found["buffer"] == pytest.approx(own_funds.mean() - 0.02 * best_estimate.mean())


CHECKS = {
    "A new product": a_term_bond_is_worth_what_it_guarantees,
    "A new kind of holding": a_vineyard_counts_and_nothing_leaks_from_it,
    "A new risk factor": a_haircut_lowers_own_funds,
    "A new step": the_buffer_is_own_funds_above_its_floor,
}


def test_every_recipe_has_its_check():
    assert RECIPES.keys() == CHECKS.keys()


@pytest.mark.parametrize("title", RECIPES)
def test_the_recipe_works_as_printed(title, tmp_path):
    CHECKS[title](Copy(RECIPES[title], tmp_path))
