import ctypes
import signal
import time

import pytest

from scr_cli.cli.stopping import stopped_by_signals


def in_a_callback(number):
    """As the compiler's are: Python drops what they raise."""
    ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(number))()


@pytest.fixture(params=[signal.SIGTERM, signal.SIGINT])
def number(request):
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield request.param
    signal.signal(signal.SIGINT, before)


def test_a_signal_that_lands_in_a_callback_still_stops_the_work(number, capsys):
    done = []

    def work():
        in_a_callback(number)
        for _ in range(3_000):
            time.sleep(0.01)
        done.append(True)

    with pytest.raises(SystemExit) as stopped, stopped_by_signals():
        work()
    assert (stopped.value.code, done, capsys.readouterr().err) == (130, [], "")


def test_the_error_of_a_library_that_was_cut_short_is_not_reported(number):
    def work():
        in_a_callback(number)
        raise RuntimeError("no compiled object yet")

    with pytest.raises(SystemExit) as stopped, stopped_by_signals():
        work()
    assert stopped.value.code == 130
