"""From a fund's settings to the rules as the kernel takes them, and from a rule's fault to its message."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.errors import InputError
from scr_cli.models.company.kernel.memory import Block, Layout, roles
from scr_cli.models.company.kernel.records import Cohort, Register, Terms
from scr_cli.models.company.rules.deciding import NO_FAULT, PROGRAM, RULE_NAMES, Fault, Rules
from scr_cli.models.company.rules.interpreter import INSTRUCTION, MOST_ARGUMENTS, Code
from scr_cli.models.company.settings.fund import Assumptions
from scr_cli.models.company.settings.rules import OF_THE_CLASS, VARIABLES
from scr_cli.numerics.expressions import Expression, Node, Operation

_LARGEST_TARGET = 0.25
_EXPECTED_TARGET = "a rate of at most {high:g} either way, beyond the market rate and the last credited one"
_ROUNDING = 1e-12


def _expressions(settings: Assumptions) -> dict[str, Expression]:
    return {name: Expression(text) for name, text in settings.rules if text is not None}


def registers(settings: Assumptions) -> Block:
    """The memory that the user's rules need: at most a row for each node of their trees."""

    def count_nodes(node: Node) -> int:
        return 1 + sum(map(count_nodes, node.arguments)) if isinstance(node, Operation) else 1

    return Block("rules", Register, sum(count_nodes(each.tree) for each in _expressions(settings).values()))


@dataclass(frozen=True)
class _Operand:
    row: int
    stride: int = 0
    varies_by_class: bool = False


class _Translator:
    """Turns trees into instructions, each of which writes a register of its own."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._free_registers = iter(layout.rows["rules/result"].tolist())
        self.instructions: list[tuple[object, ...]] = []

    def add_rule(self, tree: Node, is_by_class: bool) -> tuple[int, int, int]:
        """Returns where the rule's yearly instructions start, where those by class do, and where they end."""
        self._is_by_class = is_by_class
        self._by_class: list[tuple[object, ...]] = []
        yearly = len(self.instructions)
        decided = int(self._layout.rows["scratch/decided"])
        value = self._operand(tree, decided)
        if value.row != decided:
            self._emit(Code.COPY, [value], varies_by_class=True, row=decided)
        by_class = len(self.instructions)
        self.instructions += self._by_class
        return yearly, by_class, len(self.instructions)

    def _operand(self, node: Node, row: int | None = None) -> _Operand:
        """Where the node's value will be. An operation that varies by class goes straight to `row`, if one is given."""
        if isinstance(node, float):
            return self._emit(Code.NUMBER, [], varies_by_class=False, number=node)
        if isinstance(node, str):
            return self._variable(node)
        arguments = [self._operand(argument) for argument in node.arguments]
        varies_by_class = any(each.varies_by_class for each in arguments)
        return self._emit(Code[node.name.upper()], arguments, varies_by_class, row if varies_by_class else None)

    def _variable(self, name: str) -> _Operand:
        if not (self._is_by_class and name in OF_THE_CLASS):
            return _Operand(int(self._layout.rows[VARIABLES[name]]))
        if name == "guaranteed_rate":
            return self._emit(Code.GUARANTEED_RATE, [], varies_by_class=True)
        return _Operand(_credited_rate_row(self._layout, 0), len(roles(Cohort)), varies_by_class=True)

    def _emit(
        self, code: Code, arguments: list[_Operand], varies_by_class: bool, row: int | None = None, number: float = 0.0
    ) -> _Operand:
        result = next(self._free_registers) if row is None else row
        unused = [_Operand(0)] * (MOST_ARGUMENTS - len(arguments))
        rows = [each.row for each in arguments + unused]
        strides = [each.stride for each in arguments + unused]
        section = self._by_class if varies_by_class else self.instructions
        section.append((code, result, rows, strides, number))
        return _Operand(result, 0, varies_by_class)


def _credited_rate_row(layout: Layout, cohort: int) -> int:
    fields = list(roles(Cohort))
    first_row: int = layout.spans[Cohort, ""].start
    return first_row + cohort * len(fields) + fields.index("credited_rate")


class FundRules:
    def __init__(
        self, settings: Assumptions, weights: Mapping[str, float], layout: Layout, places: Mapping[str, str]
    ) -> None:
        """`weights` are the targets of the fund's positions, in their order, and then of cash.

        `places` say where in the config each of the user's rules stands.
        """
        self._settings, self._weights, self._layout, self._places = settings, weights, layout, places
        self._expressions = _expressions(settings)
        room = max(1 - sum(weights.values()), 0) + weights["equity"]
        # Each rule's least and greatest value, and how a refusal says them.
        self._bounds = {
            "target_rate": (-_LARGEST_TARGET, _LARGEST_TARGET, _EXPECTED_TARGET),
            "dynamic_lapse": (-1.0, 1.0, "a share from {low:g} to {high:g}"),
            "equity_weight": (0.0, room, "a weight from 0 to the {high:.6g} that the other target weights leave"),
        }
        translator = _Translator(layout)
        self._programs = np.zeros(len(RULE_NAMES), PROGRAM)
        for name, expression in self._expressions.items():
            sections = translator.add_rule(expression.tree, is_by_class=name != "equity_weight")
            low, high, _ = self._bounds[name]
            self._programs[RULE_NAMES.index(name)] = (True, *sections, low - _ROUNDING, high + _ROUNDING)
        self._instructions = np.array(translator.instructions, INSTRUCTION)

    def for_kernel(self) -> Rules:
        """With room of its own for a fault, so it serves one call."""
        crediting, lapses = self._settings.crediting, self._settings.lapses
        dynamic = lapses.dynamic
        return Rules(
            market_weight=crediting.market_weight,
            market_spread=crediting.market_spread,
            minimum_margin=crediting.minimum_margin,
            lapse_rise=dynamic.rise,
            lapse_fall=dynamic.fall,
            lapse_beta=dynamic.beta,
            lapse_gamma=dynamic.gamma,
            lapse_minimum=dynamic.minimum,
            lapse_maximum=dynamic.maximum,
            expected_spread=lapses.expected_spread,
            corridor=self._settings.investment.corridor,
            cash_weight=self._weights["cash"],
            equity_position=list(self._weights).index("equity"),
            programs=self._programs.copy(),
            instructions=self._instructions.copy(),
            fault=Fault(np.full(2, NO_FAULT), np.zeros(self._layout.size)),
        )

    def require_no_fault(self, fault: Fault, terms: Terms) -> None:
        """Refuse a rule that gave NaN or an absurd value, with the year and the variables that it read."""
        rule, cohort = fault.rule_and_cohort.tolist()
        if rule == NO_FAULT:
            return
        name, rows = RULE_NAMES[rule], self._layout.rows
        values = {variable: fault.lane[rows[field]] for variable, field in VARIABLES.items()}
        when = f"in year {values['year']:.0f} of a path"
        if name != "equity_weight":
            policy_class = terms.cohorts["first"][cohort]
            values["last_credited_rate"] = fault.lane[_credited_rate_row(self._layout, cohort)]
            values["guaranteed_rate"] = terms.classes["guaranteed_rate"][int(values["year"]) - 1, policy_class]
            when += f", for class {policy_class}"
        read = ", ".join(f"{variable} = {values[variable]:.6g}" for variable in self._expressions[name].places)
        if read:
            when += f", with {read}"
        value = fault.lane[rows["scratch/decided"]]
        found = "no number (NaN)" if np.isnan(value) else f"{value:.6g}"
        place = self._places.get(name, f"model.rules.{name}")
        low, high, expected = self._bounds[name]
        raise InputError(
            f"{place}: this rule gives {found} {when}; expected {expected.format(low=low, high=high)}. "
            "Rates are decimals, and min and max can bound a rule"
        )


def rules_in_force(settings: Assumptions, equity_weight: float) -> dict[str, str]:
    """Each rule as an expression: the user's own, or the one that spells out the built-in rule."""
    crediting, lapses = settings.crediting, settings.lapses
    dynamic, weight = lapses.dynamic, crediting.market_weight
    market = _plus("market_rate", crediting.market_spread)
    gap = "last_credited_rate - last_market_rate"
    shortfall = _plus("last_market_rate - last_credited_rate", lapses.expected_spread + dynamic.beta)
    excess = _plus(gap, -lapses.expected_spread - dynamic.gamma)
    more = f"min(max({dynamic.rise:.12g} * ({shortfall}), 0), {dynamic.maximum:.12g})"
    fewer = f"max(min({dynamic.fall:.12g} * ({excess}), 0), {dynamic.minimum:.12g})"
    built_in = {
        "target_rate": f"{weight:.12g} * ({market}) + {1 - weight:.12g} * last_credited_rate",
        "dynamic_lapse": f"{more} + {fewer}",
        "equity_weight": f"{equity_weight:.12g}",
    }
    return built_in | settings.rules.model_dump(exclude_none=True)


def _plus(text: str, number: float) -> str:
    if number == 0:
        return text
    return f"{text} {'+' if number > 0 else '-'} {abs(number):.12g}"
