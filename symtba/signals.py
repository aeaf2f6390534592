"""Ctrl-C, SIGTERM and SIGHUP raise an exception wherever the program is. This keeps them out of a few places."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager

HANG_UP = [signal.SIGHUP] if hasattr(signal, "SIGHUP") else []  # Windows has none


@contextmanager
def signals_put_off() -> Iterator[None]:
    """Let them take effect only at the end of the block.

    An exception inside a method of a Future can leave its lock taken, and its pool then waits for ever.
    """
    caught: list[int] = []
    handlers = {}
    try:
        if threading.current_thread() is threading.main_thread():  # no other thread gets signals
            for number in (signal.SIGINT, signal.SIGTERM, *HANG_UP):
                if callable(handler := signal.getsignal(number)):
                    handlers[number] = handler
                    signal.signal(number, lambda number, _: caught.append(number))
        yield
    finally:
        for number, handler in handlers.items():
            signal.signal(number, handler)
        if caught:
            signal.raise_signal(caught[0])
