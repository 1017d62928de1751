"""The bridge from book equity to eligible own funds, through each measure that the report names."""

from collections.abc import Mapping
from dataclasses import replace

from scr_cli.messages import say
from scr_cli.report.parts import Grid, Section
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.summaries.run_alm import BalanceSheetSummary
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored
from scr_cli.store.summary import Summary


def without_bridge(summary: Summary) -> Summary:
    """The formula's own bridge is for the console. On the page, `section` gives the same steps and more."""
    return replace(summary, bridge={}) if isinstance(summary, FormulaSummary) else summary


def section(steps: Mapping[str, Stored]) -> Section:
    formula = steps[FORMULA].read(FormulaSummary)
    economic = steps["run-alm"].read(BalanceSheetSummary).own_funds
    (bridge,) = formula.bridge.values()
    basic = formula.balance_sheet["economic"].basic_own_funds
    assert basic is not None
    future_tax = formula.projected_tax.value - formula.deferred_tax.value
    # The filing's figures hold this and the simulations do not, so the bridge takes it out and puts it back.
    filing_only = formula.own_funds.value - economic.value - future_tax - formula.surplus_funds.value
    rows = [
        (say("Book equity and the capitalisation reserve"), bridge.book_equity.value, None),
        (say("  unrealised gains"), bridge.unrealised_gains.value, None),
        (say("  book provisions less the best estimate"), bridge.provisions.value, None),
        (say("  subordinated debt, at its nominal"), bridge.subordinated_debt.value, None),
        (say("  all projected tax"), -formula.projected_tax.value, None),
        (say("  in the filing alone: outside business, another regime's curve, and sampling"), -filing_only, None),
        (say("Economic own funds"), economic.value, economic.se),
        (say("  what is in the filing alone, put back"), filing_only, None),
        (say("  tax on future profit, which the filing does not deduct"), future_tax, None),
        (say("  PPB counted as surplus funds"), formula.surplus_funds.value, None),
        (say("Own funds before the risk margin"), formula.own_funds.value, formula.own_funds.se),
        (say("  risk margin"), bridge.risk_margin.value, None),
        (say("  foreseeable dividends"), bridge.foreseeable_dividends.value, None),
        (say("  restricted by ring-fencing"), bridge.restricted_own_funds.value, None),
        (say("Basic own funds"), basic.value, basic.se),
        (say("  beyond the tiers' limits"), bridge.beyond_limits.value, None),
        (say("Eligible own funds"), bridge.eligible_own_funds.value, bridge.eligible_own_funds.se),
    ]
    kinds: dict[str, Kind] = {"": "text", say("Amount"): "amount", say("s.e."): "amount"}
    lead = say(
        "Each measure of own funds is the one above it plus the lines between them. Eligible own funds over the "
        "standard formula's SCR are the ratio that is filed. Every simulated SCR is a loss of economic own funds, "
        "and is the company's own view."
    )
    return Section(
        "Which figure is which", lead, grids=[Grid.of_rows("From book equity to eligible own funds", kinds, rows)]
    )
