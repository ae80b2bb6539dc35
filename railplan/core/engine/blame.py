"""Names the plugin behind a failure."""

import traceback
from collections.abc import Iterator
from contextlib import contextmanager

from railplan.core.engine.protocols import InvalidEditError
from railplan.core.errors import PluginError, RailplanError


def blamed(kind: str, name: str, error: Exception) -> PluginError:
    if isinstance(error, InvalidEditError):
        return PluginError(f"The {kind} {name!r} returned {error}.")
    frame = traceback.extract_tb(error.__traceback__)[-1]
    return PluginError(
        f"The {kind} {name!r} raised {type(error).__name__}: {error} ({frame.filename}, line {frame.lineno})"
    )


@contextmanager
def blame(kind: str, name: str) -> Iterator[None]:
    """Turn what a plugin raises into a `PluginError` that names it."""
    try:
        yield
    except RailplanError:
        raise
    except Exception as error:
        raise blamed(kind, name, error) from error
