"""Terms that users write, such as `A * exp(r)`. They are parsed and interpreted here, never run as Python."""

import ast
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.errors import InputError
from scr_cli.numerics.arrays import Floats

GRAMMAR = "numbers, names, + - * / ^, brackets, and exp, log, sqrt, abs, min and max"
_LONGEST = 1_000
_DEEPEST = 60
_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Add: np.add,
    ast.Sub: np.subtract,
    ast.Mult: np.multiply,
    ast.Div: np.divide,
    ast.Pow: np.power,
    ast.USub: np.negative,
    ast.UAdd: np.positive,
}
_FUNCTIONS: dict[str, np.ufunc] = {
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "abs": np.absolute,
    "min": np.minimum,
    "max": np.maximum,
}


@dataclass(frozen=True)
class _Call:
    function: Callable[..., Any]
    arguments: tuple["_Node", ...]


_Node = float | str | _Call


class Expression:
    def __init__(self, text: str) -> None:
        """Raises ValueError for anything outside the grammar."""
        self.text = text.strip()
        self.names: set[str] = set()
        try:
            if len(text) > _LONGEST:
                raise ValueError
            self._tree = self._convert(ast.parse(self.text.replace("^", "**"), mode="eval").body, 0)
        except (SyntaxError, ValueError, RecursionError, MemoryError, OverflowError):
            raise ValueError(f"the term {text[:80]!r} should be made of {GRAMMAR}") from None

    def __call__(self, variables: Mapping[str, Floats]) -> Floats:
        count = len(next(iter(variables.values())))
        with np.errstate(all="ignore"):
            values = np.broadcast_to(_evaluate(self._tree, variables), count).astype(np.float64)
        if bad := np.count_nonzero(~(np.abs(values) < 1e100)):
            raise InputError(f"the term {self.text!r} is undefined or overflows in {bad:,} of {count:,} scenarios")
        return values

    def _convert(self, node: ast.expr, depth: int) -> _Node:
        if depth > _DEEPEST:
            raise ValueError
        match node:
            case ast.Constant(value=int() | float() as number) if not isinstance(number, bool):
                return float(number)
            case ast.Name(id=name):
                self.names.add(name)
                return name
            case ast.BinOp(left, operator, right) if type(operator) in _OPERATORS:
                function, arguments = _OPERATORS[type(operator)], [left, right]
            case ast.UnaryOp(sign, operand) if type(sign) in _OPERATORS:
                function, arguments = _OPERATORS[type(sign)], [operand]
            case ast.Call(ast.Name(id=name), arguments, []) if (
                name in _FUNCTIONS and len(arguments) == _FUNCTIONS[name].nin
            ):
                function = _FUNCTIONS[name]
            case _:
                raise ValueError
        return _Call(function, tuple(self._convert(argument, depth + 1) for argument in arguments))


def _evaluate(node: _Node, variables: Mapping[str, Floats]) -> Any:
    if isinstance(node, _Call):
        return node.function(*(_evaluate(argument, variables) for argument in node.arguments))
    return variables[node] if isinstance(node, str) else node
