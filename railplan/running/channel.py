"""Messages over a pair of pipes."""

import io
import pickle
import threading
from contextlib import suppress
from typing import IO, Any

import cloudpickle


class Channel:
    """Once both sides have set `instance`, it is passed by reference, since every assignment holds it."""

    def __init__(self, incoming: IO[bytes], outgoing: IO[bytes]) -> None:
        self.instance: object = None
        self._incoming, self._outgoing, self._sending = incoming, outgoing, threading.Lock()

    def send(self, kind: str, content: Any = None) -> None:
        self.write(self.packed(kind, content))

    def packed(self, kind: str, content: Any) -> bytes:
        """No other thread may use the content meanwhile, since even reading it can fill a cached property."""
        shared = self.instance

        class Pickler(cloudpickle.Pickler):  # type: ignore[misc]
            def persistent_id(self, item: object) -> str | None:
                return "instance" if item is shared and shared is not None else None

        Pickler(message := io.BytesIO()).dump((kind, content))
        return message.getvalue()

    def write(self, message: bytes) -> None:
        """A message to a side that has gone is dropped; `receive` tells of that."""
        with self._sending, suppress(OSError, ValueError):
            self._outgoing.write(message)
            self._outgoing.flush()

    def receive(self) -> tuple[str, Any]:
        """The next message, or "closed"."""
        channel = self

        class Unpickler(pickle.Unpickler):
            def persistent_load(self, _: object) -> object:
                return channel.instance

        try:
            kind, content = Unpickler(self._incoming).load()
        except (EOFError, OSError, pickle.UnpicklingError):
            return "closed", None
        return kind, content
