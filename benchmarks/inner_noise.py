"""What each device does to the inner noise of the sample insurer, at scenarios near its quantile."""

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.sample import sample
from scr_cli.capital.lsmc.explanation import closest_to_quantile
from scr_cli.capital.tail.criteria import forward_npv
from scr_cli.models.protocol import Paths
from scr_cli.numerics.draws import Sampling
from scr_cli.numerics.executor import Threads
from scr_cli.numerics.streams import Stream

SETS, SIZE, SCENARIOS = 96, 256, 8


def main() -> None:
    closing = sample()
    model, generator = closing.model, closing.model.generator
    near = closest_to_quantile(forward_npv(model, closing.outer, Threads()), SCENARIOS)
    states = closing.outer.take(near).advance(model)[0]

    def set_means(method: str, year: int, skip: int = 0) -> np.ndarray:
        """Own funds, then the controls, as [set, figure, state]."""
        rows = []
        for number in range(SETS):
            draws = Sampling(method, SIZE, 1).draw(
                Stream(1, "noise"), generator.horizon - year + skip, generator.drivers, np.array([number])
            )
            values = model.value(states if year else model.today(), Paths(generator.table(draws[skip:])))
            rows.append(np.concatenate([values.shareholders[None], values.controls]).mean(axis=-1))
        return np.array(rows)

    def controlled(means: np.ndarray) -> np.ndarray:
        """Each half of the sets takes its slopes, the same for all states, from the other."""
        halves = np.split(means, 2)
        centred = [(half - half.mean(axis=0)).transpose(0, 2, 1).reshape(-1, means.shape[1]) for half in halves[::-1]]
        slopes = [np.linalg.lstsq(rows[:, 1:], rows[:, 0])[0] for rows in centred]
        return np.concatenate([half[:, 0] - slope @ half[:, 1:] for half, slope in zip(halves, slopes, strict=True)])

    print(f"Standard deviation of a mean of {SIZE} paths, in millions")
    print("| Draws | Plain | With control variates |\n|---|---|---|")
    for method in ("random", "antithetic", "sobol"):
        means = set_means(method, 1)
        plain, better = (np.sqrt(each.var(axis=0, ddof=1).mean()) / 1e6 for each in (means[:, 0], controlled(means)))
        print(f"| {method} | {plain:.2f} | {better:.2f} |")
    deviations = controlled(means).std(axis=0)
    print(f"More paths where they are noisier: noise × {deviations.mean() / np.sqrt(np.mean(deviations**2)):.2f}")
    today, shared = controlled(set_means("sobol", 0)), controlled(set_means("sobol", 1, skip=1))
    apart = np.sqrt(today.var() + controlled(means).var(axis=0).mean())
    print(f"Common draws at 0 and 1: noise of the SCR × {np.sqrt((today - shared).var(axis=0).mean()) / apart:.2f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
