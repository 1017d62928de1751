"""Formulas that users write, such as `A * exp(r)`. They are parsed to a tree of known operations, never run as Python.

A condition, such as `r > 0`, may stand only where a conditional asks for one.
"""

import ast
import re
import warnings
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np

from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Floats

GRAMMAR = "numbers, names, + - * / ^, brackets, exp, log, sqrt, abs, min, max and if(condition, then, otherwise)"
LONGEST = 1_000
"""In characters."""
DEEPEST = 60
"""Operations inside one another. Each + of a long sum counts as one."""

_TOO_DEEP = f"it is nested more than {DEEPEST} deep, which is the limit"
_ARITHMETIC = {ast.Add: "add", ast.Sub: "subtract", ast.Mult: "multiply", ast.Div: "divide", ast.Pow: "power"}
_COMPARISONS = {
    ast.Lt: "less",
    ast.LtE: "at_most",
    ast.Gt: "less",
    ast.GtE: "at_most",
    ast.Eq: "equal",
    ast.NotEq: "equal",
}
_ARGUMENT_COUNTS = {"exp": 1, "log": 1, "sqrt": 1, "abs": 1, "min": 2, "max": 2}
# Python has no function called `if`, so it is parsed under another name of the same length.
_IF = "IF"
_IF_AS_FUNCTION = re.compile(r"(^|[-+*/^(,<>=]|\b(?:else|if|and|or|not))(\s*)if(?=\s*\()")


def _comparison(test: np.ufunc) -> Callable[[Any, Any], Any]:
    """1 where it holds and 0 where it does not. It is NaN where a side is, so that no conditional hides one."""
    return lambda first, second: np.where(np.isnan(first) | np.isnan(second), np.nan, test(first, second))


_OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": np.add,
    "subtract": np.subtract,
    "multiply": np.multiply,
    "divide": np.divide,
    "power": np.power,
    "negate": np.negative,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
    "less": _comparison(np.less),
    "at_most": _comparison(np.less_equal),
    "equal": _comparison(np.equal),
    "if": lambda condition, then, otherwise: np.where(
        condition == 1, then, np.where(condition == 0, otherwise, np.nan)
    ),
}


@dataclass(frozen=True)
class Operation:
    name: str
    """A key of `_OPERATIONS`. In capitals, it is the `Code` of the kernel's instruction."""
    arguments: tuple["Node", ...]


Node = float | str | Operation
"""A number, a variable's name or an operation."""


class Expression:
    def __init__(self, text: str) -> None:
        """Raises ValueError, with the place, for anything outside the grammar or its limits."""
        self.text = text.strip()
        parser = _Parser(self.text)
        self.tree = parser.parse()
        self.places = parser.places
        """Each variable's name, with the character at which it first stands, counted from 1."""
        self.names = set(self.places)

    def __call__(self, variables: Mapping[str, Floats]) -> Floats:
        """Its value [scenario], which must be finite."""
        count = len(next(iter(variables.values())))
        with np.errstate(all="ignore"):
            values = np.broadcast_to(evaluate(self.tree, variables), count).astype(np.float64)
        if bad := np.count_nonzero(~(np.abs(values) < 1e100)):
            raise InputError(f"the term {self.text!r} is undefined or overflows in {bad:,} of {count:,} scenarios")
        return values


def evaluate(node: Node, variables: Mapping[str, Floats]) -> Any:
    """The value of a tree, NaN included, in the shape that its variables broadcast to."""
    if isinstance(node, Operation):
        arguments = [evaluate(argument, variables) for argument in node.arguments]
        return _OPERATIONS[node.name](*arguments)
    return variables[node] if isinstance(node, str) else node


class _Parser:
    """Python's parser reads the text, and only the listed kinds of node are taken from its tree."""

    def __init__(self, text: str) -> None:
        self.places: dict[str, int] = {}
        self._text = text
        one_line = re.sub(r"\s", " ", text)
        # Twice, since one match may end where the next has to start.
        renamed = _IF_AS_FUNCTION.sub(rf"\1\2{_IF}", _IF_AS_FUNCTION.sub(rf"\1\2{_IF}", one_line))
        self._source = renamed.replace("^", "**")
        # For each character of the source, and for its end, the place of the one that the user wrote.
        self._written_at = [place for place, character in enumerate(text) for _ in range(1 + (character == "^"))]
        self._written_at.append(len(text))

    def parse(self) -> Node:
        if len(self._text) > LONGEST:
            raise self._refusal(f"it has {len(self._text):,} characters, and the limit is {LONGEST:,}")
        if stray := re.search(r"[^\w .,+\-*/()<>=!]", self._source):
            raise self._refusal_at(stray.start(), f"{stray[0]!r} is not allowed")
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(self._source, mode="eval")
        except SyntaxError as error:
            if "nested" in error.msg:
                raise self._refusal(_TOO_DEEP) from None
            if "decimal literal" in error.msg and error.offset:
                raise self._refusal_at(error.offset - 1, "a number runs into a word; rates are decimals") from None
            place = error.offset - 1 if error.offset else len(self._source)
            raise self._refusal_at(place, "it stops making sense") from None
        except (RecursionError, MemoryError):
            raise self._refusal(_TOO_DEEP) from None
        return self._number(tree.body, 0)

    def _number(self, node: ast.expr, depth: int) -> Node:
        if depth > DEEPEST:
            raise self._refusal(_TOO_DEEP)
        depth += 1
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                if not abs(number) < 1e300:
                    raise self._refusal_at(self._start(node), "the number is too large")
                return float(number)
            case ast.Name(id=name):
                self.places.setdefault(name, self._written_at[self._start(node)] + 1)
                return name
            case ast.BinOp(left, operator, right) if type(operator) in _ARITHMETIC:
                return Operation(_ARITHMETIC[type(operator)], (self._number(left, depth), self._number(right, depth)))
            case ast.UnaryOp(ast.UAdd(), operand):
                return self._number(operand, depth)
            case ast.UnaryOp(ast.USub(), operand):
                return Operation("negate", (self._number(operand, depth),))
            case ast.IfExp(test, then, otherwise) | ast.Call(ast.Name(id="IF"), [test, then, otherwise], []):
                condition = self._condition(test, depth)
                return Operation("if", (condition, self._number(then, depth), self._number(otherwise, depth)))
            case ast.Call(ast.Name(id=name), arguments, []) if len(arguments) == _ARGUMENT_COUNTS.get(name):
                return Operation(name, tuple(self._number(argument, depth) for argument in arguments))
            case ast.Call(ast.Name(id=name)) if name in (*_ARGUMENT_COUNTS, _IF):
                count = _ARGUMENT_COUNTS.get(name, 3)
                raise self._refusal_at(
                    self._start(node), f"{name.lower()} takes {count} argument{'s' if count > 1 else ''}"
                )
            case ast.Call(ast.Name(id=name)):
                raise self._refusal_at(self._start(node), f"there is no function {name}")
            case ast.Compare() | ast.BoolOp() | ast.UnaryOp(ast.Not()):
                raise self._refusal_at(self._start(node), "a condition stands where a number is needed")
            case _:
                raise self._refusal_at(self._start(node), "this is not allowed")

    def _condition(self, node: ast.expr, depth: int) -> Node:
        """A tree that is 1 where the condition holds, and else 0."""
        if depth > DEEPEST:
            raise self._refusal(_TOO_DEEP)
        match node:
            case ast.Compare(first, operators, others) if all(type(each) in _COMPARISONS for each in operators):
                sides = [self._number(side, depth + len(operators)) for side in (first, *others)]
                parts = [_compared(sign, *pair) for sign, pair in zip(operators, pairwise(sides), strict=True)]
                return _joined(parts, needs_all=True)
            case ast.BoolOp(operator, conditions):
                parts = [self._condition(each, depth + len(conditions)) for each in conditions]
                return _joined(parts, needs_all=isinstance(operator, ast.And))
            case ast.UnaryOp(ast.Not(), operand):
                return Operation("subtract", (1.0, self._condition(operand, depth + 1)))
            case _:
                raise self._refusal_at(self._start(node), "a condition is needed, such as a < b")

    def _start(self, node: ast.expr) -> int:
        """Python counts a node's place in bytes."""
        return len(self._source.encode()[: node.col_offset].decode(errors="ignore"))

    def _refusal_at(self, place_in_source: int, problem: str) -> ValueError:
        place = self._written_at[min(max(place_in_source, 0), len(self._written_at) - 1)]
        rest = self._text[place : place + 20]
        return self._refusal(f"at character {place + 1} ({rest!r}), {problem}" if rest else "it ends too soon")

    def _refusal(self, problem: str) -> ValueError:
        return ValueError(f"{problem}. An expression should be made of {GRAMMAR}")


def _compared(sign: ast.cmpop, first: Node, second: Node) -> Node:
    """With <, <= and == alone."""
    sides = (second, first) if isinstance(sign, ast.Gt | ast.GtE) else (first, second)
    holds = Operation(_COMPARISONS[type(sign)], sides)
    return Operation("subtract", (1.0, holds)) if isinstance(sign, ast.NotEq) else holds


def _joined(parts: list[Node], needs_all: bool) -> Node:
    """As conditionals, so that an earlier condition can guard a later one against NaN."""
    whole, *others = parts
    for part in others:
        whole = Operation("if", (whole, part, 0.0) if needs_all else (whole, 1.0, part))
    return whole
