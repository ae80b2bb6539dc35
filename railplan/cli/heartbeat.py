"""Signs of life from stages that have no progress to show."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager

SECONDS = 5.0


@contextmanager
def heartbeat(activity: Callable[[], str | None]) -> Iterator[None]:
    """Say on standard error, every few seconds, what is still going on. `activity` gives None to keep quiet."""
    began, ended = time.monotonic(), threading.Event()

    def beat() -> None:
        while not ended.wait(SECONDS):
            if doing := activity():
                print(f"railplan: still {doing} after {time.monotonic() - began:.0f} s", file=sys.stderr)

    thread = threading.Thread(target=beat, daemon=True)
    thread.start()
    try:
        yield
    finally:
        ended.set()
        thread.join()
