"""The cost of a path in this checkout, beside an earlier commit's and under users' rules, in one run.

    python -m benchmarks.side_by_side [COMMIT] [CONFIG]

Each contender has a process of its own. They take turns, so that a busy machine slows them all alike.
"""

import os
import statistics
import subprocess
import sys
import tempfile
from contextlib import ExitStack
from pathlib import Path

ROOT = Path(__file__).parent.parent
_LAST_RELEASE = "f8fd9d4"
_TURNS = 100
_TARGET = "model.rules.target_rate=0.5 * (market_rate - 0.003) + 0.5 * last_credited_rate"
_LAPSE = (
    "model.rules.dynamic_lapse=min(max(7.5 * (last_market_rate - last_credited_rate - 0.01), 0), 0.3)"
    " + max(min(-2.5 * (last_credited_rate - last_market_rate - 0.01), 0), -0.05)"
)
# It uses only names that every commit has. Each line of input asks for one timing.
_CONTENDER = """
import importlib.util, sys, time
from pathlib import Path
import numpy as np
from scr_cli.config.load import load_config
from scr_cli.models.protocol import Paths
package = "closing" if importlib.util.find_spec("scr_cli.closing") else "steps"
config = load_config(Path(sys.argv[1]), sys.argv[2:])
model = importlib.import_module(f"scr_cli.{package}.closing").Closing(config).model
draws = np.random.default_rng(0).standard_normal((model.generator.horizon, model.generator.drivers, 512))
paths, states = Paths(model.generator.table(draws)), model.today().repeated(8)
for _ in sys.stdin:
    started = time.process_time()
    own_funds = model.value(states, paths).shareholders
    print(1e6 * (time.process_time() - started) / own_funds.size, own_funds.mean(), flush=True)
"""


def start(tree: Path, config: Path, *changes: str) -> subprocess.Popen[str]:
    environment = os.environ | {"PYTHONPATH": str(tree), "OPENBLAS_NUM_THREADS": "1"}
    command = [sys.executable, "-c", _CONTENDER, str(config), *changes]
    return subprocess.Popen(
        command, cwd=tree, env=environment, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True
    )


def turn(contender: subprocess.Popen[str]) -> tuple[float, float]:
    """Microseconds a path, and own funds."""
    print(file=contender.stdin, flush=True)
    microseconds, own_funds = map(float, contender.stdout.readline().split())
    return microseconds, own_funds


def main(commit: str = _LAST_RELEASE, config: str | None = None) -> None:
    with ExitStack() as stack:
        earlier = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
        subprocess.run(["tar", "-x", "-C", earlier], input=archive, check=True)
        # Every later commit reads that one's config.
        path = Path(config).resolve() if config else earlier / "configs" / "quarter_end.yaml"
        contenders = {
            "this checkout": stack.enter_context(start(ROOT, path)),
            f"commit {commit}": stack.enter_context(start(earlier, path)),
            "the target as a rule": stack.enter_context(start(ROOT, path, _TARGET)),
            "the lapses as a rule too": stack.enter_context(start(ROOT, path, _TARGET, _LAPSE)),
        }
        # The first turn compiles.
        own_funds = {name: turn(contender)[1] for name, contender in contenders.items()}
        turns = [{name: turn(contender)[0] for name, contender in contenders.items()} for _ in range(_TURNS)]
    for name in contenders:
        best = min(each[name] for each in turns)
        ratio = statistics.median(each[name] / each["this checkout"] for each in turns)
        print(f"{name}: at best {best:.2f} µs a path, median ratio {ratio:.3f}, own funds {own_funds[name]:,.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
