"""numba's decorator, typed, and with a cache wherever one can be written.

The cache notices edits to a function's own file only. After editing `lanes.py`, `records.py` or `core/trains.py`,
delete the `__pycache__` folders.
"""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise.
OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "nsz"}, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """For functions that Python calls."""
    try:
        return cast(Function, njit(cache=True, **OPTIONS)(function))
    except RuntimeError:  # no folder is writable
        return cast(Function, njit(**OPTIONS)(function))


def inlined(function: Function) -> Function:
    """For functions that only compiled code calls."""
    return cast(Function, njit(forceinline=True, no_cpython_wrapper=True, **OPTIONS)(function))


@contextmanager
def announcing(announce: Callable[[], None]) -> Iterator[None]:
    """Call `announce` whenever numba finds nothing in its cache and starts to compile."""

    class Listener(event.Listener):  # type: ignore[misc]
        def on_start(self, _: object) -> None:
            announce()

        def on_end(self, _: object) -> None:
            pass

    with event.install_listener("numba:compile", Listener()):
        yield
