"""A limit on the time of one measurement. The engines stop cleanly on Ctrl-C, so it sends one."""

import _thread
import signal
import threading
from collections.abc import Callable
from typing import TypeVar

_Result = TypeVar("_Result")


def within(seconds: float, work: Callable[[], _Result]) -> _Result | None:
    """``work()``, or None if it takes too long. Only the main thread can be interrupted."""
    if threading.current_thread() is not threading.main_thread():
        return work()
    expired = threading.Event()

    def interrupt() -> None:
        expired.set()
        _thread.interrupt_main()

    timer = threading.Timer(min(seconds, threading.TIMEOUT_MAX), interrupt)
    # A job in a shell's background ignores SIGINT, and would ignore the timer too.
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        try:
            timer.start()
            return work()
        finally:
            timer.cancel()
            timer.join()
    except KeyboardInterrupt:
        if expired.is_set():
            return None
        raise
    finally:
        signal.signal(signal.SIGINT, previous)
