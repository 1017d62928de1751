"""Stopping a command on Ctrl-C or SIGTERM, wherever it has got to."""

import _thread
import signal
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager

_INTERRUPTED = 130
_SECONDS_BEFORE_AGAIN = 0.1


@contextmanager
def stopped_by_signals() -> Iterator[None]:
    """Once a signal has come, the command unwinds and exits with 130, whatever became of its KeyboardInterrupt."""
    received: list[int] = []
    repeats: list[threading.Timer] = []
    usual_hook = sys.unraisablehook

    def interrupt(number: int, frame: object) -> None:
        received.append(number)
        raise KeyboardInterrupt

    def interrupt_again(dropped: "sys.UnraisableHookArgs") -> None:
        """Python drops what is raised in a finaliser or in a callback from C, and the compiler runs many of both."""
        if not received:
            usual_hook(dropped)
        elif issubclass(dropped.exc_type, KeyboardInterrupt):
            repeats.append(threading.Timer(_SECONDS_BEFORE_AGAIN, _thread.interrupt_main, [signal.SIGTERM]))
            repeats[-1].start()

    # A shell starts its background jobs deaf to Ctrl-C, and they stay so.
    is_deaf = signal.getsignal(signal.SIGINT) == signal.SIG_IGN
    numbers = [signal.SIGTERM] if is_deaf else [signal.SIGTERM, signal.SIGINT]
    usual_handlers = {number: signal.signal(number, interrupt) for number in numbers}
    sys.unraisablehook = interrupt_again
    try:
        yield
    except KeyboardInterrupt:
        received.append(signal.SIGINT)
    finally:
        for repeat in repeats:
            repeat.cancel()
        for number, handler in usual_handlers.items():
            signal.signal(number, handler)
        sys.unraisablehook = usual_hook
        if received:
            # This also replaces the error of a library that was cut short.
            sys.exit(_INTERRUPTED)
