"""Finds the ids of the report's texts, and prints those that a catalogue lacks, ready to translate.

python -m docs.messages fr
"""

import ast
import re
import sys
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import write_po

from scr_cli.capital.standard_formula.templates.table import FORMS
from scr_cli.messages import Message
from scr_cli.report.language import catalogue

SOURCE = Path(__file__).parent.parent / "scr_cli"
# How many of each call's first arguments are ids.
_TAKE_IDS = {
    "say": 1,
    "intake.note": 1,
    "table.note": 1,
    "table.note_count": 1,
    "remark_on": 1,
    "shown": 1,
    "idle": 1,
    "Section": 2,
    "chart": 2,
    "Grid": 1,
    "Grid.of_rows": 1,
    "Column": 1,
}


def calls() -> list[ast.Call]:
    nodes = (node for path in SOURCE.rglob("*.py") for node in ast.walk(ast.parse(path.read_text("utf-8"))))
    return [node for node in nodes if isinstance(node, ast.Call) and ast.unparse(node.func) in _TAKE_IDS]


def ids() -> set[str]:
    found = []
    for form in FORMS.values():
        found += [form.title, *form.columns.values(), *(title for _, title in form.rows.values())]
    for template in SOURCE.glob("report/templates/*.html"):
        found += re.findall(r'\b(?:_|say)\("([^"]+)"', template.read_text("utf-8"))
    for call in calls():
        first = call.args[: _TAKE_IDS[ast.unparse(call.func)]]
        found += [each.value for each in first if isinstance(each, ast.Constant)]
    return {(text.id if isinstance(text, Message) else text).strip() for text in found}


def has_words(template: str) -> bool:
    return bool(re.search("[a-zA-Z]", re.sub(r"\{[^ ]*\}", "", template)))


def missing(code: str) -> list[str]:
    return sorted(filter(has_words, ids() - catalogue(code).keys()))


def main(code: str) -> None:
    entries = Catalog(code)
    for template in missing(code):
        entries.add(template)
    write_po(sys.stdout.buffer, entries, omit_header=True)


if __name__ == "__main__":
    main(sys.argv[1])
