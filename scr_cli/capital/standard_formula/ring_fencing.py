"""A company with ring-fenced funds: a notional SCR for each, and one for the rest (articles 81 and 217)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from scr_cli.capital.standard_formula.own_funds import restriction
from scr_cli.capital.standard_formula.undertaking import Position

# No fund has this name, as a fund's has no brackets.
REMAINING = "(remaining part)"


@dataclass(frozen=True)
class Notional:
    scr: float
    own_funds: float
    """Basic own funds, after its shares of the risk margin and of deferred tax."""
    restriction: float


def notionals(company: Position, parts: Mapping[str, Position]) -> dict[str, Notional]:
    """The company has one risk margin and pays one tax. Each part bears them in proportion to what it would alone."""
    basis = company.undertaking.basis
    margins = _shared(company.risk_margin, [part.risk_margin for part in parts.values()])
    alone = [part.deferred_tax(margin) for part, margin in zip(parts.values(), margins, strict=True)]
    taxes = _shared(company.deferred_tax(company.risk_margin), alone)
    most_relief = [basis.tax_rate * part.loss_before_tax for part in parts.values()]
    beyond_liability = [max(most - tax, 0.0) for most, tax in zip(most_relief, taxes, strict=True)]
    justified = _shared(basis.settings.justified_tax_relief, beyond_liability)

    found = {}
    for place, (name, part) in enumerate(parts.items()):
        scr = part.loss_before_tax - min(most_relief[place], max(taxes[place], 0) + justified[place])
        own_funds = part.basic_own_funds(margins[place], taxes[place])
        transfers = basis.settings.future_transfers.get(name, 0.0)
        found[name] = Notional(scr, own_funds, 0.0 if name == REMAINING else restriction(own_funds, transfers, scr))
    return found


def _shared(total: float, sizes: Sequence[float]) -> list[float]:
    whole = sum(sizes)
    return [total * (size / whole if whole else 1 / len(sizes)) for size in sizes]
