"""S.22.01 and S.23.01: own funds, and what the volatility adjustment does to them."""

from collections.abc import Iterator, Mapping

from scr_cli.capital.standard_formula.templates.form import Cell, Form, FormSource, in_column, in_row, named_figures

_TIERS = {"C0020": "unrestricted", "C0030": "restricted", "C0040": "tier_2", "C0050": "tier_3"}


def _fill_own_funds(source: FormSource) -> Iterator[Cell]:
    figures = source.figures

    def by_tier(row: str, basis: str, columns: str) -> Iterator[Cell]:
        amounts = {column: figures[f"{basis}:{_TIERS[column]}"] for column in columns.split()}
        return in_row(row, amounts | {"C0010": sum(amounts.values())})

    other_items = figures["share_capital"] + figures["surplus_funds"]
    reserve = figures["available:unrestricted"] - other_items
    for row, amount in {"R0010": figures["share_capital"], "R0070": figures["surplus_funds"], "R0130": reserve}.items():
        yield from in_row(row, {"C0010": amount, "C0020": amount})
    yield from by_tier("R0140", "available", "C0030 C0040 C0050")
    for row, basis in (("R0290", "available"), ("R0500", "available"), ("R0540", "scr_tiers")):
        yield from by_tier(row, basis, "C0020 C0030 C0040 C0050")
    for row, basis in (("R0510", "available"), ("R0550", "mcr_tiers")):
        yield from by_tier(row, basis, "C0020 C0030 C0040")
    yield from named_figures(source, OWN_FUNDS, "C0010", "R0580 R0600 R0620 R0640")
    yield from named_figures(source, OWN_FUNDS, "C0060", "R0700 R0720 R0740")
    yield from in_column("C0060", {"R0730": other_items, "R0760": reserve})


def _fill_measures(source: FormSource) -> Iterator[Cell]:
    """No transitional measure and no matching adjustment is modelled, so their impacts are 0."""

    def amount(figures: Mapping[str, float], name: str) -> float:
        return figures["best_estimate"] + figures["risk_margin"] if name == "technical_provisions" else figures[name]

    for row, (name, _) in MEASURES.rows.items():
        adjusted, unadjusted = amount(source.figures, name), amount(source.unadjusted, name)
        yield from in_row(row, dict.fromkeys(("C0010", "C0020", "C0040"), adjusted))
        yield from in_row(row, dict.fromkeys(("C0060", "C0080"), unadjusted))
        yield from in_row(row, dict.fromkeys(("C0070", "C0100"), unadjusted - adjusted))
        yield from in_row(row, dict.fromkeys(("C0030", "C0050", "C0090"), 0.0))


MEASURES = Form(
    "S.22.01",
    "Impact of the volatility adjustment",
    {
        "R0010": ("technical_provisions", "Technical provisions"),
        "R0020": ("basic_own_funds", "Basic own funds"),
        "R0030": ("excess_of_assets", "  Excess of assets over liabilities"),
        "R0040": ("restricted_own_funds", "  Restricted by ring-fencing"),
        "R0050": ("eligible_own_funds", "Eligible own funds for the SCR"),
        "R0060": ("tier_1", "  Tier 1"),
        "R0070": ("tier_2", "  Tier 2"),
        "R0080": ("tier_3", "  Tier 3"),
        "R0090": ("scr", "SCR"),
        "R0100": ("eligible_own_funds_mcr", "Eligible own funds for the MCR"),
        "R0110": ("mcr", "MCR"),
        "R0120": ("regulatory_ratio", "Cover of the SCR"),
        "R0130": ("mcr_ratio", "Cover of the MCR"),
    },
    {
        "C0010": "With every measure",
        "C0020": "No transitional on provisions",
        "C0030": "Its impact",
        "C0040": "Nor on rates",
        "C0050": "Its impact",
        "C0060": "No volatility adjustment",
        "C0070": "Its impact",
        "C0080": "No matching adjustment",
        "C0090": "Its impact",
        "C0100": "Impact of all",
    },
    _fill_measures,
)
OWN_FUNDS = Form(
    "S.23.01",
    "Own funds",
    {
        "R0010": ("share_capital", "Share capital"),
        "R0070": ("surplus_funds", "Surplus funds"),
        "R0130": ("reconciliation_reserve", "Reconciliation reserve"),
        "R0140": ("subordinated_debt", "Subordinated debt"),
        "R0290": ("basic_own_funds", "Basic own funds"),
        "R0500": ("available_own_funds", "Available for the SCR"),
        "R0510": ("available_own_funds_mcr", "Available for the MCR"),
        "R0540": ("eligible_own_funds", "Eligible for the SCR"),
        "R0550": ("eligible_own_funds_mcr", "Eligible for the MCR"),
        "R0580": ("scr", "SCR"),
        "R0600": ("mcr", "MCR"),
        "R0620": ("regulatory_ratio", "Cover of the SCR"),
        "R0640": ("mcr_ratio", "Cover of the MCR"),
        "R0700": ("excess_of_assets", "Excess of assets over liabilities"),
        "R0720": ("foreseeable_dividends", "  less foreseeable dividends"),
        "R0730": ("other_items", "  less capital and surplus funds"),
        "R0740": ("restricted_own_funds", "  less what ring-fencing restricts"),
        "R0760": ("reconciliation_reserve", "Reconciliation reserve"),
    },
    {
        "C0010": "Total",
        "C0020": "Tier 1, unrestricted",
        "C0030": "Tier 1, restricted",
        "C0040": "Tier 2",
        "C0050": "Tier 3",
        "C0060": "Reconciliation",
    },
    _fill_own_funds,
)
