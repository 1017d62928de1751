"""What each asset line stands to lose: equity, spread, concentration and counterparty default."""

from dataclasses import dataclass, replace

import numpy as np

from scr_cli.capital.standard_formula.aggregation import of_two
from scr_cli.capital.standard_formula.regime import Concentration, Default, EquityShocks, SpreadRow, SpreadShocks
from scr_cli.capital.standard_formula.settings import FormulaSettings
from scr_cli.capital.standard_formula.single_names import single_names
from scr_cli.models.assets import (
    BOND_KINDS,
    CASH,
    CASH_KINDS,
    CURRENCY_FORWARD,
    DERIVATIVE,
    EQUITY_KINDS,
    FUND_DERIVATIVES,
    ORDINARY,
    UNRATED,
    Assets,
)
from scr_cli.models.stress import RegulatedModel
from scr_cli.names import name_key, party_key
from scr_cli.numerics.arrays import Bools, Floats, Ints

INFRASTRUCTURE = ("infrastructure", "infrastructure_corporate")
# Article 200: up to each share of the exposure, so many standard deviations; beyond, all of it.
_DEVIATIONS = ((0.07, 3), (0.20, 5))
_LOWEST_STEP = 6


@dataclass(frozen=True)
class Exposures:
    assets: Assets
    exempt: Bools
    """What the states of the EEA owe in their own currency, and the like (articles 180(2), 187(3) and 199(8))."""
    other_sovereigns: Bools
    """Those of other states in their own currency (article 180(3))."""
    durations: Floats

    def take(self, lines: slice | Ints) -> "Exposures":
        places = np.arange(len(self.exempt))[lines]
        return Exposures(
            self.assets.take(places), self.exempt[lines], self.other_sovereigns[lines], self.durations[lines]
        )

    def treated_as(self, *treatments: str) -> Bools:
        return np.isin(self.assets.treatment, treatments)

    @property
    def in_default_module(self) -> Bools:
        """These lines bear no spread or concentration charge (articles 176(1) and 184(2))."""
        return self.assets.of_kind(*CASH_KINDS, DERIVATIVE) | self.treated_as("mortgage")

    @property
    def at_unrated_banks(self) -> Bools:
        """A bank that takes deposits is taken to meet its own solvency rules (articles 180(8) and 182(10))."""
        return np.asarray((self.assets.instrument == "term_deposit") & (self.assets.rating == UNRATED))


def exposures_of(model: RegulatedModel, settings: FormulaSettings) -> Exposures:
    assets = model.assets
    treatment = assets.treatment
    issuers = np.array([name_key(name) for name in assets.issuer.tolist()])
    claims = assets.of_kind("government_bond") | (assets.of_kind(*BOND_KINDS, CASH) & (treatment == ORDINARY))
    for issuer, chosen in settings.sovereigns.items():
        treatment = np.where(claims & (issuers == name_key(issuer)), chosen, treatment)
    exempt, others = (claims & (treatment == each) for each in ("exempt", "own_currency"))
    return Exposures(
        replace(assets, treatment=treatment, rating=_own_ratings(assets)), exempt, others, model.durations()
    )


def _own_ratings(assets: Assets) -> Ints:
    """No agency rates a share, a fund's risk of default, a building or a person, so such a line's rating is that of
    some other debt. It counts only where it raises the charge (article 5(2), and EIOPA's answer 2084).
    """
    is_borrowed = assets.of_kind(*EQUITY_KINDS, "property") | (assets.instrument == "personal_loans")
    return np.where(is_borrowed & (assets.rating < _LOWEST_STEP), UNRATED, assets.rating)


def equity_falls(shocks: EquityShocks, symmetric_adjustment: float) -> dict[str, float]:
    """Of an ordinary share of each type, and of each kind of infrastructure (article 169)."""
    adjustment = float(np.clip(symmetric_adjustment, -shocks.adjustment_bound, shocks.adjustment_bound))
    of_corporates = shocks.infrastructure_corporate + shocks.infrastructure_corporate_adjustment * adjustment
    return {
        "equity_type_1": shocks.type_1 + adjustment,
        "equity_type_2": shocks.type_2 + adjustment,
        "equity_infrastructure": shocks.infrastructure + shocks.infrastructure_adjustment * adjustment,
        "equity_infrastructure_corporate": of_corporates,
    }


def equity_losses(exposures: Exposures, shocks: EquityShocks, symmetric_adjustment: float) -> dict[str, Floats]:
    """Shares of market value, by scenario. Strategic and long-term shares stay within their own type."""
    assets, falls = exposures.assets, equity_falls(shocks, symmetric_adjustment)
    reduced = [exposures.treated_as("strategic"), exposures.treated_as("long_term")]
    losses = {}
    for kind in EQUITY_KINDS:
        lines = assets.of_kind(kind) & ~exposures.treated_as(*INFRASTRUCTURE)
        losses[kind] = lines * np.select(reduced, [shocks.strategic, shocks.long_term], falls[kind])
    for treatment in INFRASTRUCTURE:
        if (lines := assets.of_kind(*EQUITY_KINDS) & exposures.treated_as(treatment)).any():
            losses[f"equity_{treatment}"] = lines * falls[f"equity_{treatment}"]
    return losses


def spread_losses(exposures: Exposures, shocks: SpreadShocks) -> Floats:
    """Shares of market value (articles 176 and 180)."""
    rating, durations = exposures.assets.rating, np.maximum(exposures.durations, 1)
    band = np.maximum(np.searchsorted(shocks.bands, durations) - 1, 0)

    def by_table(*own_rows: SpreadRow, unrated: SpreadRow = shocks.bonds[UNRATED]) -> Floats:
        rows = (*own_rows[:UNRATED], *shocks.bonds[len(own_rows) : UNRATED], unrated)
        base, slope = np.array([(row.base, row.slope) for row in rows])[rating, :, band].T
        return np.asarray(np.minimum(base + slope * (durations - np.take(shocks.bands, band)), 1))

    step, beyond = divmod(shocks.unrated_bank_step, 1)
    better, worse = (by_table(unrated=shocks.bonds[int(step) + each]) for each in (0, 1))
    losses = by_table()
    for lines, own in (
        (exposures.at_unrated_banks, better + beyond * (worse - better)),
        (exposures.other_sovereigns, by_table(*shocks.other_sovereigns, unrated=shocks.other_sovereigns[UNRATED])),
        (exposures.treated_as("covered"), by_table(*shocks.covered)),
    ):
        losses = np.where(lines, own, losses)
    for treatment in INFRASTRUCTURE:
        rows = getattr(shocks, treatment)
        losses = np.where(exposures.treated_as(treatment), by_table(*rows, unrated=rows[-1]), losses)
    charged = exposures.assets.of_kind(*BOND_KINDS) & ~exposures.exempt & ~exposures.in_default_module
    return np.asarray(losses * charged)


def concentration_losses(exposures: Exposures, rules: Concentration) -> Floats:
    """Shares of market value that lose √Σ charge² in all, spread over the names by their charges (articles 182-187)."""
    assets, charges = exposures.assets, np.zeros(len(exposures.exempt))
    values, buildings = assets.market_value, assets.of_kind("property")
    total, squares = values[~exposures.in_default_module].sum(), 0.0
    covered = exposures.treated_as("covered") & (assets.rating <= rules.last_covered_step)
    # A pool of loans to persons counts among the assets, and none of its borrowers comes near a threshold.
    uncharged = exposures.in_default_module | exposures.exempt | (assets.instrument == "personal_loans")
    sovereigns = exposures.other_sovereigns & ~uncharged
    others = ~(uncharged | sovereigns | buildings | covered)
    unrated = np.where(exposures.at_unrated_banks, rules.unrated_bank_step, rules.unrated_step)
    steps, every_name = np.where(assets.rating == UNRATED, unrated, assets.rating), single_names(assets)
    for lines, thresholds, factors in (
        (others, rules.thresholds, rules.factors),
        (sovereigns, rules.thresholds, rules.other_sovereigns),
        (buildings, [rules.building_threshold] * 7, [rules.building_factor] * 7),
        (covered, [rules.covered_threshold] * 7, rules.factors),
    ):
        names = np.unique(every_name[lines], return_inverse=True)[1]
        held = np.maximum(np.bincount(names, values[lines]), 1e-300)
        step = np.ceil(np.bincount(names, (values * steps)[lines]) / held - 1e-9).astype(int).clip(0)
        by_name = np.take(factors, step) * np.maximum(held - np.take(thresholds, step) * total, 0)
        charges[lines], squares = (by_name / held)[names], squares + float(by_name @ by_name)
    return np.asarray(charges * np.sqrt(squares) / (charges @ values)) if squares else charges


@dataclass(frozen=True)
class DefaultCharges:
    """Amounts [line] that add up to each type's charge."""

    type_1: Floats
    type_2: Floats

    def take(self, lines: slice) -> "DefaultCharges":
        return DefaultCharges(self.type_1[lines], self.type_2[lines])

    def together(self, correlation: float) -> Floats:
        """Amounts that add up to the module's charge (article 189(1))."""
        first, second = self.type_1.sum(), self.type_2.sum()
        if not first * second:
            return self.type_1 + self.type_2
        return np.asarray((self.type_1 + self.type_2) * of_two(first, second, correlation) / (first + second))


def defaults(exposures: Exposures, rules: Default, mitigation: Floats) -> DefaultCharges:
    """`mitigation` is how far each derivative [line] lowers the market charge (articles 192 and 196)."""
    assets, values = exposures.assets, exposures.assets.market_value
    at_risk = values + rules.derivative_mitigation * mitigation - rules.derivative_collateral * assets.collateral
    on_derivatives = rules.derivative_loss * _with_legs_netted(assets, at_risk)
    derivatives = assets.of_kind(DERIVATIVE) | np.isin(assets.instrument, FUND_DERIVATIVES)
    of_type_1 = np.select([derivatives, assets.of_kind(CASH)], [on_derivatives, values]).clip(0)
    on_mortgages = values - rules.mortgage_security * assets.collateral
    of_type_2 = np.select([assets.of_kind("receivable"), exposures.treated_as("mortgage")], [values, on_mortgages])
    type_2 = np.where(exposures.treated_as("overdue"), rules.overdue, rules.type_2) * of_type_2.clip(0)
    return DefaultCharges(_type_1_share(exposures, of_type_1, rules) * of_type_1, type_2)


def _with_legs_netted(assets: Assets, amounts: Floats) -> Floats:
    """A fund's currency forwards with one counterparty are one exposure, which their positive legs share."""
    legs = np.flatnonzero(assets.instrument == CURRENCY_FORWARD)
    if not len(legs):
        return amounts
    funds = [name.rpartition(" > ")[0] for name in assets.id[legs].tolist()]
    parties = [party_key(name) for name in assets.issuer[legs].tolist()]
    sets = np.unique([f"{fund}\n{party}" for fund, party in zip(funds, parties, strict=True)], return_inverse=True)[1]
    owed = amounts[legs].clip(0)
    net, gross = np.bincount(sets, amounts[legs]), np.bincount(sets, owed)
    netted = amounts.copy()
    netted[legs] = owed * (net / np.maximum(gross, 1e-300))[sets]
    return netted


def _type_1_share(exposures: Exposures, losses_given_default: Floats, rules: Default) -> float:
    """The charge, as a share of the sum of those losses [line] (articles 199 to 201)."""
    lines = losses_given_default > 0
    if not lines.any():
        return 0.0
    names = np.unique(single_names(exposures.assets)[lines], return_inverse=True)[1]
    losses = losses_given_default[lines]
    by_line = np.where(exposures.exempt, 0, np.take(rules.probabilities, exposures.assets.rating))[lines]
    held = np.bincount(names, losses).astype(float)
    deviation = np.sqrt(_variance(held, np.bincount(names, losses * by_line) / held)) / held.sum()
    return float(next((times * deviation for limit, times in _DEVIATIONS if deviation <= limit), 1.0))


def _variance(losses: Floats, probabilities: Floats) -> float:
    """Article 201, from each name's loss given default and probability of default."""
    may_default = probabilities > 0
    chances, places = np.unique(probabilities[may_default], return_inverse=True)
    totals, squares = (np.bincount(places, losses[may_default] ** power) for power in (1, 2))
    weights = chances * (1 - chances) * totals
    # One row of pairs at a time, as names with several ratings may each have a probability of their own.
    between = sum(
        weight * np.sum(weights / (1.25 * (chance + chances) - chance * chances))
        for chance, weight in zip(chances, weights, strict=True)
    )
    within = np.sum(1.5 * chances * (1 - chances) / (2.5 - chances) * squares)
    return float(between + within)
