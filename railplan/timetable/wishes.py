"""What a planner can ask of a timetable: departures at a given minute, and connections."""

from collections.abc import Iterator, Mapping
from typing import Any

from attrs import field, frozen

from railplan.core.errors import InputError, suggest
from railplan.core.model.arrays import ticks
from railplan.core.model.checks import as_names, require_number
from railplan.core.model.instance import Instance
from railplan.core.model.plan import Plan
from railplan.core.rules import Constraint, Limits
from railplan.timetable.model.events import Wish
from railplan.timetable.model.faults import minutes
from railplan.timetable.model.railway import Railway, Train

Entry = Mapping[str, Any]


class _MisfitError(InputError):
    """An entry does not fit the path or the calls of its line."""


class TimetableRule(Constraint):
    """A list of `entries` for the timetable. A line plan cannot break it."""

    entries: tuple[Entry, ...]
    needed: tuple[str, ...]
    optional: tuple[str, ...]
    line_keys: tuple[str, ...]
    number_key: str

    def __attrs_post_init__(self) -> None:
        keys = (*self.needed, *self.optional, "period")
        for entry in self.entries:
            for key in entry:
                if key not in keys:
                    raise ValueError(f"an entry has the unknown key {key!r}.{suggest(key, keys)}")
            if missing := [key for key in self.needed if key not in entry]:
                raise ValueError(f"an entry lacks {', '.join(missing)}. Each needs {', '.join(self.needed)}.")
            if isinstance(number := entry[self.number_key], str):
                raise ValueError(f"{self.number_key} must be a number of minutes, such as 5, not {number!r}.")
            require_number(self.number_key, number)

    def bind(self, instance: Instance, limits: Limits) -> None:
        for entry in self.entries:
            for key, value in entry.items():
                if key == "period":
                    instance.period_named(str(value))
                elif key not in (*self.line_keys, self.number_key):
                    instance.index(str(value))

    def missing_lines(self, instance: Instance, plan: Plan) -> Iterator[str]:
        """Words on each line that an entry names, and that does not run when it should."""
        for entry in self.entries:
            period = instance.period_named(str(entry["period"])) if "period" in entry else None
            ids = [line.id or "" for line in (plan.in_period(period) if period else plan).lines]
            for name in self._lines(entry):
                if name not in ids:
                    when = f" in the period {period!r}" if period else ""
                    yield f"The plan has no line {name!r}{when}.{suggest(name, ids)}"

    def _lines(self, entry: Entry) -> list[str]:
        return list(as_names([entry[key] for key in self.line_keys]))

    def wishes(self, railway: Railway, period: str) -> tuple[list[Wish], list[str]]:
        """Of the entries whose lines run in this period. The sentences are on those that do not fit their line."""
        place_of, found, misfits = {line.id: place for place, line in enumerate(railway.plan.lines)}, [], []
        for entry in self.entries:
            names = self._lines(entry)
            if str(entry.get("period", period)).casefold() == period.casefold() and set(names) <= place_of.keys():
                try:
                    wish = self._wish(entry, railway, [place_of[name] for name in names])
                except _MisfitError as error:
                    misfits.append(str(error))
                    continue
                found.append(wish._replace(text=f"{wish.text} in the period {period!r}") if "period" in entry else wish)
        return found, misfits

    def _wish(self, entry: Entry, railway: Railway, lines: list[int]) -> Wish:
        raise NotImplementedError


def _event(railway: Railway, line: int, entry: Entry, station_key: str, side_key: str) -> tuple[tuple[int, int], Train]:
    """The departure at a station `towards` another, or with any other `side_key` the arrival from there."""
    instance, is_departure = railway.instance, side_key == "towards"
    station, name = instance.index(str(entry[station_key])), railway.name(line)
    if station not in railway.plan.lines[line].calls:
        raise _MisfitError(f"Line {name} does not call at {instance.describe([station])}.")
    found = []
    for run in (2 * line, 2 * line + 1):
        train = railway.least_trains[run]
        place = train.stations.index(station)
        side = train.stations[place + 1 :] if is_departure else train.stations[:place]
        if side and (side_key not in entry or instance.index(str(entry[side_key])) in side):
            found.append(((run, 2 * place - (not is_departure)), train))
    if len(found) != 1:
        ends = " or ".join(
            repr(instance.stations[stop].id)
            for stop in railway.plan.lines[line].stops[:: len(train.stations) - 1]
            if stop != station
        )
        raise _MisfitError(
            f"For line {name} at {instance.describe([station])}, give its direction with {side_key} = {ends}."
        )
    return found[0]


@frozen
class Departures(TimetableRule):
    """For timetables: a train of each `line` leaves the `station` at this `minute` of the cycle.

    `entries` is a list such as `[{line = "R1", station = "WES", minute = 5}]`. Unless the line ends there, `towards`
    names a station further on. A `period` limits an entry to that part of the day.
    """

    entries: tuple[Mapping[str, Any], ...] = field()
    needed, optional, line_keys, number_key = ("line", "station", "minute"), ("towards",), ("line",), "minute"

    def _wish(self, entry: Entry, railway: Railway, lines: list[int]) -> Wish:
        event, train = _event(railway, lines[0], entry, "station", "towards")
        time, describe = ticks(entry["minute"]), railway.instance.describe
        if time % railway.step:
            raise InputError(
                f"The minute {minutes(time)} is no multiple of timetable.step_min ({minutes(railway.step)})."
            )
        where = f"{describe([train.stations[event[1] // 2]])} for {describe(train.stations[-1:])}"
        return Wish(None, event, time, time, f"line {railway.name(lines[0])} leaves {where} at minute {minutes(time)}")


@frozen
class Connections(TimetableRule):
    """For timetables: at the `station`, a train of the line `to` leaves `within` so many minutes after one of `from`.

    `entries` is a list such as `[{from = "R1", to = "R3", station = "MIL", within = 8}]`. Unless the lines end there,
    `coming_from` and `towards` name a station before and one after. A `period` limits an entry to that part of the day.
    """

    entries: tuple[Mapping[str, Any], ...] = field()
    needed, optional = ("from", "to", "station", "within"), ("coming_from", "towards")
    line_keys, number_key = ("from", "to"), "within"

    def _wish(self, entry: Entry, railway: Railway, lines: list[int]) -> Wish:
        arrival, feeder = _event(railway, lines[0], entry, "station", "coming_from")
        departure, onward = _event(railway, lines[1], entry, "station", "towards")
        station, describe = onward.stations[departure[1] // 2], railway.instance.describe
        least, most = -(-railway.change_times[station] // railway.step) * railway.step, ticks(entry["within"])
        if most < least:
            raise InputError(
                f"A change at {describe([station])} takes {minutes(least)} min, so within cannot be {minutes(most)}."
            )
        text = (
            f"line {railway.name(lines[0])} from {describe(feeder.stations[:1])} connects at {describe([station])} "
            f"to line {railway.name(lines[1])} for {describe(onward.stations[-1:])} within {minutes(most)} min"
        )
        return Wish(arrival, departure, least, most, text)
