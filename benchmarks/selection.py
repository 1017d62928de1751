"""Stepwise selection against refitting for each candidate, and marginal selection at a high degree."""

import resource
import time

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.runs import best_seconds
from scr_cli.proxy.bases import all_powers, monomials
from scr_cli.proxy.regression import FittingData
from scr_cli.proxy.selection import ProxySettings, fit_proxy

ROWS, NAMES = 100_000, tuple("abcdefgh")


def main() -> None:
    generator = np.random.default_rng(0)
    x = generator.uniform(-1, 1, (len(NAMES), ROWS))
    target = np.exp(x[0] + x[1] / 2) - np.logaddexp(0, 3 * x[2] - x[0] + x[3]) + x[4] * (1 + x[5]) + x[6:].sum(axis=0)
    data = FittingData(dict(zip(NAMES, x, strict=True)), target + 0.3 * generator.standard_normal(ROWS))
    with threadpool_limits(1):
        for selection, degree in (("stepwise", 5), ("marginal", 8)):
            started = time.perf_counter()
            terms = len(
                fit_proxy(data, ProxySettings(selection=selection, degree=degree, criterion="bic"), NAMES).proxy.terms
            )
            seconds, megabytes = time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1e3
            print(f"{selection}, degree {degree}: {terms} terms in {seconds:.1f} s, {megabytes:.0f} MB")
            if selection == "stepwise":
                naive = refitting_seconds(data, x, terms)
                print(f"  refitting for each candidate would take {naive:,.0f} s: {naive / seconds:.0f} times as long")


def refitting_seconds(data: FittingData, x: np.ndarray, terms: int) -> float:
    """Times one least-squares fit at a few sizes, and counts one such fit for each candidate at each step."""
    powers, sizes = all_powers(len(NAMES), 5), np.linspace(2, terms + 2, 5).astype(int)
    designs = (monomials(x.T, powers[:size]) for size in sizes)
    seconds = [best_seconds(lambda design=design: np.linalg.lstsq(design, data.target), 2) for design in designs]
    return float(np.interp(np.arange(2, terms + 3), sizes, seconds).sum() * (len(powers) - 1))


if __name__ == "__main__":
    main()
