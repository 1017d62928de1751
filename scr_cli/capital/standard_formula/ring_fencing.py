"""A company with ring-fenced funds: a notional SCR for each, and one for the rest (articles 81 and 217).

Amounts are numbers, or arrays of one shape for many situations at once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from scr_cli.capital.standard_formula.own_funds import future_transfers, restriction
from scr_cli.capital.standard_formula.undertaking import Position, Undertaking

# No fund has this name, as a fund's has no brackets.
REMAINING = "(remaining part)"


@dataclass(frozen=True)
class BeforeTax:
    """One part, after its share of the risk margin."""

    loss: Any
    own_funds: Any
    tax_alone: Any
    """The deferred tax that it would bear by itself."""
    capital: Any
    """The part of its own funds that is no future margin."""


@dataclass(frozen=True)
class Notional:
    scr: Any
    own_funds: Any
    """Basic own funds, after its shares of the risk margin and of deferred tax."""
    future_transfers: Any
    restriction: Any


def margins_of(company: Position, parts: Mapping[str, Position]) -> dict[str, float]:
    """The company has one risk margin. Each part bears it in proportion to what it would alone."""
    return dict(zip(parts, _shared(company.risk_margin, [part.risk_margin for part in parts.values()]), strict=True))


def notionals(company: Position, parts: Mapping[str, Position]) -> dict[str, Notional]:
    before_tax = {}
    for name, margin in margins_of(company, parts).items():
        part = parts[name]
        own_funds = part.basic_own_funds(margin, 0)
        before_tax[name] = BeforeTax(part.loss_before_tax, own_funds, part.deferred_tax(margin), part.capital)
    return after_tax(before_tax, company.deferred_tax(company.risk_margin), company.undertaking)


def after_tax(parts: Mapping[str, BeforeTax], deferred_tax: Any, company: Undertaking) -> dict[str, Notional]:
    """The company's one liability is shared in the same way."""
    basis = company.basis
    taxes = _shared(deferred_tax, [part.tax_alone for part in parts.values()])
    most_relief = [basis.tax_rate * part.loss for part in parts.values()]
    beyond_liability = [np.maximum(most - tax, 0.0) for most, tax in zip(most_relief, taxes, strict=True)]
    justified = _shared(basis.settings.justified_tax_relief, beyond_liability)

    found = {}
    for place, (name, part) in enumerate(parts.items()):
        scr = part.loss - np.minimum(most_relief[place], np.maximum(taxes[place], 0) + justified[place])
        own_funds = part.own_funds - taxes[place]
        if name == REMAINING:
            found[name] = Notional(scr, own_funds, 0.0, 0.0)
            continue
        # Guideline 8 on ring-fenced funds: only business with profit sharing has such transfers.
        modelled = 0.0 if company.funds[name].books.has_no_euros else future_transfers(own_funds, part.capital)
        transfers = basis.settings.future_transfers.get(name, modelled)
        found[name] = Notional(scr, own_funds, transfers, restriction(own_funds, transfers, scr))
    return found


def _shared(total: Any, sizes: Sequence[Any]) -> list[Any]:
    """Equally, where the sizes add up to nothing."""
    is_nil = sum(sizes) == 0
    weights = [np.where(is_nil, 1.0, size) for size in sizes]
    return [total * (weight / sum(weights)) for weight in weights]
