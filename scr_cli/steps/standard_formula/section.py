"""The standard formula: its modules, the two regimes and the templates."""

from collections.abc import Mapping

import numpy as np

from scr_cli.capital.standard_formula.assembler import REMAINING
from scr_cli.capital.standard_formula.templates.table import FORMS
from scr_cli.messages import say
from scr_cli.numerics.arrays import Columns, grouped
from scr_cli.report.drawing import BLUE, GREY, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, chart, label
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored
from scr_cli.store.summary import entries

_MARKET = ("rates", "equity", "property", "spread", "concentration", "currency")
_LIFE = ("mortality", "longevity", "lapse", "expenses", "catastrophe")
_ONLY_FROM_OUTSIDE = ("disability", "revision", "health")
_TO_THE_SCR = ("bscr", "provisions_adjustment", "operational", "tax_adjustment", "scr")
_TOTALS = ("own_funds", *_TO_THE_SCR, "mcr", "risk_margin", "eligible_own_funds")
_RATIOS = {"solvency_ratio": say("Own funds before the risk margin"), "regulatory_ratio": say("Eligible own funds")}
_NAMES = {
    "statutory": say("Statutory"),
    "economic": say("Economic"),
    "amount": say("Amount"),
    REMAINING: say("The rest"),
}
_YEARS_DRAWN = 60

Figures = Mapping[tuple[str, str], float]
"""Under one regime, by basis (gross, net or total) and name."""


def section(stored: Stored, page: Page) -> Section:
    """The modules, the shocked curves, the regimes side by side, and a sheet for each template."""
    regime, curves = stored.read(FormulaSummary).regime, stored.table("curves")
    by_regime = {
        name: _by_key(own, "basis", "name") for name, own in grouped(stored.table("figures"), "regime").items()
    }

    @chart("Shocked curves", "The two curves on which the rate module revalues the fund.", height=2.6)
    def shocked_curves(axes: Axes) -> None:
        for name, title in (("spot", say("Base")), ("up", say("Rates up")), ("down", say("Rates down"))):
            axes.plot(curves["maturity"][:_YEARS_DRAWN], 100 * curves[name][:_YEARS_DRAWN], label=title)
        axes.set(xlabel=say("Maturity, years"), ylabel=say("Spot rate, %"))

    declared = entries(FormulaSummary)
    amounts = {("net", name): say("{name}, net", label(name)) for name in ("rates", "equity", "market", "life")}
    amounts |= {("total", name): declared[name].declaration.label for name in _TOTALS}
    ratios = {("total", name): title for name, title in _RATIOS.items()}
    grids = [
        Grid("By regime", _side_by_side(by_regime, amounts, "amount")),
        Grid("Solvency ratio", _side_by_side(by_regime, ratios, "ratio")),
    ]
    templates = [
        _template(name, cells) for name, cells in sorted(grouped(stored.table("templates"), "template").items())
    ]
    lead = say(
        "The regulator's modular SCR under the {regime} regime, with the fund revalued in full under each shock.",
        regime,
    )
    return Section(
        "Standard formula", lead, [_modules(by_regime[regime], page), shocked_curves], grids, templates, _NAMES
    )


def _by_key(table: Columns, first: str, second: str) -> Figures:
    """The column `value`, by the cells of those two."""
    keys = zip(table[first].tolist(), table[second].tolist(), strict=True)
    return dict(zip(keys, table["value"].tolist(), strict=True))


def _modules(figures: Figures, page: Page) -> Chart:
    modules = [*_MARKET, "default", *_LIFE, *(name for name in _ONLY_FROM_OUTSIDE if figures["gross", name])]
    size = page.unit.size

    @chart(
        "Modules",
        "Each bar is the loss in one 1-in-200 scenario. The SCR allows for diversification, operational risk and tax.",
        height=4.2,
    )
    def draw(axes: Axes) -> None:
        places = -np.arange(len(modules) + 1.0)
        gross, net = ([figures[basis, name] / size for name in modules] for basis in ("gross", "net"))
        axes.barh(places[:-1] + 0.2, gross, 0.4, color=GREY, label=say("Gross"))
        axes.barh(places[:-1] - 0.2, net, 0.4, color=BLUE, label=say("Net of discretionary benefits"))
        axes.barh(places[-1], figures["total", "scr"] / size, 0.6, color=BLUE)
        if page.simulated_scr is not None:
            axes.axvline(page.simulated_scr / size, color=RED, label=say("Simulated SCR"))
        axes.set_yticks(places, [*map(label, modules), say("SCR, all told")])
        axes.grid(axis="y", visible=False)
        axes.set_xlabel(page.unit.label)

    return draw


def _side_by_side(by_regime: Mapping[str, Figures], rows: Mapping[tuple[str, str], str], kind: Kind) -> list[Column]:
    """`rows` gives the label of each basis and name."""
    columns = [Column(say("{name} regime", name), kind, [own[key] for key in rows]) for name, own in by_regime.items()]
    if len(columns) == 2:
        columns.append(Column("Change", kind, np.subtract(columns[1].values, columns[0].values)))
    return [Column("", "text", list(rows.values())), *columns]


def _template(name: str, cells: Columns) -> Grid:
    form, values = FORMS[name], _by_key(cells, "row", "column")
    rows = list(dict.fromkeys(cells["row"].tolist()))
    ratios = frozenset(place for place, row in enumerate(rows) if form.rows[row][0].endswith("_ratio"))
    columns = [Column(form.title, "text", [say(form.rows[row][1]) for row in rows]), Column("Row", "text", rows)]
    for code, title in sorted(set(zip(cells["column"].tolist(), cells["column_title"].tolist(), strict=True))):
        amounts = [values.get((row, code)) for row in rows]
        columns.append(Column(say("{code} {title}", code, say(title)), "amount", amounts))
    return Grid(name, columns, ratio_rows=ratios)
