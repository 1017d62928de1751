"""docs/conformity.md covers the regulation, and all that it names exists."""

import ast
import re
from functools import cache
from typing import NamedTuple, get_args

from pydantic import BaseModel

from scr_cli.capital.standard_formula.assembler import DEFINITIONS
from scr_cli.config.schema import Config
from scr_cli.inputs.assets.unmodelled import UNMODELLED
from scr_cli.inputs.doubts import DoubtKind
from tests.conftest import ROOT

SOURCE = ROOT / "scr_cli"
LAST_ARTICLE = 253
# A line that names one of these cites its articles, and not the regulation's.
OTHER_TEXTS = re.compile(r"Directive|Code des assurances|575/2013")
NUMBER = r"\d+[a-z]?(?:\(\w+\))*"
CITATION = re.compile(rf"\barticles? ({NUMBER}(?:(?:, | and | to |-){NUMBER})*)", re.IGNORECASE)


class Row(NamedTuple):
    article: str
    subject: str
    status: str
    where: str
    tests: str

    @property
    def articles(self):
        """An article that an amendment inserted, such as 51a, is not the one whose number it takes."""
        articles = set()
        for part in re.sub(r"-?\(\w+\)", "", self.article).split(","):
            first, _, last = part.strip().partition("-")
            if first.isdigit():
                articles |= set(range(int(first), int(last.rstrip("abcde") or first) + 1))
        return articles

    def covers(self, article):
        """Such as 204, or 207(1). A row that names no paragraph has them all."""
        number, _, paragraph = article.rstrip(")").partition("(")
        spans = re.findall(r"\((\d+)\)(?:-\((\d+)\))?", self.article)
        has_paragraph = any(int(first) <= int(paragraph or first) <= int(last or first) for first, last in spans)
        return int(number) in self.articles and (has_paragraph or not spans)


def rows():
    lines = (ROOT / "docs/conformity.md").read_text("utf-8").splitlines()
    return [Row(*(cell.strip() for cell in line[1:-1].split("|"))) for line in lines if re.match(r"\| \d", line)]


def named(pattern):
    """The groups of each name in backticks that has this form."""
    names = {name for row in rows() for name in re.findall("`([^`]+)`", f"{row.where} {row.tests}")}
    found = sorted(match.groups() for name in names if (match := re.fullmatch(pattern, name)))
    assert found
    return found


@cache
def source_texts():
    return [path.read_text("utf-8") for pattern in ("*.py", "*.yaml") for path in SOURCE.rglob(pattern)]


@cache
def defined_in(path):
    """Its functions, classes and constants, with each member both alone and as Class.member."""
    return set(_definitions(ast.parse(path.read_text("utf-8")))) if path.is_file() else set()


def _definitions(parent):
    for node in parent.body:
        if isinstance(node, ast.FunctionDef | ast.ClassDef):
            yield node.name
        if isinstance(node, ast.ClassDef):
            for member in _definitions(node):
                yield from (member, f"{node.name}.{member}")
        if isinstance(node, ast.Assign | ast.AnnAssign):
            targets = node.targets if isinstance(node, ast.Assign) else [node.target]
            yield from (each.id for target in targets for each in ast.walk(target) if isinstance(each, ast.Name))


def settings_classes(annotation):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return [annotation]
    return [each for argument in get_args(annotation) for each in settings_classes(argument)]


def is_config_key(key):
    """NAME stands for a name of the user's choice."""
    classes = [Config]
    for part in key.replace(".NAME", "").split("."):
        fields = [each.model_fields[part] for each in classes if part in each.model_fields]
        if not fields:
            return False
        classes = [each for field in fields for each in settings_classes(field.annotation)]
    return True


def test_every_article_has_a_row():
    covered = {article for row in rows() for article in row.articles}
    assert sorted(covered ^ set(range(1, LAST_ARTICLE + 1))) == []


def test_each_row_has_a_status_and_what_that_calls_for():
    for row in rows():
        assert row.status.strip("`") in ("applied", "given", "left out", "no bearing"), row.article
        assert row.subject and row.where, row.article
        if "applied" in row.status or "`doubt:" in row.where:
            assert "::test_" in row.tests, row.article


def test_the_article_of_each_figure_is_applied():
    applied = [row for row in rows() if "applied" in row.status]

    def is_applied(article):
        return any(row.covers(article) for row in applied)

    assert is_applied("207(4)") and not is_applied("207(2)") and not is_applied("203")
    cited = {name: each.article for name, each in DEFINITIONS.items() if each.article}
    assert {"regulatory_ratio", "scr", "mcr"} <= cited.keys()
    assert {name: article for name, article in cited.items() if not is_applied(article)} == {}


def test_each_place_in_the_code_exists():
    assert [place for place in named(r"([\w/]+\.py):([\w.]+)") if place[1] not in defined_in(SOURCE / place[0])] == []


def test_each_test_exists():
    assert [test for test in named(r"(.+\.py)::(.+)") if test[1] not in defined_in(ROOT / test[0])] == []


def test_each_config_key_exists():
    keys = named(rf"((?:{'|'.join(Config.model_fields)})(?:\.\w+)+)")
    assert [key for (key,) in keys if not is_config_key(key)] == []


def test_each_kind_of_doubt_exists():
    assert {kind for (kind,) in named(r"doubt:(\w+).*")} <= set(get_args(DoubtKind))


def test_the_left_out_doubts_of_the_source_are_those_of_the_map():
    in_source = {number for text in source_texts() for number in re.findall(r'"article_(\d+)"', text)}
    # Those about asset lines are raised by the article's number alone.
    in_source |= set(
        re.findall(r"_add\(\s*doubts,\s*(\d+)", (SOURCE / "inputs/plausibility/left_out.py").read_text("utf-8"))
    )
    in_source |= {str(holding.article) for holding in UNMODELLED if holding.article}
    assert {number for (number,) in named(r"doubt:left_out:article_(\w+)")} == in_source


def test_an_article_that_the_source_cites_has_some_bearing():
    lines = [line for text in source_texts() for line in text.splitlines() if not OTHER_TEXTS.search(line)]
    citations = [re.sub(r"\(\w+\)", "", each) for line in lines for each in CITATION.findall(line)]
    cited = {int(number) for each in citations for number in re.findall(r"\b\d+\b", each)}
    with_bearing = {article for row in rows() if "no bearing" not in row.status for article in row.articles}
    without = {article for row in rows() for article in row.articles} - with_bearing
    assert {15, 82, 204} <= cited
    assert sorted(cited & without) == []
