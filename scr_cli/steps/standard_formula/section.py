"""The standard formula: its modules, the two regimes and the templates."""

import numpy as np

from scr_cli.report.drawing import BLUE, GREY, RED, Axes, chart
from scr_cli.report.parts import Column, Grid, Page, Section, label
from scr_cli.steps.standard_formula.summary import FormulaSummary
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
_TOTALS = ("own_funds", "bscr", "provisions_adjustment", "operational", "tax_adjustment", "scr", "mcr", "risk_margin")
_RATIOS = {"solvency_ratio": "Before the risk margin", "regulatory_ratio": "After the risk margin"}
_YEARS_DRAWN = 60


def section(stored: Stored, page: Page) -> Section:
    """The modules, the shocked curves, the regimes side by side, and a sheet for each template."""
    unit = page.unit
    summary = stored.read(FormulaSummary)
    regime = summary.regime
    table, curves = stored.table("figures"), stored.table("curves")
    keys = zip(table["regime"], table["basis"], table["name"], strict=True)
    values = dict(zip(keys, table["value"].tolist(), strict=True))

    def draw_modules(axes: Axes) -> None:
        places = -np.arange(len(_MODULES) + 1.0)
        for offset, basis, colour, title in (
            (0.2, "gross", GREY, "Gross"),
            (-0.2, "net", BLUE, "Net of discretionary benefits"),
        ):
            axes.barh(
                places[:-1] + offset,
                [values[regime, basis, name] / unit.size for name in _MODULES],
                0.4,
                color=colour,
                label=title,
            )
        axes.barh(places[-1], summary.cover.scr.value / unit.size, 0.6, color=BLUE)
        if page.simulated_scr is not None:
            axes.axvline(page.simulated_scr / unit.size, color=RED, label="Simulated SCR")
        axes.set_yticks(places, [*map(label, _MODULES), "SCR, all told"])
        axes.grid(axis="y", visible=False)

    def draw_curves(axes: Axes) -> None:
        for name, title in (("spot", "Base"), ("up", "Rates up"), ("down", "Rates down")):
            axes.plot(curves["maturity"][:_YEARS_DRAWN], 100 * curves[name][:_YEARS_DRAWN], label=title)

    def by_regime(title: str, rows: dict[tuple[str, str], str], kind: Kind) -> Grid:
        """`rows` gives the label of each basis and name."""
        columns = []
        for name in summary.regimes:
            columns.append(Column(f"{name} regime", kind, [values[name, *key] for key in rows]))
        if len(columns) == 2:
            columns.append(Column.of("Move", kind, np.subtract(columns[1].values, columns[0].values)))
        return Grid(title, [Column("", "text", list(rows.values())), *columns])

    declared = entries(FormulaSummary)
    amounts = {("net", name): f"{label(name)}, net" for name in ("rates", "equity", "market", "life")}
    amounts |= {("total", name): declared[name].declaration.label for name in _TOTALS}
    reading = (
        "Each bar is the loss in one 1-in-200 scenario. The SCR allows for diversification, operational risk and tax."
    )
    return Section(
        "Standard formula",
        f"The regulator's modular SCR under the {regime} regime, with the fund revalued in full under each shock.",
        [
            chart("Modules", reading, unit.label, "", draw_modules, height=4.2),
            chart(
                "Shocked curves",
                "The two curves on which the rate module revalues the fund.",
                "Maturity, years",
                "Spot rate, %",
                draw_curves,
                height=2.6,
            ),
        ],
        [
            by_regime("By regime", amounts, "amount"),
            by_regime("Solvency ratio", {("total", name): title for name, title in _RATIOS.items()}, "ratio"),
        ],
        sheets=_templates(stored),
    )


def _templates(stored: Stored) -> list[Grid]:
    cells = stored.table("templates")
    grids = []
    for template in np.unique(cells["template"]).tolist():
        own = {name: column[cells["template"] == template].tolist() for name, column in cells.items()}
        values = dict(zip(zip(own["row"], own["column"], strict=True), own["value"], strict=True))
        rows = dict(zip(own["row"], map(label, own["label"]), strict=True))
        columns = [
            Column(code, "amount", [values.get((row, code)) for row in rows]) for code in sorted(set(own["column"]))
        ]
        grids.append(
            Grid(template, [Column("Item", "text", list(rows.values())), Column("Row", "text", list(rows)), *columns])
        )
    return grids
