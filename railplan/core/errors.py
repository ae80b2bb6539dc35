"""The errors that railplan raises on purpose."""

from collections.abc import Iterable
from difflib import get_close_matches


class RailplanError(Exception):
    """A failure whose message is meant for the user.

    When it ends a search, `result` holds the best plan found until then.
    """

    result: object | None = None


class InputError(RailplanError, ValueError):
    """A mistake in an instance, a plan, a config or an argument."""


class PluginError(RailplanError):
    """A plugin raised, or broke its contract."""


def suggest(word: str, valid: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest valid one, or nothing."""
    by_folded = {name.casefold(): name for name in valid}
    nearest = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.5)
    return f" Did you mean {by_folded[nearest[0]]!r}?" if nearest else ""
