"""Finds the texts that the report can show, and prints those that a catalogue lacks, ready to translate.

python -m docs.messages fr
"""

import ast
import re
import sys
from collections.abc import Iterator
from itertools import count
from pathlib import Path

from babel.messages import Catalog
from babel.messages.pofile import read_po, write_po

from scr_cli.capital.standard_formula.templates.table import FORMS
from scr_cli.report.language import CATALOGUES

SOURCE = Path(__file__).parent.parent / "scr_cli"
# Any prose in these may reach the report.
_WHOLE = (
    "steps/**/*.py",
    "report/figures.py",
    "report/parts.py",
    "report/workbook.py",
    "runner/solvency.py",
    "store/results.py",
    "closing/*_doubts.py",
    "closing/data_quality.py",
    "closing/fund_summary.py",
    "closing/mixing.py",
    "config/usual.py",
    "inputs/plausibility/*.py",
    "inputs/splits.py",
    "inputs/usage.py",
    "market/factors/*.py",
    "market/history/backtest.py",
)
# Elsewhere, only what these are given, or what has one of the next names.
_REPORTING = {
    "Doubt",
    "Caution",
    "note",
    "FactorUnit",
    "doubt_currency",
    "doubts.add",
    "intake.note",
    "warnings.append",
    "doubts.append",
}
_REPORTED = {"warnings"}
_NOT_WORDS = {
    *("BGN", "DKK", "KMF", "XAF", "XOF"),
    "Blues",
    "EUR",
    "General",
    "ModelSearch",
    "OUT_OF_DATE.txt",
    "Result[Summary | None] | None",
    "SHA-256",
    "Bscr",
    "Column",
    "Mcr",
    "Ppb",
    "Scr",
}
# Their texts go to the console alone, or name something.
_SILENT = {
    "hidden",
    "InputError",
    "Mend",
    "Stream",
    "sub",
    "map",
    "info",
    "warning",
    "compile",
    "common_paths",
    "trader",
}


def messages() -> set[str]:
    found = {title for form in FORMS.values() for title in (form.title, *form.columns.values())}
    found |= {title for form in FORMS.values() for _, title in form.rows.values()}
    found = {re.sub(r"^Year \d+$", "Year {0}", title) for title in found}
    for template in SOURCE.glob("report/templates/*.html"):
        found |= set(re.findall(r'_\("([^"]+)"', template.read_text("utf-8")))
    whole = {path for pattern in _WHOLE for path in SOURCE.glob(pattern)}
    for path in SOURCE.rglob("*.py"):
        tree = ast.parse(path.read_text("utf-8"))
        for node in [tree] if path in whole else _reported(tree):
            found |= set(filter(_is_prose, _texts(node)))
    return {text.strip() for text in found} - _NOT_WORDS


def _reported(tree: ast.AST) -> Iterator[ast.AST]:
    """The calls that report something, and the values of the local names that they are given."""
    for function in ast.walk(tree):
        if not isinstance(function, ast.FunctionDef):
            continue
        calls = [
            each for each in ast.walk(function) if isinstance(each, ast.Call) and ast.unparse(each.func) in _REPORTING
        ]
        names = _REPORTED.union(*map(_names, calls))
        yield from calls
        for node in ast.walk(function):
            if isinstance(node, ast.Assign) and any(_names(target) & names for target in node.targets):
                yield node.value


def _names(node: ast.AST) -> set[str]:
    return {each.id for each in ast.walk(node) if isinstance(each, ast.Name)}


def _texts(node: ast.AST) -> Iterator[str]:
    """Each literal and f-string under it, with its fields numbered."""
    is_docstring = isinstance(node, ast.Expr) and isinstance(node.value, ast.Constant)
    is_silent = isinstance(node, ast.Call) and ast.unparse(node.func).rpartition(".")[2] in _SILENT
    if is_docstring or is_silent or isinstance(node, ast.Raise):
        return
    numbers, children = count(), list(ast.iter_child_nodes(node))
    if isinstance(node, ast.JoinedStr):
        parts = (part.value if isinstance(part, ast.Constant) else f"{{{next(numbers)}}}" for part in node.values)
        yield "".join(parts).strip()
        children = [part.value for part in node.values if isinstance(part, ast.FormattedValue)]
    elif isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield re.sub(r"\{\}", lambda _: f"{{{next(numbers)}}}", node.value).strip()
    for child in children:
        yield from _texts(child)


def _is_prose(text: str) -> bool:
    """A key or a name has neither a space nor a capital."""
    words = re.sub(r"\{\d+\}", "", text)
    return bool(re.search(r"[a-zA-Z]{2}|s\.e\.", words)) and (" " in text or text[0].isupper())


def translations(code: str) -> dict[str, str]:
    with (CATALOGUES / f"{code}.po").open("rb") as file:
        return {each.id: each.string for each in read_po(file) if each.id and each.string and not each.fuzzy}


def missing(code: str) -> list[str]:
    return sorted(messages() - translations(code).keys())


def main(code: str) -> None:
    catalogue = Catalog(code)
    for message in missing(code):
        catalogue.add(message)
    write_po(sys.stdout.buffer, catalogue, omit_header=True)


if __name__ == "__main__":
    main(sys.argv[1])
