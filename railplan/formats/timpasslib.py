"""TimPassLib's instances (Schiewe, Goerigk and Lindner, 2023), and timetables for them."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from railplan.core.errors import InputError
from railplan.core.model.arrays import Ints
from railplan.core.model.checks import LARGEST_NUMBER
from railplan.formats.atomic import replacing
from railplan.formats.findings import Findings, counted, quoted, some
from railplan.formats.lintim.files import Layout, number, read_records, whole
from railplan.formats.tables.files import in_any_case
from railplan.timetable.model.intervals import MOST_STEPS
from railplan.timetable.model.library import LibraryInstance, quickest_times
from railplan.timetable.model.network import Activities, Demand, Kind, Network, Run, require_network_size

CONFIG = Layout("", "Config.csv", "config_key; value")
EVENTS = Layout("", "Events.csv", "event_id; type; stop_id; line_id; line_direction; line_freq_repetition")
ACTIVITIES = Layout("", "Activities.csv", "activity_index; type; from_event; to_event; lower_bound; upper_bound")
DEMAND = Layout("", "OD.csv", "origin; destination; customers")
TIMETABLE = Layout("", "Timetable.csv", "event_id; time")
_KINDS = {"drive": Kind.DRIVE, "wait": Kind.WAIT, "change": Kind.CHANGE, "sync": Kind.SYNC}  # any other is a mere rule
_OTHER_KINDS = ("headway", "turnaround", "turn")
_LONGEST = 1_000_000  # steps, which 32-bit floats still add up exactly


class _Reading:
    def __init__(self, folder: Path, encoding: str | None) -> None:
        self.folder, self._encoding, self.findings = folder, encoding, Findings()
        self.events: dict[str, int] = {}
        self.stops: dict[str, int] = {}

    def rows(self, layout: Layout, path: Path | None = None) -> Iterator[tuple[str, list[str]]]:
        """Each row's place and cells."""
        path = path or in_any_case(self.folder / layout.path)
        if not path.is_file():
            self.findings.stop(f"{path} is missing. It must have the columns {layout.columns}.")
        for row in read_records(path, layout, self._encoding, self.findings):
            yield f"{path}, row {row.number}", row.cells

    def settings(self) -> tuple[int, float]:
        given = {cells[0].casefold(): (place, cells[1]) for place, cells in self.rows(CONFIG)}
        if missing := [key for key in ("period_length", "ean_change_penalty") if key not in given]:
            self.findings.stop(f"{self.folder / CONFIG.path} lacks {' and '.join(missing)}.")
        cycle, penalty = 1, 0.0
        with self.findings.collecting(given["period_length"][0]):
            if not 0 < (cycle := whole(given["period_length"][1], "period_length")) <= MOST_STEPS:
                raise InputError(f"period_length is {cycle:,}, and must be from 1 to {MOST_STEPS:,}.")
        with self.findings.collecting(given["ean_change_penalty"][0]):
            if (penalty := number(given["ean_change_penalty"][1], "ean_change_penalty")) > _LONGEST:
                raise InputError(f"ean_change_penalty must be at most {_LONGEST:,}.")
        self.findings.require_none()
        return cycle, penalty

    def event_rows(self) -> list[tuple[int, bool, str, str]]:
        """Each event's stop, whether it is a departure, and its line and direction."""
        found: list[tuple[int, bool, str, str]] = []
        for place, (name, kind, stop, line, direction, *_) in self.rows(EVENTS):
            if kind.casefold() not in ("arrival", "departure"):
                self.findings.problem(f"{place}: the type is {quoted(kind)}, and must be arrival or departure.", "type")
            if name in self.events:
                self.findings.problem(f"{place}: the event {quoted(name)} is listed twice.", "twice")
                continue
            self.events[name] = len(found)
            found.append(
                (self.stops.setdefault(stop, len(self.stops)), kind.casefold() == "departure", line, direction)
            )
        if not found:
            self.findings.stop(f"{self.folder / EVENTS.path} has no events.")
        require_network_size(self.folder.name, len(found))
        return found

    def event(self, name: str) -> int:
        if name not in self.events:
            raise InputError(f"there is no event {quoted(name)} in {EVENTS.path}.")
        return self.events[name]

    def activities(self, cycle: int) -> tuple[list[str], Activities]:
        ids, rows = [], []
        for place, (name, kind, tail, head, lower, upper, *_) in self.rows(ACTIVITIES):
            with self.findings.collecting(place):
                least, most = whole(lower, "lower_bound"), int(min(number(upper, "upper_bound"), LARGEST_NUMBER))
                if not least <= min(most, _LONGEST):
                    raise InputError(f"lower_bound is {least:,}, which is above upper_bound or {_LONGEST:,}.")
                if (word := kind.casefold()) not in (*_KINDS, *_OTHER_KINDS):
                    self.findings.notice(f"{place}: no passenger uses an activity of the type {quoted(kind)}.", word)
                ends = self.event(tail), self.event(head)
                rows.append((_KINDS.get(word, Kind.HEADWAY), *ends, least, min(most, least + cycle - 1), cycle))
                ids.append(name)
        require_network_size(self.folder.name, 0, len(rows))
        return ids, Activities.of(rows)

    def demand(self) -> Demand:
        pairs: dict[tuple[int, int], float] = {}
        for place, (origin, destination, customers, *_) in self.rows(DEMAND):
            with self.findings.collecting(place):
                if (count := number(customers, "customers")) > LARGEST_NUMBER:
                    raise InputError(f"customers must be at most {LARGEST_NUMBER:g}.")
                if count and origin != destination:
                    if unknown := [stop for stop in (origin, destination) if stop not in self.stops]:
                        raise InputError(f"no event is at the stop {quoted(unknown[0])}.")
                    pair = self.stops[origin], self.stops[destination]
                    pairs[pair] = pairs.get(pair, 0.0) + count
        origins, destinations = np.array(list(pairs), np.int64).reshape(-1, 2).T
        return Demand(origins, destinations, np.array(list(pairs.values()), float))


def _trains(activities: Activities, size: int) -> list[list[int]]:
    """The chains of drives and waits. Every event is in one."""
    riding = activities.kind <= Kind.WAIT
    onward = dict(zip(activities.tail[riding].tolist(), activities.head[riding].tolist(), strict=True))
    reached, seen, trains = set(onward.values()), set[int](), []
    for first in sorted(range(size), key=reached.__contains__):
        train, event = [], first
        while event not in seen:
            train.append(event)
            seen.add(event)
            event = onward.get(event, event)
        trains += [train] if train else []
    return trains


def _runs(activities: Activities, events: list[tuple[int, bool, str, str]]) -> tuple[Run, ...]:
    """Trains are one run if they have the same line, direction and stops, and fixed times between them."""
    is_sync = (activities.kind == Kind.SYNC) & (activities.least == activities.most)
    synchronised = {*activities.tail[is_sync].tolist(), *activities.head[is_sync].tolist()}
    runs: dict[object, list[list[int]]] = {}
    for train in _trains(activities, len(events)):
        runs.setdefault(tuple(events[event] for event in train) if train[0] in synchronised else train[0], []).append(
            train
        )
    lines = {line: index for index, line in enumerate(dict.fromkeys(event[2] for event in events))}
    return tuple(Run(lines[events[own[0][0]][2]], np.array(own, np.int32).T.copy()) for own in runs.values())


def _require_routes(network: Network, stops: list[str], folder: Path) -> None:
    own, demand = network.activities, network.demand
    for goal, times in quickest_times(network, np.zeros(len(own.kind))):
        if len(stranded := demand.origin[(demand.destination == goal) & np.isinf(times[demand.origin])]):
            pair = f"from the stop {quoted(stops[stranded[0]])} to {quoted(stops[goal])}"
            raise InputError(f"{folder / DEMAND.path} has customers, but the activities give no route {pair}.")


def read_library_instance(folder: Path, encoding: str | None = None) -> tuple[LibraryInstance, tuple[str, ...]]:
    """The instance, and notices."""
    reading = _Reading(folder, encoding)
    (cycle, penalty), events = reading.settings(), reading.event_rows()
    (ids, activities), demand = reading.activities(cycle), reading.demand()
    reading.findings.require_none()
    network = Network(
        name=folder.resolve().name,
        cycle=cycle,
        station=np.array([event[0] for event in events]),
        is_departure=np.array([event[1] for event in events]),
        activities=activities,
        runs=_runs(activities, events),
        demand=demand,
        change_penalty=penalty,
    )
    _require_routes(network, list(reading.stops), folder)
    return LibraryInstance(network, tuple(reading.events), tuple(ids)), reading.findings.notices


def read_library_times(source: Path, instance: LibraryInstance, encoding: str | None = None) -> Ints:
    """From a file, or from a folder's `Timetable.csv`."""
    path = in_any_case(source / TIMETABLE.path) if source.is_dir() else source
    reading, times = _Reading(path.parent, encoding), dict[int, int]()
    reading.events = {name: index for index, name in enumerate(instance.event_ids)}
    for place, (name, time, *_) in reading.rows(TIMETABLE, path):
        with reading.findings.collecting(place):
            if reading.event(name) in times:
                raise InputError(f"the event {quoted(name)} is listed twice.")
            times[reading.event(name)] = whole(time, "time") % instance.network.cycle
    reading.findings.require_none()
    if missing := [name for name, index in reading.events.items() if index not in times]:
        raise InputError(f"{path} has no time for {counted(len(missing), 'event')}: {some(missing)}.")
    return np.array([times[index] for index in range(len(times))])


def write_library_times(folder: Path, instance: LibraryInstance, times: Ints) -> Path:
    rows = (f"{name}; {time}\n" for name, time in zip(instance.event_ids, times.tolist(), strict=True))
    with replacing(folder / TIMETABLE.path) as path:
        path.write_text(f"# {TIMETABLE.columns}\n{''.join(rows)}", encoding="utf-8", newline="\n")
    return folder / TIMETABLE.path
