"""What a quick calculation need not value on all its paths, since the filed ratio does not move with it.

It is judged on the few paths that the full model has valued, so with wide margins.
"""

import numpy as np

from scr_cli.capital.standard_formula.assembler.modules import LAPSE_SCENARIOS, by_currency
from scr_cli.capital.standard_formula.parts import Parts, Values
from scr_cli.capital.standard_formula.revaluation import Spared
from scr_cli.capital.standard_formula.scenarios import BASE
from scr_cli.numerics.arrays import Floats

# In standard errors.
_CLEARLY = 4
# Gross losses are spared if these multiples of them move the ratio's two terms by less than that share of the SCR.
_GROSS_MULTIPLES, _NEGLIGIBLE = (0.85, 1.15), 0.001


def spared_in(parts: Parts, values: Values, weights: Floats) -> Spared:
    """Of alternative scenarios, only the worst counts. Those of rates are never spared, as they set a correlation.

    The filed SCR is the parts', so where they have a scenario of their own the company's is spared too. Gross losses
    count only where a cap on them binds.
    """
    company = parts.assembly(values, weights)
    # The model's own losses choose the risk margin's lapse scenario.
    idle = _clearly_below(company["net_losses"], values) & _clearly_below(company["modelled_net_losses"], values)

    def effect_of_gross_losses(multiple: float) -> float:
        changed = {name: own.with_gross_loss_times(multiple, values[BASE]) for name, own in values.items()}
        other = parts.assembly(changed, weights)
        return float(sum(abs(other[name] - company[name]) for name in ("scr", "eligible_own_funds")))

    are_idle = max(map(effect_of_gross_losses, _GROSS_MULTIPLES)) < _NEGLIGIBLE * company["scr"]
    return Spared(idle | set(parts.own_stresses), gross_losses=bool(are_idle))


def _clearly_below(losses: dict[str, float], values: Values) -> set[str]:
    """The scenarios that lose clearly less than the worst of their alternatives."""
    found = set()
    for alternatives in (LAPSE_SCENARIOS, *by_currency(values).values()):
        worst = max(alternatives, key=losses.__getitem__)
        for name in alternatives:
            by_path = values[name].before_tax - values[worst].before_tax
            if losses[worst] - losses[name] > _CLEARLY * by_path.std() / np.sqrt(len(by_path)):
                found.add(name)
    return found
