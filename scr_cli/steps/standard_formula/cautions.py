"""Warnings that only the results can give."""

from collections.abc import Iterator

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.report.figures import write

_ROUNDING = 1e-9


def net_above_gross(regime: RegimeName, formula: Formula) -> Iterator[str]:
    gross, net = formula.figures["bscr"], formula.figures["net_bscr"]
    if net.value - gross.value > net.half_width() + _ROUNDING * gross.value:
        yield (
            f"Under the {regime} regime the net basic SCR, {write(net.value, 'amount')}, exceeds the gross one, "
            f"{write(gross.value, 'amount')}: discretionary benefits rise under the shocks. "
            "Article 206 starts from the gross one, so the SCR understates the loss."
        )


def cautions(formula: Formula) -> Iterator[str]:
    """About the leading regime's calculation."""
    company, figures = formula.company, formula.replicates.whole
    for name, fund in company.funds.items():
        if fund.books.debts and figures.get(f"restriction:{name}"):
            yield f"What ring-fencing restricts in {name} comes off tier 1, though it holds subordinated debt."
    for name, transfers in company.basis.settings.future_transfers.items():
        if transfers > max(own_funds := figures[f"notional_own_funds:{name}"], 0):
            yield (
                f"standard_formula.future_transfers of {name}, {write(transfers, 'amount')}, exceed its own funds of "
                f"{write(own_funds, 'amount')}. So nothing of them is restricted."
            )
    before_tax = figures["excess_of_assets"] + figures["deferred_tax"] - figures["surplus_funds"]
    if (tax_asset := company.basis.tax_rate * (figures["book:equity"] - before_tax)) > 0:
        yield (
            f"Net assets are below their book value, which gives a deferred tax asset of {write(tax_asset, 'amount')}. "
            "It is left out, though future taxable profit may support it as tier 3 (articles 15 and 76)."
        )
    for name, loss in formula.assembly["outside_losses"].items():
        if loss < 0 and not name.startswith(("rate", "currency")) and not figures[f"net:{name}"]:
            yield f"The relief from outside in {name} exceeds the model's net loss. Give it net of profit sharing."
