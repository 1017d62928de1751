"""The risks one by one, and the bridge."""

from functools import partial

import numpy as np

from scr_cli.capital.risks.bridge import RISK_STAGES
from scr_cli.messages import say
from scr_cli.numerics.arrays import take_rows
from scr_cli.report.drawing import Axes, draw_waterfall
from scr_cli.report.parts import Chart, Column, Grid, Page, Section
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

    changes = bridge["change"] / unit.size

    def draw_losses(axes: Axes) -> None:
        axes.barh(alone["label"], alone["loss"] / unit.size, xerr=2 * alone["loss_se"] / unit.size)
        axes.invert_yaxis()

    charts = [
        Chart(
            "Each risk alone",
            "What its worse 1-in-200 move loses after tax, if nothing else moves. Lines are two standard errors.",
            say("Loss, {unit}", unit.label),
            "",
            draw_losses,
            0.9 + 0.22 * len(alone["loss"]),
        ),
        Chart(
            "From the standard formula to the simulated SCR",
            "Each bar is one difference between the two, taken after those above it. Green lowers the SCR.",
            say("SCR, {unit}", unit.label),
            "",
            partial(draw_waterfall, [*steps, say("The simulated SCR")], changes[0], changes[1:], False),
            1.1 + 0.22 * len(steps),
        ),
    ]
    losses = [
        Column.of("Risk", "text", alone["label"]),
        Column.of("Its move", "ratio", alone["move"]),
        Column.of("Loss", "amount", alone["loss"]),
        Column.of("s.e.", "amount", alone["loss_se"]),
    ]
    stages = [
        Column("Step", "text", steps),
        Column.of("Change", "amount", bridge["change"]),
        Column.of("SCR", "amount", bridge["scr"]),
        Column.of("s.e.", "amount", bridge["scr_se"]),
    ]
    lead = say(
        "The simulated SCR is the company's own view. It cannot be filed unless the supervisor approves the model."
    )
    return Section(
        "Risks, and the bridge", lead, charts, [Grid("Stand-alone losses", losses), Grid("The bridge", stages)]
    )


def main_differences(stored: Stored) -> tuple[float, dict[str, float]]:
    """The standard formula's SCR, and the bridge from it in a few steps."""
    bridge, totals = stored.table("bridge"), dict.fromkeys(_MAIN_STEPS, 0.0)
    for step, change in zip(bridge["step"][1:].tolist(), bridge["change"][1:].tolist(), strict=True):
        totals[next((name for name, own in _MAIN_STEPS.items() if step in own), _THE_REST)] += change
    return float(bridge["scr"][0]), totals
