"""For processes that are railplan's own."""

import sys


def import_igraph_without_plotting() -> None:
    """igraph imports pyplot where it finds it, which takes longer than all other imports together."""
    if "matplotlib" in sys.modules:
        return
    sys.modules["matplotlib"] = None  # type: ignore[assignment]
    try:
        import igraph  # noqa: F401
    finally:
        del sys.modules["matplotlib"]
