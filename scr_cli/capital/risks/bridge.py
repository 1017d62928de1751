"""From the standard formula's SCR to the simulated one, one difference at a time.

Each *stage* is the SCR with the differences so far. No stage is read from the simulation that the bridge leads to, so
what is left at the end tests the bridge.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from scr_cli.capital.risks.stand_alone import StandAlone
from scr_cli.capital.standard_formula.assembler import Assembly
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.numerics.arrays import Floats

_FALL, _RISE = 0, 1
# The formula's scenarios that each risk replaces, by the start of their names, and the law's losses that replace them.
_RISKS: dict[str, tuple[str, dict[str, tuple[str, int]]]] = {
    "rates": ("rate_", {"rate_down": ("rate_level", _FALL), "rate_up": ("rate_level", _RISE)}),
    "equity": ("equity_", {"equity_type_1": ("equity", _FALL)}),
    "property": ("property", {"property": ("property", _FALL)}),
    "spreads": ("spread", {"spread": ("spread", _RISE)}),
    "currencies": ("currency_", {"currency_down:all": ("currency", _FALL), "currency_up:all": ("currency", _RISE)}),
    "lapses": (
        "lapse_",
        {"lapse_down": ("lapse", _FALL), "lapse_up": ("lapse", _RISE), "lapse_mass": ("mass_lapse", _RISE)},
    ),
    "mortality": ("mortality", {"mortality": ("mortality", _RISE)}),
    "longevity": ("longevity", {"longevity": ("longevity", _RISE)}),
    "expenses": ("expenses", {"expenses": ("expenses", _RISE)}),
}
_SHARED_FACTORS = {factor for _, replacing in _RISKS.values() for factor, _ in replacing.values()}
RISK_STAGES = tuple(_RISKS)


@dataclass(frozen=True)
class FormulaFigures:
    scr: float
    ring_fencing: float
    operational: float
    net_basic: float
    """The basic SCR, less what discretionary benefits absorb."""
    losses: Mapping[str, float]
    """The model's alone, net and before tax, by scenario."""
    tax_rate: float
    regime: Regime


def stages(formula: FormulaFigures, alone: StandAlone, weights: Floats) -> dict[str, float]:
    """Up to the quantile of the sum of the stand-alone losses. `weights` are those of their paths."""
    after_tax, law = 1 - formula.tax_rate, alone.law
    losses = {name: after_tax * loss for name, loss in formula.losses.items()}

    def aggregated() -> float:
        return float(Assembly(net_losses=losses, regime=formula.regime)["net_bscr"])

    found = {
        "standard_formula": formula.scr,
        "ring_fencing": formula.scr - formula.ring_fencing,
        "tax": after_tax * (formula.net_basic + formula.operational),
        "operational": after_tax * formula.net_basic,
        "outside": aggregated(),
    }
    starts = tuple(start for start, _ in _RISKS.values())
    losses = {name: loss for name, loss in losses.items() if name.startswith(starts)}
    found["formula_only"] = aggregated()

    both_ways = alone.at_one_in_200(weights)
    for risk, (start, replacing) in _RISKS.items():
        losses = {name: loss for name, loss in losses.items() if not name.startswith(start)}
        losses |= {name: float(law.column(both_ways, factor)[way]) for name, (factor, way) in replacing.items()}
        found[risk] = aggregated()

    # A factor's sign is that of its harmful move, which its correlations then apply to.
    signed = np.where(both_ways[_RISE] >= both_ways[_FALL], 1, -1) * both_ways.max(axis=0).clip(0)
    shared = signed * [name in _SHARED_FACTORS for name in law.names]
    found["correlations"] = float(np.sqrt(shared @ law.correlation @ shared))
    found["law_only"] = float(np.sqrt(signed @ law.correlation @ signed))
    return found | {"tails": alone.quantile(weights)}
