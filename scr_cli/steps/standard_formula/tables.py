"""The tables of standard-formula."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.debt_and_surplus import debt_value
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.models.stress import RegulatedModel
from scr_cli.numerics.arrays import Bools, Columns, from_rows, labelled, stacked


def formula_tables(
    model: RegulatedModel, results: Mapping[RegimeName, Formula], main: RegimeName
) -> dict[str, Columns]:
    formula = results[main]
    curves = formula.company.basis.curves
    reference_scr = [(year, each.value, each.se) for year, each in formula.reference_scr.items()]
    tables = {
        "curves": {
            "maturity": curves.base.maturities.astype(np.int64),
            "spot": curves.base.spot,
            "up": curves.up.spot,
            "down": curves.down.spot,
        },
        "figures": _figures(results),
        "classes": _class_numbers(model) | _verdicts(formula.exposed),
        "lines": _funds_of_lines(model) | formula.lines,
        "risk_margin": from_rows(("year", "reference_scr", "reference_scr_se"), reference_scr),
    }
    debts = [
        (name, debt.name, debt.tier, debt.nominal, debt.years, debt_value(debt, curves.basic))
        for name, fund in formula.company.funds.items()
        for debt in fund.books.debts
    ]
    if debts:
        tables["debts"] = from_rows(("fund", "name", "tier", "nominal", "years", "value"), debts)
    return tables


def _class_numbers(model: RegulatedModel) -> Columns:
    """As run-alm has them: with several funds, they are numbered within each."""
    funds = {name: {"class": np.arange(fund.class_count)} for name, fund in model.each_fund().items()}
    return stacked([labelled("fund", name, own) if len(funds) > 1 else own for name, own in funds.items()])


def _verdicts(exposed: Mapping[str, Bools]) -> Columns:
    """A shock to lapses has a second column, for units."""
    columns: Columns = {}
    for shock, verdicts in exposed.items():
        if verdicts.ndim == 1:
            columns[shock] = verdicts
        else:
            columns[shock], columns[f"{shock}_of_units"] = verdicts
    return columns


def _funds_of_lines(model: RegulatedModel) -> Columns:
    funds = model.each_fund()
    counts = [len(fund.assets.id) for fund in funds.values()]
    return {"fund": np.repeat(list(funds), counts)} if len(funds) > 1 else {}


def _figures(results: Mapping[RegimeName, Formula]) -> Columns:
    rows = []
    for regime, formula in results.items():
        for key, estimate in formula.figures.items():
            basis, name = key.split(":", 1) if ":" in key else ("total", key)
            rows.append((regime, basis, name, estimate.value, estimate.se))
    return from_rows(("regime", "basis", "name", "value", "se"), rows)
