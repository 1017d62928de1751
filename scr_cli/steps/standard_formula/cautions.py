"""Warnings that only the results can give."""

from collections.abc import Iterator

from scr_cli.capital.standard_formula.calculation import Formula
from scr_cli.capital.standard_formula.settings import RegimeName
from scr_cli.messages import say
from scr_cli.report.figures import write

_ROUNDING = 1e-9


def net_above_gross(regime: RegimeName, formula: Formula) -> Iterator[str]:
    gross, net = formula.figures["bscr"], formula.figures["net_bscr"]
    if net.value - gross.value > net.half_width() + _ROUNDING * gross.value:
        yield say(
            "Under the {regime} regime the net basic SCR, {net}, exceeds the gross one, {gross}: discretionary "
            "benefits rise under the shocks. Article 206 starts from the gross one, so the SCR understates the "
            "loss.",
            regime,
            write(net.value, "amount"),
            write(gross.value, "amount"),
        )


def cautions(formula: Formula) -> Iterator[str]:
    """About the leading regime's calculation."""
    company, figures = formula.company, formula.replicates.whole
    for name, fund in company.funds.items():
        if fund.books.debts and figures.get(f"restriction:{name}"):
            yield say(
                "What ring-fencing restricts in {name} comes off tier 1, though it holds subordinated debt.", name
            )
    for name, transfers in company.basis.settings.future_transfers.items():
        if transfers > max(own_funds := figures[f"notional_own_funds:{name}"], 0):
            yield say(
                "standard_formula.future_transfers of {name}, {transfers}, exceed its own funds of {own_funds}. "
                "So nothing of them is restricted.",
                name,
                write(transfers, "amount"),
                write(own_funds, "amount"),
            )
    before_tax = figures["excess_of_assets"] + figures["deferred_tax"] - figures["surplus_funds"]
    if (tax_asset := company.basis.tax_rate * (figures["book:equity"] - before_tax)) > 0:
        yield say(
            "Net assets are below their book value, which gives a deferred tax asset of {tax_asset}. It is left "
            "out, though future taxable profit may support it as tier 3 (articles 15 and 76).",
            write(tax_asset, "amount"),
        )
    for name, loss in formula.assembly["outside_losses"].items():
        if loss < 0 and not name.startswith(("rate", "currency")) and not figures[f"net:{name}"]:
            yield say(
                "The relief from outside in {name} exceeds the model's net loss. Give it net of profit sharing.", name
            )
