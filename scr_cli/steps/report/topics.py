"""The board's questions, each answered in a few sentences and one chart."""

from collections.abc import Iterator, Mapping
from functools import partial

import numpy as np

from scr_cli.report.content import Change, Topic
from scr_cli.report.drawing import BLUE, Axes, draw_waterfall
from scr_cli.report.figures import rounded, signed
from scr_cli.report.parts import Chart, Page, Unit
from scr_cli.steps.change.section import causes_that_moved, waterfalls
from scr_cli.steps.orsa.section import fan_chart
from scr_cli.steps.report.headline import FORMULA
from scr_cli.steps.risks.section import main_differences
from scr_cli.steps.sensitivities.section import effects_chart, moves_worst_first
from scr_cli.steps.summaries.change import ChangeSummary
from scr_cli.steps.summaries.orsa import OrsaSummary
from scr_cli.steps.summaries.report import Headline
from scr_cli.steps.summaries.sensitivities import SensitivitiesSummary
from scr_cli.steps.summaries.standard_formula import FormulaSummary
from scr_cli.store.results import Stored

_RISKS = {
    "rates": "Interest rates",
    "equity": "A fall of equities",
    "property": "A fall of property",
    "spread": "Wider credit spreads",
    "concentration": "Concentration on one issuer",
    "currency": "Currencies",
    "default": "A counterparty's default",
    "mortality": "More deaths",
    "longevity": "Longer lives",
    "expenses": "Higher expenses",
    "lapse": "Lapses",
    "catastrophe": "A catastrophe",
    "disability": "Disability",
    "revision": "Revised annuities",
    "health": "Health",
}
_RISKS_SHOWN, _MOVES_SHOWN = 6, 10
_REVIEW = "2027"


def why_it_moved(steps: Mapping[str, Stored], change: Change | None, unit: Unit) -> Topic:
    title = "Why the ratio moved"
    if "change" not in steps:
        reason = "The move has not been split by cause." if change else "No earlier closing was given to compare with."
        return Topic(title, [reason])
    summary, causes = steps["change"].read(ChangeSummary), causes_that_moved(steps["change"])
    then, now = summary.previous.regulatory_ratio.value, summary.today.regulatory_ratio.value
    sentences = [f"It was {then:.1%} on {summary.previous_date}, and is now {now:.1%}."]
    effects = causes["regulatory_ratio"]
    if (effects > 0).any():
        sentences.append(f"What helped most: {causes['label'][effects.argmax()]} ({signed(effects.max(), 'ratio')}).")
    if (effects < 0).any():
        sentences.append(f"What cost most: {causes['label'][effects.argmin()]} ({signed(effects.min(), 'ratio')}).")
    errors = 2 * causes["regulatory_ratio_se"]
    if errors.max(initial=0) >= 0.01:
        sentences.append(f"This split is simulated, and a bar may be off by up to {100 * errors.max():.0f} points.")
        if len(unsure := causes["label"][np.abs(effects) < errors]):
            sentences.append(f"Too small to be sure of: {'; '.join(unsure)}.")
    return Topic(title, sentences, waterfalls(steps["change"], Page(unit, None))[0])


def what_would_move_it(steps: Mapping[str, Stored]) -> Iterator[Topic]:
    if "sensitivities" not in steps:
        return
    stored, sentences = steps["sensitivities"], []
    moves = moves_worst_first(stored)
    if len(moves["label"]):
        sentences.append("Each move is instant, and its label is the ratio just after it.")
    if under := int((moves["regulatory_ratio"] < 1).sum()):
        sentences.append(f"Tested moves that leave it under 100%: {under} of {len(moves['label'])}.")
    for limit, reverse in stored.read(SensitivitiesSummary).reverse.reverse.items():
        if (chance := reverse.probability.value) > 2 * reverse.probability.se:
            years = float(f"{1 / chance:.1g}")
            sentences.append(f"Moves large enough to bring it down to {limit} come roughly one year in {years:,.0f}.")
    formula = steps[FORMULA].read(FormulaSummary)
    if formula.regime != _REVIEW and _REVIEW in formula.regimes:
        ratio = formula.regimes[_REVIEW].regulatory.regulatory_ratio.value
        sentences.append(f"Under the new rules of 2027, it would be {ratio:.0%} today.")
    if sentences:
        yield Topic("What would move it", sentences, effects_chart(stored, _MOVES_SHOWN))


def largest_risks(stored: Stored, unit: Unit) -> Topic:
    formula = stored.read(FormulaSummary)
    net = formula.regimes[formula.regime].net
    losses = {label: getattr(net, name).value for name, label in _RISKS.items()}
    losses["Operational risk"] = formula.operational.value
    names = sorted(losses, key=lambda name: -losses[name])[:_RISKS_SHOWN]
    texts = [rounded(losses[name], "amount", unit.size) for name in names]

    def draw(axes: Axes) -> None:
        bars = axes.barh(names, [losses[name] / unit.size for name in names], color=BLUE)
        axes.bar_label(bars, texts, padding=3)
        axes.margins(x=0.08)
        axes.invert_yaxis()
        axes.grid(axis="y", visible=False)

    sentences = [
        f"The largest: {names[0]} ({unit.in_words(losses[names[0]])}).",
        "Each bar is the loss under the regulation's 1-in-200 shock, after policyholders' share of it.",
        "The capital requirement is less than their sum, as they seldom strike together.",
    ]
    return Topic(
        "The largest risks", sentences, Chart("", "", f"Loss, {unit.label}", "", draw, 0.6 + 0.19 * len(names))
    )


def filed_plan(steps: Mapping[str, Stored]) -> OrsaSummary | None:
    """The ORSA, if it is on the ratio that is filed: any other would mislead a board."""
    plan = steps["orsa"].read(OrsaSummary) if "orsa" in steps else None
    return plan if plan and plan.filed else None


def the_plan(steps: Mapping[str, Stored], unit: Unit) -> Iterator[Topic]:
    plan = filed_plan(steps)
    if plan is None:
        return
    median, to_add = steps["orsa"].table("years")["q50"][-1], plan.capital_to_add.value
    sentences = [f"In year {plan.years}, the ratio is as likely to be above {median:.0%} as below it."]
    if len(set(plan.regimes)) > 1:
        sentences.append("That allows for the new rules of 2027.")
    sentences.append(f"The chance that some year ends under 100% is {plan.breach.value:.0%}.")
    aim, amount = f"{plan.target_ratio:.0%}", unit.in_words(abs(to_add))
    if to_add > 0:
        sentences.append(
            f"To stay above {aim} with a chance of {plan.probability:.0%}, own funds must be {amount} higher."
        )
    else:
        sentences.append(
            f"To stay above {aim} with a chance of {plan.probability:.0%}, own funds could be {amount} lower."
        )
    if plan.stressed:
        name, worst = min(plan.stressed.stresses.items(), key=lambda each: each[1].lowest_ratio.value)
        sentences.append(f"The worst stress of the plan, “{name}”, takes the ratio to {worst.lowest_ratio.value:.0%}.")
    if plan.actions:
        chance = plan.actions.breach_with_actions.value
        sentences.append(
            f"All that is before management's actions, which bring the chance of a breach to {chance:.0%}."
        )
    sentences.append("Half of the outcomes lie in the dark band, and nine in ten in the light one.")
    yield Topic("The business plan", sentences, fan_chart(steps["orsa"], height=2.3))


def other_view(lead: Headline, steps: Mapping[str, Stored], unit: Unit) -> Iterator[Topic]:
    if lead.method == FORMULA or not (lead.cover and lead.filed and lead.regulatory_ratio):
        return

    amount = unit.in_words
    own, formula = amount(lead.cover.scr.value), amount(lead.filed.regulatory_scr.value)
    if lead.leads == "internal_model":
        title = "The standard formula, for comparison"
        sentences = [
            f"It asks for {formula}, against the model's {own}, and gives a ratio of {lead.regulatory_ratio.value:.0%}."
        ]
    else:
        title = "The company's own view"
        sentences = [
            f"The company's own model puts the loss of one year in 200 at {own}, against the regulator's {formula}."
        ]
        sentences.append("That model is not approved, so its figure cannot be filed.")
    if lead.scr_across_calibrations and (ends := lead.scr_across_calibrations.interval):
        sentences.append(
            f"History is short, so the model's figure could be anywhere from {amount(ends[0])} to {amount(ends[1])}."
        )
    elif "calibrate-history" not in steps:
        sentences.append("The model rests on assumed sizes of market moves, which were not tested on history.")
    chart = None
    if "risks" in steps:
        start, differences = main_differences(steps["risks"])
        labels, changes = (
            ["The regulator's formula", *differences, "The company's model"],
            np.array([*differences.values()]),
        )
        draw = partial(draw_waterfall, labels, start / unit.size, changes / unit.size, False)
        chart = Chart("", "", f"Capital requirement, {unit.label}", "", draw, 0.6 + 0.19 * len(labels))
    yield Topic(title, sentences, chart)
