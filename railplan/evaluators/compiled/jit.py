"""numba's decorator, typed, and with a cache wherever one can be written."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar, cast

import numpy as np
from numba import njit, typeof
from numba.core import event

from railplan.evaluators.compiled.cache import SturdyCache

Function = TypeVar("Function", bound=Callable[..., Any])
Answer = TypeVar("Answer")
Step = Callable[..., Answer]

# Sums may be reordered, so that they vectorise. Nothing allocates, so numba need not count references to arrays.
OPTIONS = {"error_model": "numpy", "fastmath": {"reassoc", "nsz"}, "no_cfunc_wrapper": True, "_nrt": False}

# In compiled code, `int` would leave an unsigned number unsigned, and its difference from a signed one a float.
whole = cast(Callable[[Any], int], np.int64)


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


def entry_point(function: Function, *arguments: object) -> Function:
    """A compiled function for arguments of just these types. It does not look at their types again, which is slow."""
    return cast(Function, cast(Any, function).compile(tuple(map(typeof, arguments))))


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
