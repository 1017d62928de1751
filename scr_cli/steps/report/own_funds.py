"""From the own funds that the simulations start from to those that are eligible."""

from collections.abc import Mapping

from scr_cli.report.parts import Column, Grid, Section
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.results import Stored


def section(steps: Mapping[str, Stored]) -> Section:
    formula, simulated = steps[FORMULA].read(FormulaSummary), steps["run-alm"].document
    (bridge,) = formula.bridge.values()
    tax, surplus = formula.projected_tax.value - formula.deferred_tax.value, formula.surplus_funds.value
    rest = formula.own_funds.value - simulated["own_funds"] - tax - surplus
    rows = [
        ("Own funds of the simulations", simulated["own_funds"], simulated["own_funds_se"]),
        ("  tax on future profit, which the filing does not deduct", tax, None),
        ("  PPB counted as surplus funds", surplus, None),
        ("  business outside the model, another regime's curve, and sampling", rest, None),
        ("Own funds of the filing, before the risk margin", formula.own_funds.value, formula.own_funds.se),
        ("  risk margin", bridge.risk_margin.value, None),
        ("  foreseeable dividends", bridge.foreseeable_dividends.value, None),
        ("  restricted by ring-fencing", bridge.restricted_own_funds.value, None),
        ("  beyond the tiers' limits", bridge.beyond_limits.value, None),
        ("Eligible own funds", bridge.eligible_own_funds.value, bridge.eligible_own_funds.se),
    ]
    labels, amounts, errors = zip(*rows, strict=True)
    columns = [Column("", "text", labels), Column("Amount", "amount", amounts), Column("s.e.", "amount", errors)]
    lead = (
        "The report has three measures of own funds, and two kinds of SCR. Eligible own funds and the standard formula "
        "make the ratio that is filed. Every simulated SCR estimates one other figure: the company's own view."
    )
    return Section("Which figure is which", lead, grids=[Grid("From one measure of own funds to the next", columns)])
