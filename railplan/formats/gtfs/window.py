"""A part of the day, such as the morning peak."""

import re
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.formats.findings import quoted
from railplan.formats.gtfs.feed import seconds_of
from railplan.formats.gtfs.runs import DAY
from railplan.formats.gtfs.trains import Train


class Window(NamedTuple):
    start: int  # seconds
    end: int

    @classmethod
    def of(cls, text: str) -> "Window":
        try:
            start, end = (seconds_of(f"{t}:00" if t.isdigit() else t) for t in re.split(r"\s*[-–]\s*", text.strip()))
        except (AttributeError, InputError, ValueError):
            raise InputError(f"window must be two times such as 07:00-09:00, not {quoted(str(text))}.") from None
        if not 0 < (end := end + DAY if end < start else end) - start <= DAY:
            raise InputError(f"The window {quoted(text)} must be longer than nothing, and at most 24 hours.")
        return cls(start, end)

    @property
    def minutes(self) -> float:
        return (self.end - self.start) / 60

    def holds(self, train: Train) -> bool:
        """A train counts once, at the middle of its run, so that a line keeps its trains per hour."""
        middle = (train.calls[0].departure + train.calls[-1].arrival) / 2
        return (middle - self.start) % DAY < self.end - self.start
