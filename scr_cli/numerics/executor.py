"""Running blocks of work. Results come back in the order of the blocks, whatever ran them."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from typing import Protocol, TypeVar

from scr_cli.numerics.arrays import Ints

Block = TypeVar("Block")
Result = TypeVar("Result")
# Given a label and a count of blocks, opens a progress display and yields what to call after each block.
Tracker = Callable[[str, int], AbstractContextManager[Callable[[], None]]]

# Large enough to hide Python's overhead, small enough that a block's own scenario table stays near 50 MB.
PATHS_PER_BLOCK = 4_096


class Executor(Protocol):
    def map(self, label: str, task: Callable[[Block], Result], blocks: Sequence[Block]) -> list[Result]: ...


@contextmanager
def _untracked(label: str, total: int) -> Iterator[Callable[[], None]]:
    yield lambda: None


@dataclass(frozen=True)
class Threads:
    """A thread pool; the kernel releases the GIL."""

    count: int = 1
    track: Tracker = _untracked

    def map(self, label: str, task: Callable[[Block], Result], blocks: Sequence[Block]) -> list[Result]:
        if len(blocks) == 1:
            return [task(blocks[0])]
        pool = ThreadPoolExecutor(self.count)
        try:
            with self.track(label, len(blocks)) as advance:
                results = []
                for result in pool.map(task, blocks):
                    results.append(result)
                    advance()
                return results
        finally:
            pool.shutdown(cancel_futures=True)


def available_cores() -> int:
    """Cores that this process may use, which in a container can be fewer than the machine has."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def split(items: Ints, paths_each: int = 1, paths_per_block: int = PATHS_PER_BLOCK) -> list[Ints]:
    """Cut scenarios into blocks. The cut never depends on the number of threads."""
    size = max(1, paths_per_block // paths_each)
    return [items[start : start + size] for start in range(0, len(items), size)]
