"""Meanings that a family of config keys shares. A field's own docstring comes first, then the first match here."""

from fnmatch import fnmatch

_CHARGES = "standard_formula.outside.charges"
_SHARED = {
    "model.kind": "Chooses this model.",
    "model.unit_linked.mix.*": "The weight of {name}.",
    "model.investment.target_weights.*": "The share of {name} in the assets, at market value.",
    "model.rounding.*": "The step of the model points' `{name}`.",
    "model.term": "The years to the contract's end.",
    "model.asset_drift": "The risky asset's expected return in the real world, continuously compounded.",
    "model.asset_volatility": "Of the risky asset's yearly log return.",
    "market.rates.model": "Chooses this model.",
    "market.rates.[abcd]": "In the volatility (a + b τ) exp(−c τ) + d of a forward that fixes in τ years.",
    "market.correlations.*": "The correlation of that pair.",
    "market.real_world.property": "A lognormal total return, whose mean is the one-year rate plus the premium.",
    "market.real_world.*.volatility": "The size of the move when the factor is 1, which is one standard deviation.",
    "market.real_world.*.risk_premium": "The mean return beyond the one-year rate.",
    "market.real_world.rate_level.decay": "How fast the move fades with maturity. With 0 it is parallel.",
    "market.real_world.rate_slope.pivot": "The maturity whose forward rate does not move.",
    "market.real_world.rate_curvature.peak": "The maturity whose forward rate moves most.",
    "market.real_world.default.recovery": "The share of a bond's value that its default leaves.",
    "market.real_world.volatility_adjustment.*": "The share of the widening of {name} spreads.",
    "*.own_funds_se": "The standard error of `own_funds`.",
    "lsmc.study.*": "The {name} to try.",
    f"{_CHARGES}.*_up": "Its loss in the formula's upward shock of that risk.",
    f"{_CHARGES}.*_down": "Its loss in the downward shock.",
    f"{_CHARGES}.lapse_mass": "Its loss in the mass lapse.",
    f"{_CHARGES}.equity_type_*": "Its loss in the shock of that type of equity.",
    f"{_CHARGES}.default_type_*": "Its charge for the default of that type of counterparty.",
    f"{_CHARGES}.*": "Its charge in the formula's {name} sub-module.",
}


def shared_meaning(key: str) -> str:
    """Empty if the key is of no family."""
    meaning = next((text for pattern, text in _SHARED.items() if fnmatch(key, pattern)), "")
    return meaning.format(name=key.rpartition(".")[2])
