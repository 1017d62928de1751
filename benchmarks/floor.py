"""The aggregation study of Nteukam and Planchet (2010) on their second contract, the death floor."""

import tempfile
from pathlib import Path

from benchmarks.runs import scr

TERMS, PATHS = (10, 30), (5, 25, 100)
METHODS = {"`rank` on prices": ("rank", "prices"), "`sampled`": ("sampled", "returns")}


def main() -> None:
    print("| Term | Full cost | Paths |", " | ".join(METHODS), "|\n" + "|---" * (3 + len(METHODS)) + "|")
    with tempfile.TemporaryDirectory() as folder:
        for term in TERMS:
            for paths in PATHS:
                cells = []
                for linking, on in METHODS.values():
                    changes = {"model__horizon": term, "aggregate": {"paths": paths, "linking": linking, "on": on}}
                    found = scr("aggregate", "death_floor", Path(folder), **changes).summary
                    full = found["full_floor_cost"]
                    cells.append(
                        f"{found['aggregated_floor_cost'] / full:.1%} ± {found['aggregated_floor_cost_se'] / full:.1%}"
                    )
                print(f"| {term} | {full:,.1f} ± {found['full_floor_cost_se']:.1f} | {paths} |", " | ".join(cells), "|")


if __name__ == "__main__":
    main()
