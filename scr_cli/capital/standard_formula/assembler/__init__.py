"""From the scenarios' values to the filed ratio, for one closing or for arrays of states alike.

    regulatory_ratio                          own_funds.py
    ├─ eligible_own_funds, by tier            own_funds.py
    │  ├─ restricted_own_funds                ring_fencing.py
    │  └─ excess_of_assets                    balance_sheet.py
    │     ├─ deferred_tax, surplus_funds      balance_sheet.py
    │     └─ modelled_risk_margin             risk_margin.py
    └─ scr, the sum of each notional_scr      ring_fencing.py
       └─ loss_before_tax, tax_adjustment     adjustments.py
          ├─ operational                      operational.py
          └─ bscr, net_bscr                   modules.py
             └─ market, life, lapse, charges  modules.py, whose `losses` are each of the next two in turn
                └─ gross_losses, net_losses   losses.py
                   └─ values, by scenario     losses.py
    mcr_ratio, mcr                            mcr.py

A `modelled_` figure leaves out the business that the user gives from outside. `assembly.py` has the few rules by which
the functions are read. A closing gives the inputs of `../undertaking.py`. A state that has not been valued in full
gives estimates of figures further up, as `capital/filed/filing.py` and `capital/orsa/listed_shocks.py` do.
"""

from scr_cli.capital.standard_formula.assembler import (  # noqa: F401 (each adds its figures to DEFINITIONS)
    adjustments,
    balance_sheet,
    losses,
    mcr,
    modules,
    operational,
    own_funds,
    ring_fencing,
    risk_margin,
)
from scr_cli.capital.standard_formula.assembler.assembly import DEFINITIONS, REMAINING, Assembly

__all__ = ["DEFINITIONS", "REMAINING", "Assembly"]
