"""The company sample's book as so many single policies, with varied terms.

python -m benchmarks.policies COUNT FILE
"""

import sys
from pathlib import Path

import numpy as np
import pyarrow as pa
from pyarrow import csv

from benchmarks.runs import CONFIGS


def write_single_policies(count: int, path: Path) -> None:
    """Each model point becomes policies of unequal sizes, whose charges and last credited rates all differ."""
    points, random = csv.read_csv(CONFIGS.parent / "sample_data/company/policies.csv"), np.random.default_rng(0)
    point_of = np.arange(count) % len(points)
    columns = dict(zip(points.column_names, points.take(point_of).columns, strict=True))
    sizes = random.lognormal(0, 0.5, count)
    shares = sizes / np.bincount(point_of, sizes)[point_of]

    def changed(name: str, multiple: np.ndarray | float, added: np.ndarray | float = 0.0) -> None:
        values = columns[name].to_numpy()
        columns[name] = pa.array((values * multiple + added).round(7), from_pandas=True)

    for name in ("reserve", "unit_reserve", "floor", "annual_premium"):
        changed(name, shares)
    # The count stays that of the sample, so that costs and results can be compared.
    changed("policies", 1 / np.bincount(point_of)[point_of])
    for name in ("charge", "unit_charge"):
        changed(name, random.uniform(0.8, 1.2, count))
    changed("last_credited_rate", 1, random.uniform(0, 0.002, count))
    columns["id"] = pa.array(np.char.add("P", np.arange(count).astype(str)))
    csv.write_csv(pa.table(columns), path)


if __name__ == "__main__":
    write_single_policies(int(sys.argv[1]), Path(sys.argv[2]))
