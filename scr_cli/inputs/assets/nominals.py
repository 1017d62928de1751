"""Bonds' nominals, which a file may give for the whole line or for one unit beside a quantity."""

from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from scr_cli.errors import InputError, Mend
from scr_cli.inputs import intake
from scr_cli.inputs.table import Table
from scr_cli.models.columns import LARGEST_AMOUNT
from scr_cli.numerics.arrays import Bools, Floats


def read_nominals(table: Table, bonds: Bools, market_values: Floats) -> Floats:
    """A quantity multiplies the nominal, unless the values show that the nominal is already the line's total."""
    nominals = table.numbers("nominal", 0, LARGEST_AMOUNT, needed=bonds)
    if not table.filled("quantity").any():
        return nominals
    may_be_totals = _near(market_values, nominals)[bonds].all()
    try:
        totals = nominals * _quantities(table, "quantity")
    except InputError:
        if not may_be_totals:
            raise
    else:
        values = market_values[bonds]
        if not may_be_totals or _gap_to_par(values, totals[bonds]) <= _gap_to_par(values, nominals[bonds]):
            return totals
    header = table.headers["quantity"]
    intake.note(
        "{file}: the nominals are already each line's total, so {header!r} does not multiply them", table.name, header
    )
    return nominals


def require_near_nominal(table: Table, column: str, values: Floats, nominals: Floats, bonds: Bools) -> None:
    valid = ~bonds | _near(values, nominals)
    if not valid.all():
        nominal = "nominal times its quantity" if "quantity" in table else "nominal"
        mends = list(_mends(table.take(np.flatnonzero(bonds)), column, values[bonds], nominals[bonds]))
        table.require(column, valid, f"1% to 500% of the bond's {nominal}, in the same unit", mends)


def _quantities(table: Table, column: str) -> Floats:
    return np.where(table.filled(column), table.numbers(column, 0, LARGEST_AMOUNT, needed=False), 1)


def _near(values: Floats, nominals: Floats) -> Bools:
    return (values > nominals / 100) & (values <= nominals * 5)


def _gap_to_par(values: Floats, nominals: Floats) -> float:
    """The mean distance of prices from 100%, as a logarithm."""
    return float(np.abs(np.log(np.maximum(values, 1e-9) / np.maximum(nominals, 1e-9))).mean())


def _mends(bonds: Table, column: str, values: Floats, nominals: Floats) -> Iterator[Mend]:
    """A column of quantities under another name, or a unit, that brings every bond near par."""
    scale = bonds.scale

    def near_par(values: Floats, nominals: Floats) -> bool:
        return bool(np.all((values > nominals / 3) & (values < nominals * 2)))

    for name in bonds.cells if "quantity" not in bonds else ():
        with suppress(InputError):
            if name not in bonds.usage.known and near_par(values, nominals * _quantities(bonds, name)):
                yield Mend(
                    bonds.source.file,
                    ("columns", "quantity"),
                    bonds.headers[name],
                    "times the nominal, it gives the values",
                )
                return
    for factor in (1e3, 1e6):
        if column not in scale and near_par(factor * values, nominals):
            yield Mend(bonds.origin(column).source.file, ("scale", column), factor, "then the bonds are near par")
        if "nominal" not in scale and near_par(values, factor * nominals):
            yield Mend(bonds.origin("nominal").source.file, ("scale", "nominal"), factor, "then the bonds are near par")
