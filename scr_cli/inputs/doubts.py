"""A doubt is input that can be read, but is probably not what the user meant."""

import json
import re
from dataclasses import dataclass
from typing import Any, Literal

DoubtKind = Literal[
    "unused_column",
    "unused_option",
    "rows_in_no_fund",
    "rows_taken_twice",
    "repeated_id",
    "joined_amount",
    "guaranteed_rate",
    "profit_share",
    "charge",
    "last_credited_rate",
    "surrender_penalty",
    "unit_charge",
    "entry_charge",
    "floor",
    "premium",
    "annuity_reserve",
    "lapse_rate",
    "life",
    "mean_age",
    "one_sex",
    "short_durations",
    "policy_size",
    "bond_market_value",
    "bond_book_value",
    "bond_terms",
    "perpetual_bond",
    "market_to_book",
    "overdraft",
    "kind_and_cic",
    "unknown_currency",
    "fund_not_looked_through",
    "fund_holdings",
    "unused_term",
    "treatment",
    "short_hedge",
    "derivative_value",
    "unknown_sovereign",
    "curve_kink",
    "curve_level",
    "curve_currency",
    "curve_reach",
    "curve_date",
    "curve_ufr",
    "curve_adjustment",
    "mortality_level",
    "mortality_jump",
    "mortality_sexes",
    "volatility_quote",
    "history_leap",
    "history_dates",
    "scenario_index",
    "amount_unit",
    "single_name",
    "listing",
    "left_out",
    "hidden_cell",
    "time_zone",
    "rating",
    "table_years",
    "history_flag",
    "horizon",
    "setting",
]

WHOLE_FUND_KINDS: frozenset[DoubtKind] = frozenset(
    {"curve_kink", "curve_level", "curve_currency", "curve_date", "curve_ufr", "curve_adjustment", "scenario_index"}
)
"""These bear on the value of every contract, so all the reserves are filled in as their amount once known."""

_SUBJECTS_NAMED = 3


@dataclass(frozen=True)
class Doubt:
    kind: DoubtKind
    where: str
    """The file and its rows, or the config's line and key."""
    found: str
    usual: str
    at_stake: float | None = None
    """The amount that it bears on. None where that cannot be told, or for one of `WHOLE_FUND_KINDS`."""
    subjects: tuple[str, ...] = ()
    """The ids, headers or keys that it is about. `kind:subject` accepts one of them, and `kind` all."""
    advice: str = ""
    accepted: bool = False

    @property
    def names(self) -> list[str]:
        """The narrowest names that accept it, unless they are many."""
        if 0 < len(self.subjects) <= _SUBJECTS_NAMED:
            return [f"{self.kind}:{subject}" for subject in self.subjects]
        return [self.kind]

    def record(self) -> dict[str, Any]:
        """As JSON has it."""
        fields = ("kind", "where", "found", "usual", "at_stake", "advice", "accepted", "names")
        return {name: getattr(self, name) for name in fields}

    def text(self) -> str:
        sentences = [f"{self.where}: found {self.found}; usual is {self.usual}"]
        if self.at_stake is not None:
            decimals = 0 if self.at_stake >= 1_000 else 2
            sentences.append(f"At stake: {self.at_stake:,.{decimals}f}")
        if self.advice:
            sentences.append(self.advice)
        if not self.accepted:
            sentences.append(f"If it is meant, add {', '.join(map(as_yaml, self.names))} to accepted_doubts")
        return ". ".join(sentences)


def as_yaml(text: str) -> str:
    """As a config must spell it to get this very text back, also inside brackets."""
    is_word = re.fullmatch(r"(?:[^\W\d]|\.{0,2}/)[\w ./&'-]*(?::[\w./-][\w ./-]*)?(?<! )", text)
    if is_word and text.lower() not in ("true", "false", "null"):
        return text
    return json.dumps(text, ensure_ascii=False)
