"""The days on which each of a feed's services runs."""

import datetime
import re
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterable
from contextlib import suppress
from typing import NamedTuple

from railplan.core.errors import InputError
from railplan.formats.findings import quoted
from railplan.formats.gtfs.feed import Feed

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


def date_of(text: str) -> datetime.date:
    if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    raise InputError(f"{quoted(text)} is not a date such as 2030-06-24 or 20300624.")


def is_weekend(day: int) -> bool:
    return (day - 1) % 7 >= 5


def _usual(days: list[int]) -> int:
    """The first weekday, unless most are at weekends: a holiday with Saturday's trains stands for no weekday."""
    at_weekends = 2 * sum(map(is_weekend, days)) > len(days)
    return next(day for day in days if is_weekend(day) == at_weekends)


class Weekly(NamedTuple):
    first: int
    last: int
    weekdays: list[bool]

    def runs(self, day: int) -> bool:
        return self.first <= day <= self.last and self.weekdays[(day - 1) % 7]


class Calendar:
    """Days are ordinals. A service with several rows in calendar.txt runs on the days of them all."""

    def __init__(self, feed: Feed) -> None:
        self._weekly: defaultdict[str, list[Weekly]] = defaultdict(list)
        self._exceptions: defaultdict[str, dict[int, bool]] = defaultdict(dict)
        if not {"calendar.txt", "calendar_dates.txt"} & feed.files.keys():
            raise InputError(f"{feed.path} has neither calendar.txt nor calendar_dates.txt, so no train runs.")
        if (name := "calendar.txt") in feed.files:
            columns = ("service_id", "start_date", "end_date", *WEEKDAYS)
            for row, (service, first, last, *days) in feed.rows(name, columns):
                with feed.skipping(name, row):
                    if not set(days) <= {"0", "1"}:
                        raise InputError("each weekday must be 0 or 1.")
                    weekly = Weekly(date_of(first).toordinal(), date_of(last).toordinal(), [d == "1" for d in days])
                    if service in self._weekly:
                        feed.skip(name, row, f"the service {quoted(service)} has an earlier row too.", "Both count.")
                    self._weekly[service].append(weekly)
        if (name := "calendar_dates.txt") in feed.files:
            for row, (service, day, kind) in feed.rows(name, ("service_id", "date", "exception_type")):
                with feed.skipping(name, row):
                    if kind not in ("1", "2"):
                        raise InputError(f"exception_type is {quoted(kind)}, and must be 1 or 2.")
                    self._exceptions[service][date_of(day).toordinal()] = kind == "1"
        self.services = {*self._weekly, *self._exceptions}

    def runs(self, service: str, day: int) -> bool:
        if (exception := self._exceptions[service].get(day)) is not None:
            return exception
        return any(weekly.runs(day) for weekly in self._weekly[service])

    def distinct_days(self, services: Iterable[str]) -> dict[frozenset[str], int]:
        """Each set of these services that run together, with a usual day for them."""
        changes = {day for days in self._exceptions.values() for day in days}
        changes |= {day for rows in self._weekly.values() for row in rows for day in (row.first, row.last)}
        # A week after a change, the days only repeat.
        days = sorted({change + later for change in changes for later in range(8)})
        running: defaultdict[int, set[str]] = defaultdict(set)
        for service in services:
            possible = set(self._exceptions[service])
            for row in self._weekly[service]:
                possible.update(days[bisect_left(days, row.first) : bisect_right(days, row.last)])
            for day in possible:
                if self.runs(service, day):
                    running[day].add(service)
        together = defaultdict(list)
        for day in sorted(running):
            together[frozenset(running[day])].append(day)
        return {services: _usual(own) for services, own in together.items()}
