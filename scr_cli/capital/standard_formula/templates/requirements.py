"""S.25.01, S.26.02, S.26.06 and S.28.01: the SCR, default and operational risk, and the MCR."""

from collections.abc import Iterator

from scr_cli.capital.standard_formula.aggregation import BASIC
from scr_cli.capital.standard_formula.assembler import REMAINING
from scr_cli.capital.standard_formula.templates.form import Cell, Form, FormSource, in_column, named_figures

_MODULE_ROWS = dict(zip(("R0010", "R0020", "R0030", "R0040"), BASIC, strict=True))


def _fill_scr(source: FormSource) -> Iterator[Cell]:
    figures = source.figures
    for column, basis in (("C0030", "net"), ("C0040", "gross")):
        modules = {row: figures[f"{basis}:{name}"] for row, name in _MODULE_ROWS.items()}
        total = figures[f"{basis}:bscr"]
        yield from in_column(column, modules | {"R0060": total - sum(modules.values()), "R0100": total})
    yield from named_figures(source, SCR, "C0100", "R0120 R0130 R0140 R0150 R0200 R0220 R0460")
    if (remaining := figures.get(f"notional_scr:{REMAINING}")) is not None:
        fenced = [name for name, fund in source.company.funds.items() if fund.books.is_ring_fenced]
        yield from in_column("C0100", {"R0410": remaining, "R0420": sum(figures[f"notional_scr:{n}"] for n in fenced)})
        share = figures["ring_fencing_adjustment"] / figures["net_bscr"] if figures["net_bscr"] else 0.0
        yield from in_column("C0050", {row: share * figures[f"net:{name}"] for row, name in _MODULE_ROWS.items()})
    on_future_profit = figures["tax_adjustment_on_future_profit"]
    on_liability = figures["tax_adjustment"] - on_future_profit
    yield from in_column("C0110", {"R0600": 0.0, "R0630": figures["deferred_tax"]})
    yield from in_column("C0120", {"R0600": 0 - on_future_profit, "R0630": figures["deferred_tax"] + on_liability})
    yield from named_figures(source, SCR, "C0130", "R0640 R0660 R0690")
    yield "R0650", "C0130", on_liability


def _fill_default(source: FormSource) -> Iterator[Cell]:
    type_1, type_2, total = (source.figures[f"gross:default{part}"] for part in ("_type_1", "_type_2", ""))
    yield from in_column("C0080", {"R0100": type_1, "R0300": type_2, "R0330": total - type_1 - type_2, "R0400": total})
    yield "R0400", "C0070", source.figures["net:default"]


def _fill_operational(source: FormSource) -> Iterator[Cell]:
    figures = source.figures
    rows = {row: figures.get(f"operational:{name}") for row, (name, _) in OPERATIONAL.rows.items()}
    yield from in_column("C0020", {row: amount for row, amount in rows.items() if amount is not None})
    yield from named_figures(source, OPERATIONAL, "C0020", "R0110 R0340")
    yield "R0300", "C0020", max(figures["operational:on_provisions"], figures["operational:on_premiums"])
    yield "R0320", "C0020", figures["operational"] - figures["operational:on_units"]


def _fill_mcr(source: FormSource) -> Iterator[Cell]:
    figures = source.figures
    volumes = {"R0210": "guaranteed", "R0220": "discretionary", "R0230": "unit_linked", "R0240": "other_life"}
    yield "R0010", "C0010", figures["mcr_non_life"]
    yield "R0020", "C0020", figures["mcr_volume:medical_provisions"]
    yield "R0020", "C0030", figures["mcr_volume:medical_premiums"]
    yield "R0200", "C0040", figures["mcr_linear"] - figures["mcr_non_life"]
    yield from in_column("C0050", {row: figures[f"mcr_volume:{name}"] for row, name in volumes.items()})
    yield from named_figures(source, MCR, "C0060", "R0250")
    yield from named_figures(source, MCR, "C0070", "R0300 R0310 R0320 R0330 R0340 R0350 R0400")


SCR = Form(
    "S.25.01",
    "Solvency capital requirement",
    {
        "R0010": ("market", "Market risk"),
        "R0020": ("default", "Counterparty default"),
        "R0030": ("life", "Life risk"),
        "R0040": ("health", "Health risk"),
        "R0060": ("diversification", "Diversification"),
        "R0100": ("bscr", "Basic SCR"),
        "R0120": ("ring_fencing_adjustment", "Added by ring-fencing"),
        "R0130": ("operational", "Operational risk"),
        "R0140": ("provisions_adjustment", "Absorbed by discretionary benefits"),
        "R0150": ("tax_adjustment", "Absorbed by deferred tax"),
        "R0200": ("scr", "SCR before any add-on"),
        "R0220": ("scr", "SCR"),
        "R0410": ("remaining_part", "Notional SCR of the remaining part"),
        "R0420": ("ring_fenced_funds", "Notional SCRs of ring-fenced funds"),
        "R0460": ("future_discretionary_benefits", "Future discretionary benefits"),
        "R0600": ("deferred_tax_asset", "Deferred tax asset"),
        "R0630": ("deferred_tax", "Deferred tax liability"),
        "R0640": ("tax_adjustment", "Absorbed by deferred tax"),
        "R0650": ("tax_adjustment", "  by the liability"),
        "R0660": ("tax_adjustment_on_future_profit", "  by future taxable profit"),
        "R0690": ("largest_tax_adjustment", "The most that tax could absorb"),
    },
    {
        "C0030": "Net",
        "C0040": "Gross",
        "C0050": "Share of ring-fencing",
        "C0100": "Value",
        "C0110": "Before the shock",
        "C0120": "After the shock",
        "C0130": "Relief",
    },
    _fill_scr,
)
DEFAULT = Form(
    "S.26.02",
    "Counterparty default risk",
    {
        "R0100": ("default_type_1", "Type 1 exposures"),
        "R0300": ("default_type_2", "Type 2 exposures"),
        "R0330": ("diversification", "Diversification"),
        "R0400": ("default", "Total"),
    },
    {"C0070": "Net charge", "C0080": "Gross charge"},
    _fill_default,
)
OPERATIONAL = Form(
    "S.26.06",
    "Operational risk",
    {
        "R0100": ("provisions", "Life best estimate, without units"),
        "R0110": ("unit_linked_best_estimate", "Unit-linked best estimate"),
        "R0120": ("non_life_provisions", "Non-life best estimate"),
        "R0130": ("on_provisions", "Charge on provisions"),
        "R0200": ("premiums", "Life premiums of the last 12 months, without units"),
        "R0220": ("non_life_premiums", "Non-life premiums of the last 12 months"),
        "R0230": ("last_premiums", "Life premiums of the 12 months before, without units"),
        "R0250": ("last_non_life_premiums", "Non-life premiums of the 12 months before"),
        "R0260": ("on_premiums", "Charge on premiums"),
        "R0300": ("before_cap", "The larger of the two"),
        "R0310": ("cap", "Cap, from the basic SCR"),
        "R0320": ("after_cap", "Charge after the cap"),
        "R0330": ("unit_linked_expenses", "Unit-linked expenses of the last 12 months"),
        "R0340": ("operational", "Total"),
    },
    {"C0020": "Value"},
    _fill_operational,
)
MCR = Form(
    "S.28.01",
    "Minimum capital requirement",
    {
        "R0010": ("mcr_non_life", "Linear formula, non-life"),
        "R0020": ("medical_expenses", "Medical expenses"),
        "R0200": ("mcr_linear", "Linear formula, life"),
        "R0210": ("guaranteed_best_estimate", "With profit sharing: guaranteed"),
        "R0220": ("future_discretionary_benefits", "With profit sharing: discretionary"),
        "R0230": ("unit_linked_best_estimate", "Unit-linked"),
        "R0240": ("other_life", "Other life and health"),
        "R0250": ("capital_at_risk", "Capital at risk"),
        "R0300": ("mcr_linear", "Linear MCR"),
        "R0310": ("scr", "SCR"),
        "R0320": ("mcr_cap", "Cap"),
        "R0330": ("mcr_floor", "Floor"),
        "R0340": ("mcr_combined", "Combined MCR"),
        "R0350": ("mcr_absolute_floor", "Absolute floor"),
        "R0400": ("mcr", "MCR"),
    },
    {
        "C0010": "Non-life result",
        "C0020": "Non-life net best estimate",
        "C0030": "Non-life premiums",
        "C0040": "Life result",
        "C0050": "Life net best estimate",
        "C0060": "Net capital at risk",
        "C0070": "Value",
    },
    _fill_mcr,
)
