"""The sums that must hold within the templates, and from one to another. They read the cells alone."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from scr_cli.capital.standard_formula.templates.balance_sheet import ASSETS, LIABILITIES, SUBTOTALS
from scr_cli.capital.standard_formula.templates.shocks import SPLITS
from scr_cli.capital.standard_formula.templates.table import Place

# Of total assets, or of 1 for a ratio.
_TOLERANCE = 1e-9
_NET_AND_GROSS = "C0060 C0080"
_TIERS = "C0020 C0030 C0040 C0050"

# A template, the columns or the rows in which the sum holds, and a total with its parts. One after `-` is subtracted.
_WITHIN = (
    *(("S.02.01", "C0010 C0020", f"{total} = {parts}") for total, parts in SUBTOTALS.items()),
    ("S.02.01", "C0010 C0020", f"R0500 = {ASSETS}"),
    ("S.02.01", "C0010 C0020", f"R0900 = {LIABILITIES}"),
    ("S.02.01", "C0010 C0020", "R1000 = R0500 -R0900"),
    ("S.02.01", "C0010", "R0560 = R0580 R0590"),
    ("S.02.01", "C0010", "R0610 = R0630 R0640"),
    ("S.02.01", "C0010", "R0650 = R0670 R0680"),
    ("S.02.01", "C0010", "R0690 = R0710 R0720"),
    ("S.12.01", "C0020 C0050 C0070 C0150 C0170 C0210", "R0090 = R0030 -R0080"),
    ("S.12.01", "C0020 C0150 C0210", "R0200 = R0030 R0100"),
    ("S.12.01", "C0020 C0150 C0210", "R0210 = R0200 -R0080"),
    ("S.12.01", "C0020", "R0030 = R0240 R0250 R0260 -R0270"),
    ("S.22.01", "C0010 C0060 C0100", "R0050 = R0060 R0070 R0080"),
    ("S.23.01", f"C0010 {_TIERS}", "R0290 = R0010 R0070 R0130 R0140"),
    ("S.23.01", f"C0010 {_TIERS}", "R0500 = R0290"),
    ("S.23.01", "C0060", "R0760 = R0700 -R0720 -R0730 -R0740"),
    ("S.25.01", "C0030 C0040", "R0100 = R0010 R0020 R0030 R0040 R0060"),
    ("S.25.01", "C0100", "R0220 = R0200"),
    ("S.25.01", "C0130", "R0640 = R0650 R0660"),
    ("S.26.01", _NET_AND_GROSS, "R0800 = R0100 R0200 R0300 R0400 R0500 R0600 R0700"),
    ("S.26.01", _NET_AND_GROSS, "R0400 = R0410"),
    ("S.26.01", _NET_AND_GROSS, "R0410 = R0412 R0413 R0414"),
    *(("S.26.01", "C0020 C0040", f"{total} = {' '.join(parts.values())}") for total, parts in SPLITS.items()),
    ("S.26.02", "C0080", "R0400 = R0100 R0300 R0330"),
    ("S.26.03", _NET_AND_GROSS, "R0900 = R0100 R0200 R0300 R0400 R0500 R0600 R0700 R0800"),
    ("S.12.01", "R0030 R0080 R0090", "C0150 = C0020 C0050 C0070"),
    ("S.12.01", "R0100 R0200 R0210", "C0150 = C0020 C0030 C0060"),
    ("S.22.01", "R0010 R0020 R0050 R0090 R0110", "C0070 = C0060 -C0010"),
    ("S.23.01", "R0010 R0070 R0130 R0140 R0290 R0500 R0510 R0540 R0550", f"C0010 = {_TIERS}"),
)
# Each cell as TEMPLATE/ROW/COLUMN.
_ACROSS = (
    "S.02.01/R0670/C0010 = S.12.01/R0030/C0020 S.12.01/R0030/C0070",
    "S.02.01/R0690/C0010 = S.12.01/R0200/C0030",
    "S.02.01/R0610/C0010 = S.12.01/R0200/C0210",
    "S.02.01/R0310/C0010 = S.12.01/R0080/C0150 S.12.01/R0080/C0210",
    "S.12.01/R0030/C0050 = S.12.01/R0230/C0030 S.12.01/R0260/C0030 -S.12.01/R0270/C0030",
    "S.22.01/R0010/C0010 = S.02.01/R0510/C0010 S.02.01/R0600/C0010 S.02.01/R0690/C0010",
    "S.22.01/R0020/C0010 = S.23.01/R0290/C0010",
    "S.22.01/R0040/C0010 = S.23.01/R0740/C0060",
    "S.22.01/R0050/C0010 = S.23.01/R0540/C0010",
    "S.22.01/R0090/C0010 = S.25.01/R0220/C0100",
    "S.22.01/R0100/C0010 = S.23.01/R0550/C0010",
    "S.23.01/R0700/C0060 = S.02.01/R1000/C0010",
    "S.23.01/R0760/C0060 = S.23.01/R0130/C0020",
    "S.23.01/R0140/C0010 = S.02.01/R0870/C0010",
    "S.23.01/R0580/C0010 = S.25.01/R0220/C0100",
    "S.23.01/R0600/C0010 = S.28.01/R0400/C0070",
    "S.25.01/R0200/C0100 = S.25.01/R0100/C0040 S.25.01/R0120/C0100 S.25.01/R0130/C0100 S.25.01/R0140/C0100 "
    "S.25.01/R0150/C0100",
    "S.25.01/R0010/C0030 = S.26.01/R0800/C0060",
    "S.25.01/R0010/C0040 = S.26.01/R0800/C0080",
    "S.25.01/R0020/C0030 = S.26.02/R0400/C0070",
    "S.25.01/R0020/C0040 = S.26.02/R0400/C0080",
    "S.25.01/R0030/C0030 = S.26.03/R0900/C0060",
    "S.25.01/R0030/C0040 = S.26.03/R0900/C0080",
    "S.25.01/R0130/C0100 = S.26.06/R0340/C0020",
    "S.25.01/R0150/C0100 = S.25.01/R0640/C0130",
    "S.25.01/R0460/C0100 = S.12.01/R0250/C0020",
    "S.25.01/R0630/C0110 = S.02.01/R0780/C0010",
    "S.26.06/R0100/C0020 = S.02.01/R0670/C0010 S.02.01/R0630/C0010",
    "S.26.06/R0110/C0020 = S.02.01/R0710/C0010",
    "S.28.01/R0300/C0070 = S.28.01/R0010/C0010 S.28.01/R0200/C0040",
    "S.28.01/R0310/C0070 = S.25.01/R0220/C0100",
)
_DIVERSIFICATION = (
    ("S.25.01", "R0060", "C0040"),
    ("S.26.01", "R0700", "C0080"),
    ("S.26.02", "R0330", "C0080"),
    ("S.26.03", "R0800", "C0080"),
)


@dataclass(frozen=True)
class Rule:
    total: Place
    expected: float
    """What its parts give."""
    scale: float


def broken_rules(cells: Mapping[Place, float]) -> tuple[list[Rule], int]:
    """Those that do not hold, and how many were tested. An empty cell counts as 0."""
    scale = max(abs(cells["S.02.01", "R0500", "C0010"]), abs(cells["S.02.01", "R0900", "C0010"]))
    rules = [*_sums(cells, scale), *_shock_losses(cells, scale), *_bounds_and_ratios(cells, scale)]
    broken = [rule for rule in rules if not abs(cells.get(rule.total, 0.0) - rule.expected) <= _TOLERANCE * rule.scale]
    return broken, len(rules)


def _sums(cells: Mapping[Place, float], scale: float) -> Iterator[Rule]:
    within = [(text, [template, line]) for template, lines, text in _WITHIN for line in lines.split()]
    for text, shared in within + [(text, []) for text in _ACROSS]:
        total, _, *parts = text.split()
        amounts = [cells.get(_place(part, shared), 0.0) * (-1 if part[0] == "-" else 1) for part in parts]
        yield Rule(_place(total, shared), sum(amounts), scale)


def _place(term: str, shared: list[str]) -> Place:
    """Of a term of a sum, given the codes that all its terms share. A code's first letter says what it is of."""
    by_letter = {code[0]: code for code in (*term.lstrip("-").split("/"), *shared)}
    return by_letter["S"], by_letter["R"], by_letter["C"]


def _shock_losses(cells: Mapping[Place, float], scale: float) -> Iterator[Rule]:
    """A charge is the fall in assets less liabilities, and never negative."""
    for template, row, column in cells:
        if template in ("S.26.01", "S.26.03") and column in ("C0050", "C0070"):
            assets, owed, assets_after = (cells[template, row, each] for each in ("C0020", "C0030", "C0040"))
            loss = assets - owed - (assets_after - cells[template, row, column])
            yield Rule((template, row, "C0060" if column == "C0050" else "C0080"), max(loss, 0.0), scale)


def _bounds_and_ratios(cells: Mapping[Place, float], scale: float) -> Iterator[Rule]:
    linear, cap, floor, combined, least = (cells["S.28.01", f"R03{row}0", "C0070"] for row in (0, 2, 3, 4, 5))
    yield Rule(("S.28.01", "R0340", "C0070"), min(max(linear, floor), cap), scale)
    yield Rule(("S.28.01", "R0400", "C0070"), max(combined, least), scale)
    for place in _DIVERSIFICATION:
        yield Rule(place, min(cells[place], 0.0), scale)
    uncapped, operational_cap = (cells["S.26.06", row, "C0020"] for row in ("R0300", "R0310"))
    yield Rule(("S.26.06", "R0320", "C0020"), min(uncapped, operational_cap), scale)
    if ("S.25.01", "R0410", "C0100") in cells:
        notional = sum(cells["S.25.01", row, "C0100"] for row in ("R0410", "R0420"))
        yield Rule(("S.25.01", "R0200", "C0100"), notional, scale)
    for ratio, eligible, requirement in (("R0620", "R0540", "R0580"), ("R0640", "R0550", "R0600")):
        if required := cells["S.23.01", requirement, "C0010"]:
            yield Rule(("S.23.01", ratio, "C0010"), cells["S.23.01", eligible, "C0010"] / required, scale / required)
