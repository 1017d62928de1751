"""The standard formula: its modules, the two regimes and the templates."""

import numpy as np

from scr_cli.capital.standard_formula.assembler import REMAINING
from scr_cli.capital.standard_formula.templates.table import FORMS
from scr_cli.messages import say
from scr_cli.report.drawing import BLUE, GREY, RED, Axes
from scr_cli.report.parts import Chart, Column, Grid, Page, Section, label
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.declarations import Kind
from scr_cli.store.results import Stored
from scr_cli.store.summary import entries

_MODULES = (
    "rates",
    "equity",
    "property",
    "spread",
    "concentration",
    "currency",
    "default",
    "mortality",
    "longevity",
    "lapse",
    "expenses",
    "catastrophe",
)
_TOTALS = (
    "own_funds",
    "bscr",
    "provisions_adjustment",
    "operational",
    "tax_adjustment",
    "scr",
    "mcr",
    "risk_margin",
    "eligible_own_funds",
)
_ONLY_FROM_OUTSIDE = ("disability", "revision", "health")
_RATIOS = {"solvency_ratio": say("Own funds before the risk margin"), "regulatory_ratio": say("Eligible own funds")}
_YEARS_DRAWN = 60


def section(stored: Stored, page: Page) -> Section:
    """The modules, the shocked curves, the regimes side by side, and a sheet for each template."""
    unit = page.unit
    summary = stored.read(FormulaSummary)
    regime = summary.regime
    table, curves = stored.table("figures"), stored.table("curves")
    keys = zip(table["regime"], table["basis"], table["name"], strict=True)
    values = dict(zip(keys, table["value"].tolist(), strict=True))
    modules = [*_MODULES, *(name for name in _ONLY_FROM_OUTSIDE if values[regime, "gross", name])]

    def draw_modules(axes: Axes) -> None:
        places = -np.arange(len(modules) + 1.0)
        for offset, basis, colour, title in (
            (0.2, "gross", GREY, say("Gross")),
            (-0.2, "net", BLUE, say("Net of discretionary benefits")),
        ):
            axes.barh(
                places[:-1] + offset,
                [values[regime, basis, name] / unit.size for name in modules],
                0.4,
                color=colour,
                label=title,
            )
        axes.barh(places[-1], summary.cover.scr.value / unit.size, 0.6, color=BLUE)
        if page.simulated_scr is not None:
            axes.axvline(page.simulated_scr / unit.size, color=RED, label=say("Simulated SCR"))
        axes.set_yticks(places, [*map(label, modules), say("SCR, all told")])
        axes.grid(axis="y", visible=False)

    def draw_curves(axes: Axes) -> None:
        for name, title in (("spot", say("Base")), ("up", say("Rates up")), ("down", say("Rates down"))):
            axes.plot(curves["maturity"][:_YEARS_DRAWN], 100 * curves[name][:_YEARS_DRAWN], label=title)

    def by_regime(title: str, rows: dict[tuple[str, str], str], kind: Kind) -> Grid:
        """`rows` gives the label of each basis and name."""
        columns = []
        for name in summary.regimes:
            columns.append(Column(say("{name} regime", name), kind, [values[name, *key] for key in rows]))
        if len(columns) == 2:
            columns.append(Column.of("Change", kind, np.subtract(columns[1].values, columns[0].values)))
        return Grid(title, [Column("", "text", list(rows.values())), *columns])

    declared = entries(FormulaSummary)
    amounts = {("net", name): say("{name}, net", label(name)) for name in ("rates", "equity", "market", "life")}
    amounts |= {("total", name): declared[name].declaration.label for name in _TOTALS}
    reading = say(
        "Each bar is the loss in one 1-in-200 scenario. The SCR allows for diversification, operational risk and tax."
    )
    return Section(
        "Standard formula",
        say(
            "The regulator's modular SCR under the {regime} regime, with the fund revalued in full under each shock.",
            regime,
        ),
        [
            Chart("Modules", reading, unit.label, "", draw_modules, height=4.2),
            Chart(
                "Shocked curves",
                "The two curves on which the rate module revalues the fund.",
                "Maturity, years",
                "Spot rate, %",
                draw_curves,
                height=2.6,
            ),
        ],
        [
            by_regime(say("By regime"), amounts, "amount"),
            by_regime(say("Solvency ratio"), {("total", name): title for name, title in _RATIOS.items()}, "ratio"),
        ],
        sheets=_templates(stored),
        names={
            "statutory": say("Statutory"),
            "economic": say("Economic"),
            "amount": say("Amount"),
            REMAINING: say("The rest"),
        },
    )


def _templates(stored: Stored) -> list[Grid]:
    cells = stored.table("templates")
    grids = []
    for template in np.unique(cells["template"]).tolist():
        own = {name: column[cells["template"] == template].tolist() for name, column in cells.items()}
        values = dict(zip(zip(own["row"], own["column"], strict=True), own["value"], strict=True))
        rows = list(dict.fromkeys(own["row"]))
        ratios = frozenset(place for place, row in enumerate(rows) if FORMS[template].rows[row][0].endswith("_ratio"))
        columns = [
            Column(FORMS[template].title, "text", [say(FORMS[template].rows[row][1]) for row in rows]),
            Column("Row", "text", rows),
        ]
        for code, title in sorted(set(zip(own["column"], own["column_title"], strict=True))):
            columns.append(
                Column(say("{code} {title}", code, say(title)), "amount", [values.get((row, code)) for row in rows])
            )
        grids.append(Grid(template, columns, ratio_rows=ratios))
    return grids
