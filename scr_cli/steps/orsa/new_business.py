"""What the plan sells, as a table."""

import numpy as np

from scr_cli.capital.orsa.plan import Plan
from scr_cli.models.euro_fund.classing import TERM_NAMES
from scr_cli.models.euro_fund.regulated import RegulatedFund
from scr_cli.numerics.arrays import Columns


def new_business_tables(plan: Plan) -> dict[str, Columns]:
    """The terms of what is sold, with each class's share of the premiums."""
    sales = plan.model.sales if isinstance(plan.model, RegulatedFund) else None
    if sales is None:
        return {}
    classes = sales.classes.table
    sizes = np.ma.divide(classes["reserve"], classes["policies"])
    terms = {name: classes[name] for name in TERM_NAMES}
    return {"new_business": terms | {"share": classes["reserve"] / classes["reserve"].sum(), "policy_size": sizes}}
