"""Which trips run: the routes and the service day."""

import datetime
import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

from railplan.core.errors import InputError, suggest
from railplan.formats.findings import counted, quoted, some
from railplan.formats.gtfs.feed import Feed, seconds_of, whole

WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_RAIL = {0, 1, 2, 5, 7, 12, *range(100, 118), *range(400, 406), *range(900, 907), 1400}  # values of route_type
_HORIZON = 400  # days from the start of a service, within which the busiest is sought


class Trip(NamedTuple):
    route: str  # its name
    runs: int  # on the day


def date_of(text: str) -> datetime.date:
    if re.fullmatch(r"\d{8}|\d{4}-\d\d-\d\d", text):
        with suppress(ValueError):
            return datetime.date.fromisoformat(text)
    raise InputError(f"{quoted(text)} is not a date such as 2030-06-24 or 20300624.")


def _routes(feed: Feed, wanted: Sequence[str]) -> dict[str, str]:
    """The name of each chosen route, by id."""
    chosen, known, others = {}, set(), 0
    for row, cells in feed.rows("routes.txt", ("route_id", "route_type"), ("route_short_name", "route_long_name")):
        route, kind, short, long = cells
        known |= {route, short, long}
        with feed.findings.collecting(feed.place("routes.txt", row)):
            if {route, short, long} & set(wanted) if wanted else whole(kind, "route_type") in _RAIL:
                chosen[route] = short or route
            else:
                others += 1
    for name in wanted:
        if name not in known:
            raise InputError(f"{feed.path / 'routes.txt'} has no route {name!r}.{suggest(name, known)}")
    feed.findings.require_none()
    if not chosen:
        raise InputError(f"{feed.path} has no rail routes. Name others with --routes: {some(sorted(known - {''}))}.")
    if others and not wanted:
        feed.findings.notice(f"Left out {counted(others, 'route')} other than rail. --routes chooses by id or name.")
    return chosen


class _Calendar:
    """Days are ordinals."""

    def __init__(self, feed: Feed) -> None:
        self._weekly: dict[str, tuple[int, int, list[bool]]] = {}
        self._exceptions: defaultdict[str, dict[int, bool]] = defaultdict(dict)
        if not {"calendar.txt", "calendar_dates.txt"} & feed.files.keys():
            raise InputError(f"{feed.path} has neither calendar.txt nor calendar_dates.txt, so no train runs.")
        if (name := "calendar.txt") in feed.files:
            for row, (service, first, last, *days) in feed.rows(
                name, ("service_id", "start_date", "end_date", *WEEKDAYS)
            ):
                with feed.findings.collecting(feed.place(name, row)):
                    if not set(days) <= {"0", "1"}:
                        raise InputError("each weekday must be 0 or 1.")
                    runs = [day == "1" for day in days]
                    self._weekly[service] = date_of(first).toordinal(), date_of(last).toordinal(), runs
        if (name := "calendar_dates.txt") in feed.files:
            for row, (service, day, kind) in feed.rows(name, ("service_id", "date", "exception_type")):
                with feed.findings.collecting(feed.place(name, row)):
                    if kind not in ("1", "2"):
                        raise InputError(f"exception_type is {quoted(kind)}, and must be 1 or 2.")
                    self._exceptions[service][date_of(day).toordinal()] = kind == "1"

        self.services = {*self._weekly, *self._exceptions}

    def runs(self, service: str, day: int) -> bool:
        first, last, weekdays = self._weekly.get(service, (1, 0, []))
        return self._exceptions[service].get(day, first <= day <= last and weekdays[(day - 1) % 7])

    def days(self, service: str) -> list[int]:
        first, last, _ = self._weekly.get(service, (1, 0, []))
        candidates = {*range(first, min(last, first + _HORIZON) + 1), *self._exceptions[service]}
        return [day for day in candidates if self.runs(service, day)]


def _repeats(feed: Feed) -> Counter[str]:
    """How often each trip of `frequencies.txt` runs."""
    repeats: Counter[str] = Counter()
    if (name := "frequencies.txt") in feed.files:
        for row, (trip, first, end, headway) in feed.rows(name, ("trip_id", "start_time", "end_time", "headway_secs")):
            with feed.findings.collecting(feed.place(name, row)):
                if not (step := whole(headway, "headway_secs")) or seconds_of(end) < seconds_of(first):
                    raise InputError("headway_secs must be above 0, and end_time must not be before start_time.")
                repeats[trip] += len(range(seconds_of(first), seconds_of(end), step)) or 1
    return repeats


def trips_of_day(feed: Feed, routes: Sequence[str], date: str | datetime.date | None) -> dict[str, Trip]:
    """By id. Without a date, the first day with the most trains is taken."""
    names, repeats = _routes(feed, [routes] if isinstance(routes, str) else routes), _repeats(feed)
    calendar = _Calendar(feed)
    services: defaultdict[str, dict[str, Trip]] = defaultdict(dict)
    for row, (trip, route, service) in feed.rows("trips.txt", ("trip_id", "route_id", "service_id")):
        if route in names:
            if service not in calendar.services:
                text = (
                    f"{feed.place('trips.txt', row)}: the service {quoted(service)} is in no calendar, so never runs."
                )
                feed.findings.notice(text, "no calendar")
            services[service][trip] = Trip(names[route], repeats.get(trip, 1))
    feed.findings.require_none()
    trains: Counter[int] = Counter()
    for service, trips in services.items():
        trains.update(dict.fromkeys(calendar.days(service), sum(trip.runs for trip in trips.values())))
    if not trains:
        raise InputError(f"{feed.path}: no trip of the chosen routes runs on any day.")
    busiest = datetime.date.fromordinal(max(sorted(trains), key=trains.__getitem__))
    day = busiest if date is None else date if isinstance(date, datetime.date) else date_of(str(date))
    running = [trips for service, trips in services.items() if calendar.runs(service, day.toordinal())]
    if not running:
        first = datetime.date.fromordinal(min(trains))
        raise InputError(
            f"{feed.path}: no train runs on {day}. Service starts on {first}; the busiest day is {busiest}."
        )
    chosen = {key: trip for trips in running for key, trip in trips.items()}
    count, why = counted(sum(trip.runs for trip in chosen.values()), "train run"), ""
    if date is None:
        why = " It is the busiest; --date chooses another."
    feed.findings.notice(f"The service day is {WEEKDAYS[day.weekday()].title()} {day}, with {count}.{why}")
    return chosen
