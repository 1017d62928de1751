"""Users' own rules, as a config gives them."""

import difflib
import math
from typing import Annotated, Any

from pydantic import AfterValidator, BeforeValidator

from scr_cli.numerics.expressions import Expression
from scr_cli.settings import Settings

# The names that rules may read, as docs/model.md defines them, each with its field in the kernel's memory.
VARIABLES = {
    "year": "observed/year",
    "market_rate": "year/market_rate",
    "last_market_rate": "observed/last_market_rate",
    "short_rate": "observed/short_rate",
    "equity_return": "equity/total_return",
    "last_credited_rate": "observed/mean_credited_rate",
    "guaranteed_rate": "observed/mean_guaranteed_rate",
    "ppb_ratio": "observed/ppb_ratio",
    "unrealised_gains_ratio": "observed/unrealised_gains_ratio",
    "book_yield": "observed/book_yield",
    "equity_share": "observed/equity_share",
}
# In a rule for each class, these are the class's own. In one for the whole fund, they are means weighted by reserves.
OF_THE_CLASS = frozenset({"last_credited_rate", "guaranteed_rate"})


def _number_as_text(value: Any) -> Any:
    is_number = isinstance(value, int | float) and not isinstance(value, bool)
    if is_number and not abs(value) < math.inf:
        raise ValueError("expected a finite number or an expression")
    return repr(value) if is_number else value


def _readable(text: str) -> str:
    expression = Expression(text)
    for name, place in expression.places.items():
        if name not in VARIABLES:
            nearest = difflib.get_close_matches(name, VARIABLES, n=1, cutoff=0)[0]
            raise ValueError(
                f"at character {place}, there is no variable {name[:40]}; the nearest is {nearest}. "
                f"Expected one of {', '.join(VARIABLES)}"
            )
    return expression.text


Rule = Annotated[str, BeforeValidator(_number_as_text), AfterValidator(_readable)]


class UserRules(Settings):
    """Expressions that take the place of the built-in rules. docs/model.md gives their grammar and variables."""

    target_rate: Rule | None = None
    """The rate that management would like to credit to a class, net of charges. It is floored at the guarantee."""
    dynamic_lapse: Rule | None = None
    """The share of a class that lapses on top of the structural rate. It may be negative."""
    equity_weight: Rule | None = None
    """The target weight of equity. Bonds take up the difference."""
