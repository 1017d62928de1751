import threading

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scr_cli.errors import InputError
from scr_cli.numerics.executor import Threads, split


def test_results_keep_the_order_of_the_blocks_when_the_first_ends_last():
    last_began = threading.Event()

    def task(block):
        if block == 0:
            assert last_began.wait(timeout=60)
        if block == 4:
            last_began.set()
        return 10 * block

    assert Threads(2).map("work", task, range(5)) == [0, 10, 20, 30, 40]


@pytest.mark.parametrize("threads", [1, 2])
@pytest.mark.parametrize("blocks", [[3], [1, 2, 3, 4]])
def test_an_error_reaches_the_caller_and_leaves_no_thread_behind(threads, blocks):
    def task(block):
        if block == 3:
            raise InputError("block 3 is wrong")

    before = set(threading.enumerate())
    with pytest.raises(InputError, match="block 3 is wrong"):
        Threads(threads).map("work", task, blocks)
    assert set(threading.enumerate()) <= before


@settings(derandomize=True, deadline=None, max_examples=50)
@given(st.integers(1, 500), st.integers(1, 200))
def test_blocks_hold_every_scenario_once_and_are_as_full_as_allowed(count, paths_each):
    items = np.arange(count)[::-1]
    blocks = split(items, paths_each, paths_per_block=128)
    np.testing.assert_array_equal(np.concatenate(blocks), items)
    assert all(len(block) == 1 or len(block) * paths_each <= 128 for block in blocks)
    assert all((len(block) + 1) * paths_each > 128 for block in blocks[:-1])
