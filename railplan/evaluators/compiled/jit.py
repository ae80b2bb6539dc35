"""numba's decorator, typed, and with a cache wherever one can be written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

from numba import njit
from numba.core import event

from railplan.evaluators.compiled.cache import SturdyCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Sums may be reordered, so that they vectorise.
OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "nsz"}, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    """For functions that Python calls."""
    dispatcher = njit(**OPTIONS)(function)
    # This is what `cache=True` does, with a cache of our own. numba raises if no folder is writable.
    with suppress(RuntimeError, OSError):
        dispatcher._cache = SturdyCache(function)
    return cast(Function, dispatcher)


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
