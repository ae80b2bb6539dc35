"""The signals that ask a process to end, and a way to catch them for a while."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

if sys.platform == "win32":
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGBREAK)
else:
    STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def _is_ours_to_catch(number: int) -> bool:
    """Under `nohup`, a hang-up stays ignored. A handler that was set outside Python could not be put back."""
    handler = signal.getsignal(number)
    return handler is not None and (handler != signal.SIG_IGN or number == signal.SIGINT)


@contextmanager
def catching_signals(handle: Callable[[int], None]) -> Iterator[None]:
    """Call `handle` with the number of each such signal. Python lets only the main thread do this."""
    in_main_thread = threading.current_thread() is threading.main_thread()
    numbers = [number for number in STOP_SIGNALS if in_main_thread and _is_ours_to_catch(number)]
    before = {number: signal.signal(number, lambda caught, _: handle(caught)) for number in numbers}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)
