"""Collects what is wrong with an input, and what was assumed, so that a user hears of all of it at once."""

import re
from collections import Counter
from collections.abc import Hashable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import NamedTuple, NoReturn

from railplan.core.errors import InputError
from railplan.core.model.instance import Instance

MAX_PROBLEMS, PROBLEMS_IN_MESSAGE = 500, 10
_STEERING = re.compile(r"[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff]")


def printable(text: str) -> str:
    """The text with escapes in place of characters that would steer a terminal."""
    return _STEERING.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def quoted(text: str) -> str:
    return repr(text if len(text) <= 60 else f"{text[:57]}...")


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def some(texts: Iterable[str], shown: int = 5) -> str:
    """The first few of a list, and how many more there are."""
    rest = iter(texts)
    first, more = ", ".join(islice(rest, shown)), sum(1 for _ in rest)
    return f"{first} and {more:,} more" if more else first


class Code(NamedTuple):
    """A row of a table of codes."""

    code: str
    station: str
    note: str


class InputProblems(InputError):
    """All the problems of an input. `understood` is the instance without the faulty rows, if there is one."""

    problems: tuple[str, ...] = ()
    notices: tuple[str, ...] = ()
    understood: Instance | None = None
    codes: tuple[Code, ...] = ()  # for the user to correct, where the demand has labels that match no station


class Findings:
    """Problems and notices. Those with the same `kind` are told once, with their number."""

    def __init__(self) -> None:
        self._problems: dict[Hashable, str] = {}
        self._notices: dict[Hashable, str] = {}
        self._counts: Counter[Hashable] = Counter()
        self._stopped = False
        self.codes: dict[str, Code] = {}

    def _add(self, texts: dict[Hashable, str], text: str, kind: Hashable) -> None:
        if kind is not None:
            self._counts[kind] += 1
        texts.setdefault(text if kind is None else kind, text)

    def _told(self, texts: dict[Hashable, str]) -> tuple[str, ...]:
        return tuple(
            printable(f"{text} ({more:,} more like it.)" if (more := self._counts[kind] - 1) > 0 else text)
            for kind, text in texts.items()
        )

    def problem(self, text: str, kind: Hashable = None) -> None:
        self._add(self._problems, text, kind)
        if len(self._problems) >= MAX_PROBLEMS:
            self.stop(f"Reading stopped after {MAX_PROBLEMS} problems.")

    def stop(self, text: str) -> NoReturn:
        """A problem after which reading on is no use."""
        self._problems[text], self._stopped = text, True
        raise self.error()

    def notice(self, text: str, kind: Hashable = None) -> None:
        self._add(self._notices, text, kind)

    @property
    def problems(self) -> tuple[str, ...]:
        return self._told(self._problems)

    @property
    def notices(self) -> tuple[str, ...]:
        return self._told(self._notices)

    @contextmanager
    def collecting(self, place: object = None) -> Iterator[None]:
        """An `InputError` ends the block and counts as a problem, at this place if one is given."""
        try:
            yield
        except InputError as error:
            if self._stopped:
                raise
            self.problem(str(error) if place is None else f"{place}: {error}")

    def error(self, understood: Instance | None = None) -> InputProblems:
        problems = self.problems
        lines = [f"{len(problems)} problems:", *problems[:PROBLEMS_IN_MESSAGE]]
        if len(problems) > PROBLEMS_IN_MESSAGE:
            lines.append("... `railplan check` lists them all.")
        error = InputProblems(problems[0] if len(problems) == 1 else "\n  ".join(lines))
        error.problems, error.notices, error.understood = problems, self.notices, understood
        error.codes = tuple(self.codes.values())
        return error

    def require_none(self) -> None:
        if self._problems:
            raise self.error()
