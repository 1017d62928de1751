"""Holdings that are known by a word or a CIC code, and are refused by name: each with what a user can do."""

from dataclasses import dataclass

from scr_cli.models.assets import OTHER_DERIVATIVE

OTHER_ASSET = "other_asset"
"""Inside a fund, a line of no named category. It is type 2 equity (article 168(3))."""

_DERIVATIVES = "cap, floor, payer_swaption, receiver_swaption, payer_swap, receiver_swap or equity_put"
_LEAVE_OUT = "Or leave it out with where, and its book value out of the opening balance"


@dataclass(frozen=True)
class Unmodelled:
    name: str
    codes: str
    """A pattern for the start of a CIC code's last two characters."""
    words: str
    choices: str
    article: int | None = None
    """The one that gives it a charge of its own, which no stand-in bears."""
    inside_funds: str | None = None
    """The kind that it takes inside an investment fund, where it is then not refused."""

    @property
    def expected(self) -> str:
        return f"a holding that is modelled, and this is {self.name}. In a column kind, or under values, {self.choices}"


def _stand_ins(kinds: str) -> str:
    return f"you may give it the kind that you judge prudent: {kinds}. {_LEAVE_OUT}"


UNMODELLED = (
    Unmodelled(
        "a convertible bond",
        "22",
        "convertible convertibles convertible_bond obligation_convertible obligations_convertibles wandelanleihe",
        _stand_ins("corporate_bond, or equity_type_1 if it trades as the share does"),
    ),
    Unmodelled("an equity right or a warrant", "33", "warrant warrants", _stand_ins("equity_type_2")),
    Unmodelled(
        "a structured note",
        "5",
        "structured structured_note structured_notes structured_product structure produit_structure "
        "produits_structures emtn_structure autocall",
        _stand_ins("corporate_bond if its capital is guaranteed, and else equity_type_2"),
    ),
    Unmodelled(
        "a securitisation",
        "6",
        "abs mbs rmbs cmbs clo cdo securitisation securitization titrisation",
        _stand_ins("corporate_bond or equity_type_2, though article 178 may charge it more than either"),
        article=178,
    ),
    Unmodelled("a deposit with a ceding insurer", "75", "", _stand_ins("cash or receivable")),
    Unmodelled("plant or equipment", "95", "", _stand_ins("equity_type_2 or property")),
    Unmodelled("an investment of no named category", "0", "", _stand_ins("equity_type_2"), inside_funds=OTHER_ASSET),
    Unmodelled(
        "a future or a forward",
        "[AE]",
        "future futures forward forwards fx_forward currency_forward change_a_terme",
        _stand_ins("cash for its value alone, so that it hedges nothing"),
        inside_funds=OTHER_DERIVATIVE,
    ),
    Unmodelled(
        "a credit derivative",
        "F",
        "cds credit_default_swap credit_derivative",
        _stand_ins("cash for the value alone of protection that was bought"),
        article=179,
        inside_funds=OTHER_DERIVATIVE,
    ),
    Unmodelled(
        "an option or a swap whose terms are not told",
        "[BCD]",
        "derivative derivatives derive derives option options call put swap swaps irs swaption swaptions collar",
        f"say which it is: {_DERIVATIVES}. No other derivative is modelled",
        inside_funds=OTHER_DERIVATIVE,
    ),
    Unmodelled(
        "the name of a treatment, which leaves its kind untold",
        "",
        "infrastructure strategic strategique long_term_equity mortgage mortgages pret_hypothecaire",
        "say whether it is a corporate_bond, a loan, equity_type_1 or equity_type_2, and give the rest as treatment",
    ),
)
