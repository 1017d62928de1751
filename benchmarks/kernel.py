"""The kernel on the sample insurer: against its NumPy twin, on one thread against two, and at ten times the size."""

import platform
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

from benchmarks.runs import best_seconds
from benchmarks.sample import sample
from scr_cli.capital.nested import inner_valuer
from scr_cli.closing.closing import Closing
from scr_cli.models.company.company import Company
from scr_cli.models.company.fund import Fund
from scr_cli.models.protocol import Paths
from scr_cli.numerics.executor import Threads
from tests.models.company.funds import only, table_for
from tests.models.company.twin import OldBonds, Twin


def processor() -> str:
    with suppress(OSError, StopIteration):
        lines = Path("/proc/cpuinfo").read_text().splitlines()
        return next(line.partition(":")[2].strip() for line in lines if line.startswith("model name"))
    return platform.processor()


def kernel_microseconds(model: Company, paths: int = 512, states: int = 8) -> float:
    table, today = Paths(table_for(model, paths)[0]), model.today().repeated(states)
    model.value(today, table)
    return 1e6 * best_seconds(lambda: model.value(today, table)) / (paths * states)


def twin_microseconds(model: Company) -> float:
    """With one model point a class and today's bonds as one line, at the batch size that suits it best."""
    fund = only(model)
    savings, ladders = fund.savings, fund.bonds.opening_state()
    firsts = np.unique(savings.merged.members, return_index=True)[1]
    points = {name: column[firsts] for name, column in savings.rows.items()}
    points |= {name: savings.classes[name] for name in ("reserve", "policies")}
    portfolio = replace(fund.portfolio, policies={"savings": points})
    flows, book = (np.pad(ladders[name], (0, 100))[None] for name in ("flow", "amortised_cost"))

    def microseconds(paths: int) -> float:
        table, ladder = table_for(model, paths)[0], OldBonds(flows, book, np.ones(1))
        arguments = (portfolio, fund.settings, model.generator.curve, model.real_world, paths, ladder)
        return 1e6 * best_seconds(lambda: Twin(*arguments).value(table), repeats=3) / paths

    return min(map(microseconds, (128, 256, 512, 1_024, 4_096)))


def two_thread_gain(closing: Closing) -> float:
    valuer, outer = inner_valuer(closing.model, closing.config.nested, 1), closing.outer.take(np.arange(640))
    one, two = (best_seconds(lambda n=count: valuer.value(outer, Threads(n), ""), repeats=3) for count in (1, 2))
    return one / two


def with_more_classes(model: Company, times: int) -> Company:
    """Each model point is split in parts whose last credited rates differ a little."""
    fund = only(model)
    points = {name: np.repeat(column, times) for name, column in fund.savings.rows.items()}
    points["last_credited_rate"] += 1e-6 * (np.arange(len(points["id"])) % times)
    points["reserve"] /= times
    points["policies"] /= times
    portfolio = replace(fund.portfolio, policies={"savings": points})
    split = Fund.build(portfolio, fund.settings, model.generator.curve, model.real_world, model.generator.dynamics)
    return Company({"split": split})


def tenfold(model: Company) -> dict[str, float]:
    """By how much the cost is multiplied. No horizon is over 100 years, so that one starts from 10."""
    usual, short, long = map(kernel_microseconds, (model, *(sample(f"model.horizon={n}").model for n in (10, 100))))
    return {
        "classes": kernel_microseconds(with_more_classes(model, 10)) / usual,
        "horizon": long / short,
        "paths": 10 * kernel_microseconds(model, paths=5_120) / usual,
    }


def main() -> None:
    closing = sample()
    model = closing.model
    with threadpool_limits(1):
        kernel, twin = kernel_microseconds(model), twin_microseconds(model)
        print(f"{processor()}; {model.class_count} classes, {model.generator.horizon} years")
        print(f"One core: kernel {kernel:.1f} µs a path, NumPy twin {twin:.0f} µs, ratio {twin / kernel:.1f}")
        print(f"Two threads against one: {two_thread_gain(closing):.2f}")
        print("Cost at ten times the", ", ".join(f"{name}: × {cost:.1f}" for name, cost in tenfold(model).items()))


if __name__ == "__main__":
    main()
