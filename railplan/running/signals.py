"""Ctrl-C, SIGTERM and a hang-up as a request to finish."""

import signal
from collections.abc import Callable
from contextlib import AbstractContextManager

from railplan.core.stop_signals import catching_signals


def on_first_signal(finish: Callable[[], None]) -> AbstractContextManager[None]:
    """Call `finish` on any signal to stop, except that a second Ctrl-C raises `KeyboardInterrupt`."""

    def handle(number: int) -> None:
        if number == signal.SIGINT:
            signal.signal(number, signal.default_int_handler)
        finish()

    return catching_signals(handle)
