"""The standard formula: its modules, the two regimes and the templates."""

import numpy as np
from matplotlib.axes import Axes

from scr_cli.report.drawing import BLUE, GREY, RED, chart
from scr_cli.report.parts import Column, Grid, Section, Unit, label
from scr_cli.store.results import Stored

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
_TOTALS = {
    "own_funds": "Own funds, before the risk margin",
    "bscr": "Basic SCR",
    "provisions_adjustment": "Absorbed by discretionary benefits",
    "operational": "Operational risk",
    "tax_adjustment": "Absorbed by deferred tax",
    "scr": "SCR",
    "mcr": "MCR",
    "risk_margin": "Risk margin",
}
_RATIOS = {"solvency_ratio": "Before the risk margin", "regulatory_ratio": "After the risk margin"}


def section(stored: Stored, unit: Unit, simulated_scr: float | None = None) -> Section:
    table, regime, curves = stored.table("figures"), stored.summary["regime"], stored.table("curves")
    values = dict(
        zip(zip(table["regime"], table["basis"], table["name"], strict=True), table["value"].tolist(), strict=True)
    )
    regimes = list(stored.summary["regimes"])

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
        axes.barh(places[-1], stored.summary["scr"] / unit.size, 0.6, color=BLUE)
        if simulated_scr is not None:
            axes.axvline(simulated_scr / unit.size, color=RED, label="Simulated SCR")
        axes.set_yticks(places, [*map(label, _MODULES), "SCR, all told"])
        axes.grid(axis="y", visible=False)

    def draw_curves(axes: Axes) -> None:
        for name, title in (("spot", "Base"), ("up", "Rates up"), ("down", "Rates down")):
            axes.plot(curves["maturity"][:60], 100 * curves[name][:60], label=title)

    def by_regime(title: str, rows: dict[tuple[str, str], str], ratios: bool = False) -> Grid:
        columns = [
            Column(f"{name} regime", "ratio" if ratios else "amount", [values[name, *key] for key in rows])
            for name in regimes
        ]
        moves = (
            [Column("Move", columns[0].kind, np.subtract(columns[1].values, columns[0].values).tolist())]
            if len(regimes) == 2
            else []
        )
        return Grid(title, [Column("", "text", list(rows.values())), *columns, *moves])

    amounts = {("net", name): f"{label(name)}, net" for name in ("rates", "equity", "market", "life")}
    amounts |= {("total", name): title for name, title in _TOTALS.items()}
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
            by_regime("By regime", amounts),
            by_regime("Solvency ratio", {("total", name): title for name, title in _RATIOS.items()}, True),
        ],
        sheets=_templates(stored),
    )


def _templates(stored: Stored) -> list[Grid]:
    cells, grids = stored.table("templates"), []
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
