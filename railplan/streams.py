"""Standard streams that cannot cost a result. This is for processes that are railplan's own."""

import io
import os
import sys
from contextlib import suppress
from typing import Any, TextIO, cast


def silence(stream: TextIO) -> None:
    """Send whatever is still written to this stream nowhere, or Python's own flush at exit would fail."""
    with suppress(OSError, ValueError), open(os.devnull, "wb") as nowhere:  # noqa: PTH123
        os.dup2(nowhere.fileno(), stream.fileno())


class _Forgiving:
    def __init__(self, stream: TextIO) -> None:
        self._stream = stream

    def __getattr__(self, name: str) -> Any:
        return getattr(self._stream, name)

    def write(self, text: str) -> int:
        try:
            return self._stream.write(text)
        except OSError:
            silence(self._stream)
            return len(text)

    def flush(self) -> None:
        try:
            self._stream.flush()
        except OSError:
            silence(self._stream)


def forgiving(stream: TextIO) -> TextIO:
    """The stream, except that what cannot be written is dropped: the terminal has gone, or the pipe is closed."""
    return cast(TextIO, _Forgiving(stream))


def prepare_streams() -> None:
    """Stand in for streams that are closed, and print a `?` for each character that the console's encoding lacks."""
    # A file that is opened later would otherwise get the number of a closed stream, and what is meant for that.
    while (descriptor := os.open(os.devnull, os.O_RDWR)) <= 2:
        os.set_inheritable(descriptor, True)
    os.close(descriptor)
    sys.stdout = sys.stdout or os.fdopen(1, "w", closefd=False)
    sys.stderr = sys.stderr or os.fdopen(2, "w", errors="backslashreplace", closefd=False)
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors in ("strict", "surrogateescape"):
        sys.stdout.reconfigure(errors="replace")
