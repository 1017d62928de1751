"""Spot rates of any compounding, as the annual ones that curves hold."""

from typing import Annotated, Any, Literal

import numpy as np
from pydantic import BeforeValidator

from scr_cli.numerics.arrays import Floats

_PERIODS_A_YEAR = {"semi_annual": 2, "quarterly": 4, "monthly": 12}


def _one_spelling(value: Any) -> Any:
    return "semi_annual" if value in ("semi-annual", "semiannual") else value


Compounding = Annotated[
    Literal["annual", "semi_annual", "quarterly", "monthly", "continuous"], BeforeValidator(_one_spelling)
]


def annual_rates(rates: Floats, compounding: Compounding) -> Floats:
    """Those that give the same prices."""
    if compounding == "annual":
        return rates
    if compounding == "continuous":
        return np.expm1(rates)
    periods = _PERIODS_A_YEAR[compounding]
    return np.asarray(np.expm1(periods * np.log1p(rates / periods)))
