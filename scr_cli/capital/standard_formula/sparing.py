"""What a quick calculation need not value on all its paths, since the filed ratio does not move with it.

It is judged on a few paths, so with wide margins. A wrong verdict biases nothing: it widens the stated error.
"""

from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.assembler.modules import LAPSE_SCENARIOS, by_currency
from scr_cli.capital.standard_formula.parts import Parts, Values
from scr_cli.capital.standard_formula.revaluation import Spared
from scr_cli.numerics.arrays import Floats

_FAR_BELOW_THE_WORST = 0.5
_WELL_INSIDE = 0.8


def spared_in(parts: Parts, values: Values, weights: Floats) -> Spared:
    """Of alternative scenarios, only the worst counts. Those of rates are never spared, as they set a correlation.

    The filed SCR is the parts', so where they have a scenario of their own the company's is spared too.
    """
    company = parts.assembly(values, weights)
    # The second choose the risk margin's lapse scenario.
    idle = _far_below_the_worst(company["net_losses"]) & _far_below_the_worst(company["modelled_net_losses"])
    return Spared(idle | set(parts.own_stresses), gross_losses=all(map(_caps_are_slack, company["parts"].values())))


def _far_below_the_worst(losses: dict[str, float]) -> set[str]:
    found: set[str] = set()
    for alternatives in (LAPSE_SCENARIOS, *by_currency(losses).values()):
        worst = max(losses.get(name, 0.0) for name in alternatives)
        if worst > 0:
            found |= {name for name in alternatives if losses.get(name, 0.0) < _FAR_BELOW_THE_WORST * worst}
    return found


def _caps_are_slack(part: Assembly) -> bool:
    """Then its SCR is the net basic SCR and the operational charge, whatever the gross losses."""
    absorbed = part["bscr"] - part["net_bscr"]
    absorbs_some = part["net_bscr"] < _WELL_INSIDE * part["bscr"]
    could_absorb_more = absorbed < _WELL_INSIDE * part["future_discretionary_benefits"]
    is_uncapped = part["basic_operational"] < _WELL_INSIDE * part["operational_cap"]
    return bool(absorbs_some and could_absorb_more and is_uncapped)
