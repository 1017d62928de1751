"""The standard formula as the ORSA applies it, year by year."""

import datetime

from scr_cli.capital.orsa.plan import Plan, YearRules
from scr_cli.capital.standard_formula import scenarios
from scr_cli.capital.standard_formula.calculation import RegimeName, exposures_of
from scr_cli.capital.standard_formula.exposures import spread_losses
from scr_cli.capital.standard_formula.regime import Regime
from scr_cli.models.stress import BOND_KINDS, EQUITY_KINDS, Assets, StateStress
from scr_cli.numerics.arrays import Floats
from scr_cli.steps.closing import Closing
from scr_cli.steps.step import Work

_YEAR = datetime.timedelta(days=365.25)


def regimes_by_year(closing: Closing) -> list[RegimeName]:
    """From today."""
    return [closing.regime_at(closing.date + year * _YEAR) for year in range(closing.config.orsa.years + 1)]


def build_plan(work: Work) -> Plan:
    formula, settings, names = work.config.standard_formula, work.config.orsa, regimes_by_year(work.closing)
    regimes = work.closing.regimes
    stresses = {name: _stresses(work, regimes[name]) for name in sorted(set(names))}
    premiums = (formula.previous_earned_premiums, formula.earned_premiums, *settings.premiums_by_year)
    rules = (
        YearRules(regimes[name], stresses[name], premiums[year + 1], premiums[year]) for year, name in enumerate(names)
    )
    return Plan(work.fund, settings, tuple(rules), work.closing.curve_parts)


def _stresses(work: Work, regime: Regime) -> dict[str, StateStress]:
    model, formula, shocks = work.fund, work.config.standard_formula, work.config.orsa.shocks
    stresses = _equity_stresses(model.assets, regime, formula.symmetric_adjustment or 0) if "equity" in shocks else {}
    if "property" in shocks:
        stresses["property"] = StateStress(real_estate=regime.property)
    if "spread" in shocks:
        losses = spread_losses(exposures_of(model, formula, work.closing.currency), regime.spread)
        stresses["spread"] = StateStress(bonds=_share_lost(model.assets, losses, BOND_KINDS))
    if "mass_lapse" in shocks:
        (table, sample), stress = work.todays_table(), scenarios.lapse_stresses(regime.life)["lapse_mass"]
        exposed = scenarios.exposed_classes(model, stress, table, sample.weights, work.executor)
        stresses["lapse_mass"] = StateStress(mass_lapse=stress.mass_lapse * exposed.astype(float))
    return stresses


def _equity_stresses(assets: Assets, regime: Regime, symmetric_adjustment: float) -> dict[str, StateStress]:
    """A fund with no equity today is taken to buy type 1."""
    falls = scenarios.equity_shocks(regime, symmetric_adjustment)
    held = [kind for kind in EQUITY_KINDS if assets.market_value[assets.of_kind(kind)].any()]
    lost = {kind: _share_lost(assets, falls[kind] * assets.of_kind(kind).astype(float), EQUITY_KINDS) for kind in held}
    return {
        kind: StateStress(equity=share) for kind, share in (lost or {"equity_type_1": falls["equity_type_1"]}).items()
    }


def _share_lost(assets: Assets, losses: Floats, kinds: tuple[str, ...]) -> float:
    return float(losses @ assets.market_value / max(assets.market_value[assets.of_kind(*kinds)].sum(), 1e-300))
