"""The tables from which what-if rebuilds a proxy."""

from collections.abc import Mapping
from typing import TypeVar

import numpy as np

from scr_cli.market.correlation import RiskFactors
from scr_cli.numerics.arrays import Columns, from_rows
from scr_cli.proxy.selection import Fit
from scr_cli.proxy.terms import SCALED_PREFIX, Proxy

Name = TypeVar("Name", bound=str)


def formula_table(fits: Mapping[Name, Fit]) -> Columns:
    """A target's value is Σ coefficient × term, once the scaled variables are worked out."""
    rows = []
    for target, fit in fits.items():
        proxy = fit.proxy
        rows.append((target, "1", proxy.intercept))
        for term, coefficient in zip(proxy.terms, proxy.coefficients, strict=True):
            rows.append((target, proxy.regressors.formula(term), coefficient))
    return from_rows(("target", "term", "coefficient"), rows)


def scaling_table(proxy: Proxy) -> Columns:
    regressors = proxy.regressors
    return {
        "name": np.array([SCALED_PREFIX + name for name in regressors.names]),
        "variable": np.array(regressors.names),
        "centre": regressors.centres,
        "half_width": regressors.half_widths,
        "is_clipped": np.full(len(regressors.names), regressors.is_clipped),
    }


def units_table(law: RiskFactors) -> Columns:
    rows = [(name, unit.label, unit.relative, unit.scale, unit.power) for name, unit in law.units.items()]
    return from_rows(("factor", "label", "relative", "scale", "power"), rows)
