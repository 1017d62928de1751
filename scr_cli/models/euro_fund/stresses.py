"""The fund's states and schedules under the regulator's shocks."""

from dataclasses import replace

import numpy as np

from scr_cli.models.euro_fund.kernel.layout import Records, Schedule
from scr_cli.models.euro_fund.merging import merge
from scr_cli.models.euro_fund.portfolio import Portfolio
from scr_cli.models.euro_fund.settings import FundSettings
from scr_cli.models.protocol import States
from scr_cli.models.stress import StateStress, Stress


def stressed_schedule(schedule: Schedule, portfolio: Portfolio, settings: FundSettings, stress: Stress) -> Schedule:
    """Deaths are shocked life by life, and the classes' run-offs rebuilt from them."""
    chosen = np.ones(len(schedule.terms), bool) if stress.classes is None else stress.classes
    terms, decrements = schedule.terms.copy(), schedule.decrements.copy()
    terms["lapse_multiple"][chosen], terms["largest_lapse_fall"][chosen] = stress.lapse, stress.largest_lapse_fall
    if stress.mortality != 1 or stress.first_year_deaths:
        rates = portfolio.death_rates * stress.mortality
        rates[:, :, 0] += stress.first_year_deaths
        # The end of the table stays the end of life.
        rates = np.where(portfolio.death_rates < 1, np.minimum(rates, 1), 1)
        shocked = merge(replace(portfolio, death_rates=rates), settings, 0)
        decrements[:, chosen] = shocked.decrements[:, chosen]
    costs = settings.expenses
    growth = stress.expenses * (1 + stress.expense_inflation / (1 + costs.inflation)) ** np.arange(
        float(settings.horizon)
    )
    return Schedule(terms, decrements, schedule.policy_cost * growth, schedule.reserve_cost * growth)


def stressed_states(states: States, stress: StateStress, decrements: Records) -> States:
    """Those who leave at once are paid from cash, which the year's rebalancing restores. Penalties go to equity."""
    leaving = states["reserve"] * stress.mass_lapse
    penalties = (leaving * decrements[states.year]["penalty"]).sum(axis=1)
    changes = {
        "curve": states["curve"] if stress.prices is None else stress.prices,
        "equity": states["equity"] * (1 - stress.equity),
        "property": states["property"] * (1 - stress.real_estate),
        "flow": states["flow"] * (1 - stress.bonds),
        "reserve": states["reserve"] - leaving,
        "policies": states["policies"] * (1 - stress.mass_lapse),
        "reserves": (states["reserve"] - leaving).sum(axis=1),
        "cash": states["cash"] - leaving.sum(axis=1) + penalties,
        "shareholders_equity": states["shareholders_equity"] + penalties,
    }
    return repriced(states.changed(changes))


def repriced(states: States) -> States:
    return states.changed({"bonds": (states["flow"][:, states.year + 1 :] * states["curve"][:, 1:]).sum(axis=1)})
