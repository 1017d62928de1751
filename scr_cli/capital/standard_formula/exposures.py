"""What each asset line stands to lose: spread, concentration and counterparty default."""

from dataclasses import dataclass

import numpy as np

from scr_cli.capital.standard_formula.regime import Concentration, Default, SpreadShocks
from scr_cli.models.stress import BOND_KINDS, UNRATED, Assets
from scr_cli.names import name_key
from scr_cli.numerics.arrays import Bools, Floats, Ints

# Article 200: up to each share of the exposure, so many standard deviations; beyond, all of it.
_DEVIATIONS = ((0.07, 3), (0.20, 5))


@dataclass(frozen=True)
class Exposures:
    assets: Assets
    exempt: Bools
    """Government bonds of the EEA in their own currency (article 180(2))."""
    other_sovereigns: Bools
    """Those of other states in their own currency (article 180(3))."""
    durations: Floats

    def names(self, lines: Bools) -> Ints:
        """Which single name each of these lines belongs to. A line with no issuer is a name of its own."""
        issuers = np.array([name_key(issuer) for issuer in self.assets.issuer[lines].tolist()], np.str_)
        names = np.where(issuers == "", np.char.add("\n", self.assets.id[lines]), issuers)
        return np.unique(names, return_inverse=True)[1]


def spread_losses(exposures: Exposures, shocks: SpreadShocks) -> Floats:
    """Shares of market value (articles 176 and 180)."""
    rating, durations = exposures.assets.rating, np.maximum(exposures.durations, 1)
    band = np.maximum(np.searchsorted(shocks.bands, durations) - 1, 0)
    cells = np.array([[(row.base, row.slope) for row in table] for table in (shocks.bonds, shocks.other_sovereigns)])
    base, slope = cells[exposures.other_sovereigns.astype(int), rating, :, band].T
    losses = np.minimum(base + slope * (durations - np.take(shocks.bands, band)), 1)
    return np.asarray(losses * (exposures.assets.of_kind(*BOND_KINDS) & ~exposures.exempt))


def concentration_losses(exposures: Exposures, rules: Concentration) -> Floats:
    """Shares of market value that lose √Σ charge² in all, spread over the names by their charges (articles 182-187)."""
    assets, charges = exposures.assets, np.zeros(len(exposures.exempt))
    values, buildings = assets.market_value, assets.of_kind("property")
    total, squares = values[~assets.of_kind("cash")].sum(), 0.0
    others = ~(assets.of_kind("cash") | exposures.exempt | exposures.other_sovereigns | buildings)
    steps = np.where(assets.rating == UNRATED, rules.unrated_step, assets.rating)
    for lines, thresholds, factors in (
        (others, rules.thresholds, rules.factors),
        (exposures.other_sovereigns, rules.thresholds, rules.other_sovereigns),
        (buildings, [rules.building_threshold] * 7, [rules.building_factor] * 7),
    ):
        names = exposures.names(lines)
        held = np.maximum(np.bincount(names, values[lines]), 1e-300)
        step = np.ceil(np.bincount(names, (values * steps)[lines]) / held - 1e-9).astype(int).clip(0)
        by_name = np.take(factors, step) * np.maximum(held - np.take(thresholds, step) * total, 0)
        charges[lines], squares = (by_name / held)[names], squares + float(by_name @ by_name)
    return np.asarray(charges * np.sqrt(squares) / (charges @ values)) if squares else charges


def default_losses(exposures: Exposures, rules: Default) -> Floats:
    """Shares of market value that lose the type 1 charge on cash at bank (articles 199 to 201)."""
    assets = exposures.assets
    lines = assets.of_kind("cash") & (assets.market_value > 0)
    if not lines.any():
        return np.zeros(len(lines))
    names, values = exposures.names(lines), assets.market_value[lines]
    held = np.bincount(names, values)
    chance = np.bincount(names, values * np.take(rules.probabilities, assets.rating[lines])) / held
    spread = chance * (1 - chance) * held
    between = np.outer(spread, spread) / (1.25 * np.add.outer(chance, chance) - np.outer(chance, chance))
    deviation = np.sqrt(between.sum() + np.sum(1.5 * spread * held / (2.5 - chance))) / held.sum()
    return np.asarray(lines * next((times * deviation for limit, times in _DEVIATIONS if deviation <= limit), 1.0))
