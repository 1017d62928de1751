"""How figures are defined and worked out.

A figure is a function of its name, and each argument is the figure or the input of that name. An argument `a__b` is
the figure `b` of another assembly `a`; where `a` names several, it is the list of theirs.
"""

import inspect
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, TypeVar

Quantity = Any
"""A number, or an array over states or over the jackknife's replicates."""
Quantities = Mapping[str, Quantity]
Function = TypeVar("Function", bound=Callable[..., Any])
# No fund has this name, as a fund's has no brackets.
REMAINING = "(remaining part)"


@dataclass(frozen=True)
class Definition:
    article: str | None
    """Of the Delegated Regulation. None for a plain sum, or a figure that is not filed."""
    reads: tuple[str, ...]
    function: Callable[..., Any]


DEFINITIONS: dict[str, Definition] = {}


def figure(article: str | None) -> Callable[[Function], Function]:
    def define(function: Function) -> Function:
        assert function.__name__ not in DEFINITIONS, f"{function.__name__} is defined twice"
        DEFINITIONS[function.__name__] = Definition(article, tuple(inspect.signature(function).parameters), function)
        return function

    return define


class Assembly:
    """The figures of one undertaking, each worked out once, when first read. One that is given is taken as it is.

    Unless others are given, it is its own `company`, the only one of its `parts`, and its own `unadjusted`: the same
    undertaking with no volatility adjustment.
    """

    def __init__(self, **given: Any) -> None:
        self._known = given

    def give(self, **given: Any) -> None:
        """For an input that rests on other figures of this assembly."""
        assert self._known.keys().isdisjoint(given), f"one of {list(given)} is known already"
        self._known |= given

    def divide_into(self, parts: Mapping[str, "Assembly"]) -> None:
        """Each ring-fenced fund by its name, and the REMAINING part."""
        self.give(parts=parts)
        for part in parts.values():
            part.give(company=self)

    def __getitem__(self, name: str) -> Any:
        if name in self._known:
            return self._known[name]
        if name in ("company", "unadjusted"):
            return self
        if name == "parts":
            return {REMAINING: self}
        link, _, further = name.partition("__")
        if further:
            linked = self[link]
            return linked[further] if isinstance(linked, Assembly) else [each[further] for each in linked.values()]
        definition = DEFINITIONS[name]
        self._known[name] = definition.function(*(self[read] for read in definition.reads))
        return self._known[name]
