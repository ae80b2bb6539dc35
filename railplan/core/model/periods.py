"""The periods of a day, and their hours."""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import combinations
from typing import Any, NamedTuple

from attrs import field, frozen

from railplan.core.errors import InputError
from railplan.core.model.checks import as_names, is_list_of_names, require_number

DAY_MIN = 24 * 60
_CLOCK = r"(\d{1,2})(?::([0-5]\d)(?::([0-5]\d))?)?"
_SPAN = re.compile(rf"\s*{_CLOCK}\s*[-–—]\s*{_CLOCK}\s*", re.ASCII)


def clock(minute: float) -> str:
    """Minutes from midnight as "07:30". Hours may go on past 24."""
    hours, minutes = divmod(int(minute), 60)
    return f"{hours:02}:{minutes:02}"


class Span(NamedTuple):
    """A part of the day, in minutes from midnight. Its end may lie in the next day."""

    start: float
    end: float

    @classmethod
    def of(cls, text: object, label: str) -> Span:
        if not isinstance(text, str) or not (match := _SPAN.fullmatch(text)):
            raise InputError(f"{label} must be two times such as 07:00-09:00, not {text!r}.")
        numbers = [int(part or 0) for part in match.groups()]
        start, end = (60 * hours + minutes + seconds / 60 for hours, minutes, seconds in (numbers[:3], numbers[3:]))
        span = cls(start, end + DAY_MIN if end < start else end)
        if not 0 < span.minutes <= DAY_MIN:
            raise InputError(f"{label} {text!r} must be longer than nothing, and at most 24 hours.")
        return span

    @property
    def minutes(self) -> float:
        return self.end - self.start

    def holds(self, minute: float) -> bool:
        """00:30 and 24:30 are the same time of day."""
        return (minute - self.start) % DAY_MIN < self.minutes

    def __str__(self) -> str:
        return f"{clock(self.start)}-{clock(self.end)}"


def _listed(value: Any) -> Any:
    return (value,) if isinstance(value, str) else as_names(value)


@frozen
class Period:
    """A part of the day with its own demand and trains. The keys after `hours` derive its demand from a daily table."""

    name: str
    hours: tuple[str, ...] = field(converter=_listed)
    share: float | None = None  # of the day's trips
    towards: tuple[str, ...] | None = field(default=None, converter=_listed)
    inbound: float | None = None  # the share of a pair's trips that end nearer to `towards`

    def __attrs_post_init__(self) -> None:
        label = f"periods.{self.name}"
        if not self.name.strip():
            raise InputError("A period needs a name, as in [periods.morning].")
        if not isinstance(self.hours, tuple) or not self.hours:
            raise InputError(f'{label}.hours must be a span such as "07:00-10:00", or a list of them.')
        if any(span.start % 1 or span.end % 1 for span in self.spans):
            raise InputError(f"{label}.hours must begin and end at whole minutes.")
        object.__setattr__(self, "hours", tuple(map(str, self.spans)))
        for key in ("share", "inbound"):
            if (value := getattr(self, key)) is not None:
                require_number(f"{label}.{key}", value)
                if value > 1:
                    raise InputError(f"{label}.{key} must be from 0 to 1, such as 0.25 for 25%, and is {value:g}.")
        if self.towards is not None and not (self.towards and is_list_of_names(self.towards)):
            raise InputError(f"{label}.towards must be a list of at least one station, not {self.towards!r}.")

    @property
    def spans(self) -> list[Span]:
        return [Span.of(text, f"periods.{self.name}.hours") for text in self.hours]

    @property
    def minutes(self) -> int:
        return round(sum(span.minutes for span in self.spans))

    def time_after(self, minutes: float) -> float:
        """The time of day when so many of the period's minutes have gone by."""
        for span in sorted(self.spans):
            if minutes < span.minutes:
                break
            minutes -= span.minutes
        return span.start + minutes


def require_apart(periods: Sequence[Period]) -> None:
    spans = [(span, period.name) for period in periods for span in period.spans]
    for (one, name), (other, other_name) in combinations(spans, 2):
        if one.holds(other.start) or other.holds(one.start):
            raise InputError(
                f"The hours {one} of the period {name!r} and {other} of {other_name!r} overlap. "
                "A time of day may belong to one period only."
            )


def period_at(minute: float, spans: Sequence[tuple[Span, str]]) -> str | None:
    """The name that goes with the span which holds this time of day."""
    return next((name for span, name in spans if span.holds(minute)), None)
