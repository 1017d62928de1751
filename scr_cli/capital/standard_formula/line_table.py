"""What the standard formula took each asset line for, and what it lost."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.exposures import DefaultCharges, Exposures
from scr_cli.models.stress import Stress
from scr_cli.numerics.arrays import Columns, Floats


def line_table(
    exposures: Exposures, stresses: Mapping[str, Stress], unpaid: DefaultCharges, mitigation: Floats
) -> Columns:
    """Losses are amounts, before any reaction of the liabilities. A line is in one scenario of equity at most."""
    assets = exposures.assets

    def lost(module: str) -> Floats:
        shares = [each.losses for name, each in stresses.items() if name.startswith(module) and each.losses is not None]
        # A debt that loses nothing would show as −0.
        return np.asarray(sum(shares) * assets.market_value + 0.0)

    return {
        "id": assets.id,
        "kind": assets.kind,
        "treatment": assets.treatment,
        "instrument": assets.instrument,
        "in_a_fund": (assets.fund != "") | (assets.instrument == "fund"),
        "book_value": assets.book_value,
        "market_value": assets.market_value,
        "spread_duration": exposures.durations,
        **{module: lost(module) for module in ("equity", "property", "spread", "concentration")},
        "risk_mitigation": mitigation + 0.0,
        "default_type_1": unpaid.type_1,
        "default_type_2": unpaid.type_2,
    }
