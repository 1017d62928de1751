"""The risks one by one, and the bridge."""

import numpy as np

from scr_cli.capital.risks.bridge import RISK_STAGES
from scr_cli.messages import say
from scr_cli.numerics.arrays import take_rows
from scr_cli.report.drawing import Axes, draw_waterfall
from scr_cli.report.parts import Column, Grid, Page, Section, chart
from scr_cli.store.results import Stored

_STEPS = {
    "standard_formula": say("The standard formula"),
    "ring_fencing": say("No ring-fencing"),
    "tax": say("Tax relief on the whole loss"),
    "operational": say("No operational risk"),
    "outside": say("Modelled business alone, with no cap on its relief"),
    "formula_only": say("No concentration, counterparty or catastrophe"),
    **{risk: say("{risk}: the company's own shock", say(risk.capitalize())) for risk in RISK_STAGES},
    "correlations": say("The company's own correlations"),
    "law_only": say("Risks that the formula lacks"),
    "tails": say("Joint tails, and losses that bend"),
    "interactions": say("Risks that act on each other"),
    "central_year": say("The result of an ordinary year"),
    "unexplained": say("Unexplained"),
}
_THE_REST = say("An ordinary year's result, and the rest")
_MAIN_STEPS = {
    say("Full relief from tax"): ("tax",),
    say("Risks left out of the model"): ("ring_fencing", "operational", "outside", "formula_only"),
    say("The size of each shock"): (*RISK_STAGES, "law_only"),
    say("How risks combine"): ("correlations", "tails", "interactions"),
    _THE_REST: (),
}


def section(stored: Stored, page: Page) -> Section:
    """Stand-alone losses, largest first, and the bridge as a waterfall."""
    unit, alone, bridge = page.unit, stored.table("stand_alone"), stored.table("bridge")
    alone = take_rows(alone, np.argsort(-alone["loss"], kind="stable"))
    bridge = take_rows(bridge, np.abs(bridge["change"]) > 1e-9 * np.abs(bridge["scr"]).max())
    steps = [_STEPS[name] for name in bridge["step"].tolist()]

    @chart(
        "Each risk alone",
        "What its worse 1-in-200 move loses after tax, if nothing else moves. Lines are two standard errors.",
        height=0.9 + 0.22 * len(alone["loss"]),
    )
    def bars(axes: Axes) -> None:
        axes.barh(alone["label"], alone["loss"] / unit.size, xerr=2 * alone["loss_se"] / unit.size)
        axes.invert_yaxis()
        axes.set_xlabel(say("Loss, {unit}", unit.label))

    @chart(
        "From the standard formula to the simulated SCR",
        "Each bar is one difference between the two, taken after those above it. Green lowers the SCR.",
        height=1.1 + 0.22 * len(steps),
    )
    def waterfall(axes: Axes) -> None:
        changes = bridge["change"] / unit.size
        draw_waterfall(axes, [*steps, say("The simulated SCR")], changes[0], changes[1:], is_better_higher=False)
        axes.set_xlabel(say("SCR, {unit}", unit.label))

    losses = [
        Column("Risk", "text", alone["label"]),
        Column("Its move", "ratio", alone["move"]),
        Column("Loss", "amount", alone["loss"]),
        Column("s.e.", "amount", alone["loss_se"]),
    ]
    stages = [
        Column("Step", "text", steps),
        Column("Change", "amount", bridge["change"]),
        Column("SCR", "amount", bridge["scr"]),
        Column("s.e.", "amount", bridge["scr_se"]),
    ]
    lead = say(
        "The simulated SCR is the company's own view. It cannot be filed unless the supervisor approves the model."
    )
    grids = [Grid("Stand-alone losses", losses), Grid("The bridge", stages)]
    return Section("Risks, and the bridge", lead, [bars, waterfall], grids)


def main_differences(stored: Stored) -> tuple[float, dict[str, float]]:
    """The standard formula's SCR, and the bridge from it in a few steps."""
    bridge, totals = stored.table("bridge"), dict.fromkeys(_MAIN_STEPS, 0.0)
    for step, change in zip(bridge["step"][1:].tolist(), bridge["change"][1:].tolist(), strict=True):
        totals[next((name for name, own in _MAIN_STEPS.items() if step in own), _THE_REST)] += change
    return float(bridge["scr"][0]), totals
