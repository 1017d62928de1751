"""Plain nested runs of the participating contract at one budget, split several ways between outer and inner paths."""

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.adaptive import FIRST_SEED
from scr_cli.capital.nested import NestedSettings, inner_valuer
from scr_cli.capital.outer import draw_outer
from scr_cli.capital.requirement import LEVEL, one_year_discount
from scr_cli.models.reference.participating import ParticipatingContract, ParticipatingSettings
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.quantiles import lower_quantile

BUDGET, SEEDS, OWN_FUNDS, SCR = 500_000, 30, 1876.6, 1246.3


def main() -> None:
    """Today's own funds are given for free, which flatters nested."""
    model = ParticipatingContract(ParticipatingSettings())
    print("| Inner paths | Outer × inner | Bias | RMS error |\n|---|---|---|---|")
    for kind in ("independent", "common"):
        for inner in (8, 32, 128, 512):
            settings = NestedSettings(outer=BUDGET // inner, inner=inner, inner_paths=kind, view="policyholders")
            errors = []
            for seed in range(FIRST_SEED, FIRST_SEED + SEEDS):
                values = inner_valuer(model, settings, seed).value(
                    draw_outer(model, seed, settings.outer), Threads(), ""
                )
                errors.append(
                    OWN_FUNDS - one_year_discount(model) * lower_quantile(values.own_funds, LEVEL).value - SCR
                )
            bias, spread = np.mean(errors), np.sqrt(np.mean(np.square(errors)))
            print(f"| {kind} | {settings.outer:,} × {inner} | {bias:+.0f} | {spread:.0f} |")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
